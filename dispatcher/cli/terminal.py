"""Writing to the terminal: results to standard output, problems to standard error."""

import json
import sys
from collections.abc import Iterable, Sequence

from adapters.problems import Problem


def printable(text: object) -> str:
    """Users' text, with no character that a terminal would obey."""
    shown = str(text)
    return shown if shown.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in shown)


def print_problems(problems: Iterable[Problem]) -> None:
    sys.stderr.write("".join(f"{problem.level}: {printable(problem)}\n" for problem in problems))


def print_json(document: object) -> None:
    print(json.dumps(document))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """The first `text_columns` are aligned left, the others right."""
    lines = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        print("  ".join(cells).rstrip())
