"""The process that parses a workbook: its bytes on standard input, one line of JSON a sheet on standard output."""

import gc
import io
import json
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache, partial
from itertools import islice
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from adapters import limits
from adapters.readers.ods_marks import ods_marks
from adapters.readers.sheet_marks import SheetMarks
from adapters.readers.xlsx_marks import xlsx_marks

Note = tuple[int | None, str]

_MIDNIGHT = "{} has no time of day, and is read as 00:00 because others in its column have one; xlsx keeps them apart"
_HIDDEN_ROW = "this row is hidden, and is read like the others"
_HIDDEN_SHEET = "the sheet that is read is hidden"
_STRUCK_ROW = (
    'this row is struck out, and is passed over: to withdraw what it said before, give it the status "cancelled"'
)
_NO_MARKS = (
    "in this kind of workbook, hidden and struck-out rows are read like others, and errors as empty: save it as xlsx"
)


def main() -> None:
    _limit_memory()
    gc.disable()  # It makes many objects and no cycles, and then ends.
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
    marks_of = _marks_in(data)
    for about in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        marks = marks_of(about.name)
        sheet = workbook.get_sheet_by_name(about.name)
        notes: list[Note] = [] if about.visible == SheetVisibleEnum.Visible else [(None, _HIDDEN_SHEET)]
        if marks is None:
            notes.append((None, _NO_MARKS))
            ranges = sheet.merged_cell_ranges or ()
            marks = SheetMarks(merged_down={(top + 1, at): end + 1 for (top, at), (end, _) in ranges if end > top})
        grid = sheet.to_python(skip_empty_area=False)
        del sheet
        _fill_in(grid, marks)
        notes += _settle_midnights(grid) if marks.formats is None else []
        rows = list(islice(_rows(grid, marks, notes), limits.ROWS_ABOVE_HEADER + limits.ROWS + 2))
        yield {"name": about.name, "rows": rows, "notes": notes, "merged": sorted(marks.merged_down)}


def _marks_in(data: bytes) -> Callable[[str], SheetMarks | None]:
    """Gives those of a sheet by its name. The binary formats keep theirs where only a second parser could tell."""
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        return ods_marks(archive).__getitem__ if "content.xml" in archive.namelist() else partial(xlsx_marks, archive)
    return lambda sheet: None


def _fill_in(grid: list[list[Any]], marks: SheetMarks) -> None:
    """The parser leaves empty an error, and all of a merged range but its first cell."""

    def put(row: int, column: int, value: object) -> None:
        if row <= len(grid) and column < limits.COLUMNS:
            grid[row - 1] += [""] * (column + 1 - len(grid[row - 1]))
            grid[row - 1][column] = value

    for (row, column), error in marks.errors.items():
        put(row, column, error)
    for (first, column), last in marks.merged_down.items():
        if first <= len(grid) and column < len(grid[first - 1]):
            for row in range(first + 1, min(last, len(grid)) + 1):
                put(row, column, grid[first - 1][column])
                if marks.formats and (first, column) in marks.formats:
                    marks.formats[row, column] = marks.formats[first, column]


def _rows(grid: list[list[Any]], marks: SheetMarks, notes: list[Note]) -> Iterator[tuple[int, list[str]]]:
    formats: dict[int, list[tuple[int, str]]] = {}
    for (row, column), shown in (marks.formats or {}).items():
        formats.setdefault(row, []).append((column, shown))
    plain_text = lru_cache(1000, typed=True)(_as_text)
    struck_rows = {row for row, _ in marks.struck | marks.partly_struck}
    for row, values in enumerate(grid, 1):
        if values.count("") == len(values):
            continue
        cells = [value if type(value) is str else plain_text(value) for value in values[: limits.COLUMNS]]
        for column, shown in formats.get(row, ()):
            if column < len(cells):
                cells[column] = _as_text(values[column], shown)
        if row in struck_rows:
            struck = [column for column, cell in enumerate(cells) if cell and (row, column) in marks.struck]
            if 2 * len(struck) > sum(map(bool, cells)):
                notes.append((row, _STRUCK_ROW))
                continue
            # No reader of a cell accepts these words, so they matter only in a column that is read.
            for column in [*struck, *(c for c in range(len(cells)) if (row, c) in marks.partly_struck)]:
                cells[column] += "\v(struck out)"
        if row in marks.hidden_rows:
            notes.append((row, _HIDDEN_ROW))
        yield row, cells


def _settle_midnights(grid: list[list[Any]]) -> list[Note]:
    """The parser gives a midnight as a date alone, which as a due time is a day later. Only its column can tell."""
    timed = {column for values in grid for column, value in enumerate(values) if isinstance(value, datetime)}
    notes: list[Note] = []
    for row, values in enumerate(grid, 1):
        for column in timed:
            if type(values[column]) is date:
                notes.append((row, _MIDNIGHT.format(values[column])))
                values[column] = datetime.combine(values[column], time())
    return notes


def _as_text(value: object, shown: str = "") -> str:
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
