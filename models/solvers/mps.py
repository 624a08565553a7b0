"""A model as a free-format MPS file, which either solver reads."""

import math
import re
from collections.abc import Iterator

from models.solvers.model import Model

_LONGEST_NAME = 240


def mps_lines(model: Model) -> Iterator[str]:
    rows, columns = _legal(["gain", *model.row_names])[1:], _legal(model.column_names)
    limits = list(zip(rows, model.row_lower, model.row_upper, strict=True))
    yield from (f"NAME {_legal([model.name])[0]}", "OBJSENSE", "    MAX", "ROWS", " N gain")
    for row, lower, upper in limits:
        yield f" {'E' if lower == upper else 'L' if upper < math.inf else 'G' if lower > -math.inf else 'N'} {row}"
    entries = [[("gain", gain)] for gain in model.gain]
    for number, row in enumerate(rows):
        for entry in range(model.row_starts[number], model.row_starts[number + 1]):
            entries[model.entry_columns[entry]].append((row, model.entry_values[entry]))
    yield "COLUMNS"
    for column, integer, terms in zip(columns, model.integer, entries, strict=True):
        lines = [f"    {column} {row} {value!r}" for row, value in terms]
        yield from ["    MARKER 'MARKER' 'INTORG'", *lines, "    MARKER 'MARKER' 'INTEND'"] if integer else lines
    yield "RHS"
    for row, lower, upper in limits:
        if math.isfinite(side := upper if upper < math.inf else lower):
            yield f"    RHS {row} {side!r}"
    yield "RANGES"
    yield from (f"    RANGE {row} {upper - lower!r}" for row, lower, upper in limits if 0 < upper - lower < math.inf)
    yield "BOUNDS"
    for column, lower, upper in zip(columns, model.lower, model.upper, strict=True):
        yield f" LO BOUND {column} {lower!r}" if lower > -math.inf else f" MI BOUND {column}"
        yield f" UP BOUND {column} {upper!r}" if upper < math.inf else f" PL BOUND {column}"
    yield "ENDATA"


def _legal(names: list[str]) -> list[str]:
    """MPS names are ASCII, short, unique and without spaces."""
    legal: dict[str, None] = {}
    for number, name in enumerate(names):
        plain = re.sub(r"[^!-~]|^[$*]|^$", "_", name)[:_LONGEST_NAME]
        legal[f"{plain}~{number}" if plain in legal else plain] = None
    return list(legal)
