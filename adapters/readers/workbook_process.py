"""The process that parses a workbook: its bytes on standard input, one line of JSON a sheet on standard output."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from adapters import limits
from adapters.readers.xlsx_formats import CellFormats, formats_of

_MIDNIGHT = "{} has no time of day, and is read as 00:00 because others in its column have one; xlsx keeps them apart"


def main() -> None:
    _limit_memory()
    data = sys.stdin.buffer.read()
    for sheet in _sheets(data):
        if sheet["rows"]:
            print(json.dumps(sheet))


def _limit_memory() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (limits.WORKBOOK_MEMORY_BYTES, limits.WORKBOOK_MEMORY_BYTES))


def _sheets(data: bytes) -> Iterator[dict[str, Any]]:
    """Hidden sheets come last: one is more often an old copy than the demand."""
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    for sheet in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        grid = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        formats = formats_of(data, sheet.name)
        notes = _settle_midnights(grid) if formats is None else []
        rows = _rows(grid, formats or {})
        most = limits.ROWS_ABOVE_HEADER + limits.ROWS + 2
        yield {"name": sheet.name, "rows": list(islice(rows, most)), "notes": notes}


def _rows(grid: list[list[Any]], formats: CellFormats) -> Iterator[tuple[int, list[str]]]:
    for row, values in enumerate(grid, 1):
        if values.count("") < len(values):
            cells = enumerate(values[: limits.COLUMNS])
            yield row, [v if type(v) is str else _as_text(v, formats.get((row, column), "")) for column, v in cells]


def _settle_midnights(grid: list[list[Any]]) -> list[tuple[int, str]]:
    """The parser gives a midnight as a date alone, which as a due time is a day later. Only its column can tell."""
    timed = {column for values in grid for column, value in enumerate(values) if isinstance(value, datetime)}
    notes = []
    for row, values in enumerate(grid, 1):
        for column in timed:
            if type(values[column]) is date:
                notes.append((row, _MIDNIGHT.format(values[column])))
                values[column] = datetime.combine(values[column], time())
    return notes


def _as_text(value: object, shown: str) -> str:
    if type(value) is float or type(value) is int:
        if abs(value) >= 1e15:
            return f"{value:.5E}"  # Its last digits are lost, and no id may be made of it.
        return str(int(value)).zfill(shown.count("0")) if value % 1 == 0 else f"{value:.15g}"
    if isinstance(value, datetime) and value.microsecond:
        # A spreadsheet keeps a time as a fraction of a day, which can fall a hair short of the second.
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return f"{value} 00:00:00" if shown == "time" and type(value) is date else str(value)


if __name__ == "__main__":
    main()
