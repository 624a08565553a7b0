"""The marks of the sheets of an OpenDocument workbook."""

import io
from collections import defaultdict
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from adapters import limits
from adapters.readers.sheet_marks import SheetMarks

_SIGNS = (b'line-through-style="solid', b":visibility=", b"rows-spanned", b'value-type="error"')


def ods_marks(archive: ZipFile) -> dict[str, SheetMarks]:
    """By the sheet's name."""
    content = archive.read("content.xml")
    marks: dict[str, SheetMarks] = defaultdict(SheetMarks)
    if not any(sign in content for sign in _SIGNS):
        return marks
    struck: set[str] = set()
    sheet, row = SheetMarks(), 1
    column_styles: list[str] = []
    for when, element in iterparse(io.BytesIO(content), ("start", "end")):
        tag = _name(element.tag)
        if when == "start":
            if tag == "table":
                sheet, row, column_styles = marks[_attributes(element).get("name", "")], 1, []
        elif tag == "style" and any(_attributes(part).get("text-line-through-style") == "solid" for part in element):
            struck.add(_attributes(element).get("name", ""))
        elif tag == "table-column":
            about = _attributes(element)
            column_styles += [about.get("default-cell-style-name", "")] * _repeats(about, "columns")
        elif tag == "table-row":
            row += _mark_row(sheet, element, row, struck, column_styles)
            element.clear()
    return marks


def _mark_row(marks: SheetMarks, row: Element, number: int, struck: set[str], column_styles: list[str]) -> int:
    """Returns how many equal rows the element stands for."""
    about_row = _attributes(row)
    count = int(about_row.get("number-rows-repeated", 1))
    rows = range(number, number + min(count, limits.ROWS)) if any(map(len, row)) else range(0)
    if about_row.get("visibility") in ("collapse", "filter"):
        marks.hidden_rows.update(rows)
    first = 0
    for cell in row:
        about = _attributes(cell)
        columns = range(first, min(first + _repeats(about, "columns"), limits.COLUMNS))
        first += _repeats(about, "columns")
        for column in columns if len(cell) else ():
            inherited = about_row.get("default-cell-style-name") or "".join(column_styles[column : column + 1])
            places = [(at, column) for at in rows]
            if about.get("style-name", inherited) in struck:
                marks.struck.update(places)
            elif struck and any(_attributes(span).get("style-name") in struck for span in cell.iterfind(".//{*}span")):
                marks.partly_struck.update(places)
            if "error" in (value for key, value in cell.items() if _name(key) == "value-type"):
                marks.errors.update(dict.fromkeys(places, "".join(cell.itertext()) or "#VALUE!"))
            if (spanned := int(about.get("number-rows-spanned", 1))) > 1:
                marks.merged_down[number, column] = number + spanned - 1
    return count


def _repeats(about: dict[str, str], what: str) -> int:
    return min(int(about.get(f"number-{what}-repeated", 1)), limits.COLUMNS)


def _attributes(element: Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.items()}


def _name(qualified: str) -> str:
    return qualified.rpartition("}")[2]
