"""The two cell formats of an xlsx sheet that change what a value means, and that the parser does not pass on.

A whole day shown with a time is a midnight, not a date alone; and the number 731 shown as 00000 is the id 00731.
"""

import io
import re
import zipfile
from xml.etree.ElementTree import fromstring

CellFormats = dict[tuple[int, int], str]
"""By row, from 1, and column, from 0: "time", or the zeros that pad the number."""

_BUILT_IN = {str(number): "h:mm" for number in range(18, 23)}
_WHOLE_NUMBER_CELL = re.compile(
    rb"<(?:\w+:)?c ([^>]*)>\s*(?:<(?:\w+:)?f[^>]*>(?:[^<]*</[^>]*>)?\s*)?<(?:\w+:)?v>\d+(?:\.0*)?<"
)
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")


def formats_of(data: bytes, sheet: str) -> CellFormats | None:
    """None if the workbook is not xlsx, or does not say where its cells are."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            styles = _telling_styles(archive)
            return _cells_with(styles, archive.read(_part_of(archive, sheet))) if styles else {}
    except (zipfile.BadZipFile, KeyError):
        return None


def _telling_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    root = fromstring(archive.read("xl/styles.xml"))
    codes = _BUILT_IN | {f.get("numFmtId", ""): f.get("formatCode", "") for f in root.iterfind("{*}numFmts/{*}numFmt")}
    styles = {}
    for index, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", codes.get(style.get("numFmtId", ""), ""))
        if "h" in code.lower():
            styles[index] = "time"
        elif re.fullmatch("00+", code):
            styles[index] = code
    return styles


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    links = {s.get("name"): link for s in sheets for key, link in s.items() if key.endswith("}id")}
    targets = {
        link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    target = targets[links[sheet]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _cells_with(styles: dict[int, str], sheet: bytes) -> CellFormats | None:
    formats = {}
    for cell in _WHOLE_NUMBER_CELL.finditer(sheet):
        style = _STYLE.search(cell[1])
        if style and int(style[1]) in styles:
            place = _PLACE.search(cell[1])
            if place is None:
                return None
            column = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(place[1])))
            formats[int(place[2]), column - 1] = styles[int(style[1])]
    return formats
