"""The marks of an xlsx sheet. Its XML is large, so each kind is searched for only if the workbook can have it.

A whole day shown with a time is a midnight, not a date alone; and the number 731 shown as 00000 is the id 00731.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from adapters.readers.sheet_marks import Place, SheetMarks

_BUILT_IN = {str(number): "h:mm" for number in range(18, 23)}
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.DOTALL)
_WHOLE_NUMBER = rb"""["'][^<>]*>\s*(?:<(?:\w+:)?f[^>]*>(?:[^<]*</[^>]*>)?\s*)?<(?:\w+:)?v>\d+(?:\.0*)?<"""
"""From the end of a cell's style to the end of its value."""
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row ([^>]*\b(?:hidden=["'](?:1|true)|ht=["']0["'])[^>]*)""")
_MERGED = re.compile(rb"""mergeCell [^>]*ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_STYLE = re.compile(rb"""\bs=["'](\d+)""")
_TYPE = re.compile(rb"""\bt=["'](\w+)""")
_PLACE = re.compile(rb"""\br=["']([A-Z]*)(\d+)""")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_STRIKE = re.compile(rb"""<(?:\w+:)?strike(?! val=["'](?:0|false))""")


class _Unplaced(Exception):
    """The sheet does not say where its cells are."""


def xlsx_marks(archive: ZipFile, name: str) -> SheetMarks | None:
    """None if they cannot be told."""
    try:
        sheet = archive.read(_part_of(archive, name))
        has_styles = "xl/styles.xml" in archive.namelist()
        styles = fromstring(archive.read("xl/styles.xml") if has_styles else b"<none/>")
        marks = SheetMarks(_formats(sheet, _telling_formats(styles)))
        _mark_cells(marks, sheet, _struck_styles(styles), _struck_strings(archive))
        if b"hidden=" in sheet or b'ht="0"' in sheet:
            marks.hidden_rows = {_place(row)[0] for row in _HIDDEN_ROW.findall(sheet)}
    except (KeyError, _Unplaced):
        return None
    marks.merged_down = {(int(top), _column(at)): int(end) for at, top, end in _MERGED.findall(sheet) if end != top}
    return marks


def _part_of(archive: ZipFile, sheet: str) -> str:
    sheets = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    links = {s.get("name"): link for s in sheets for key, link in s.items() if key.endswith("}id")}
    targets = {
        link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    target = targets[links[sheet]]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _cell_styles(styles: Element) -> Iterator[tuple[int, Element]]:
    return enumerate(styles.iterfind("{*}cellXfs/{*}xf"))


def _telling_formats(styles: Element) -> dict[int, str]:
    own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes, telling = _BUILT_IN | own, {}
    for index, style in _cell_styles(styles):
        code = re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", codes.get(style.get("numFmtId", ""), ""))
        if "h" in code.lower():
            telling[index] = "time"
        elif re.fullmatch("00+", code):
            telling[index] = code
    return telling


def _formats(sheet: bytes, telling: dict[int, str]) -> dict[Place, str]:
    styles = b"|".join(b"%d" % style for style in telling)
    cells = re.finditer(rb""" s=["'](%b)%b""" % (styles, _WHOLE_NUMBER), sheet) if telling else ()
    return {_place(sheet[sheet.rfind(b"<", 0, cell.start()) : cell.end()]): telling[int(cell[1])] for cell in cells}


def _is_struck(font: Element) -> bool:
    return any(strike.get("val") not in ("0", "false") for strike in font.iterfind(".//{*}strike"))


def _struck_styles(styles: Element) -> set[int]:
    fonts = {str(index) for index, font in enumerate(styles.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
    return {index for index, style in _cell_styles(styles) if style.get("fontId") in fonts}


def _struck_strings(archive: ZipFile) -> set[bytes]:
    """The numbers of the shared strings of which a part is struck out."""
    strings = archive.read("xl/sharedStrings.xml") if "xl/sharedStrings.xml" in archive.namelist() else b""
    if b"strike" not in strings:
        return set()
    return {b"%d" % index for index, text in enumerate(fromstring(strings).iterfind("{*}si")) if _is_struck(text)}


def _mark_cells(marks: SheetMarks, sheet: bytes, struck_styles: set[int], struck_strings: set[bytes]) -> None:
    signs = (b't="e"', b"t='e'", b"strike", b"<f", b":f>")
    if not (struck_styles or struck_strings or any(sign in sheet for sign in signs)):
        return
    for found in _CELL.finditer(sheet):
        cell, content = found[1], found[2]
        if not content:
            continue
        kind, value, style = _first(_TYPE, cell), _first(_VALUE, content), _first(_STYLE, cell)
        if kind == b"e":
            marks.errors[_place(cell)] = value.decode(errors="replace") or "#VALUE!"
        elif not value and kind not in (b"str", b"inlineStr") and _FORMULA.search(content):
            marks.errors[_place(cell)] = "#UNCALCULATED!"
        if style and int(style) in struck_styles:
            marks.struck.add(_place(cell))
        elif (kind == b"s" and value in struck_strings) or _STRIKE.search(content):
            marks.partly_struck.add(_place(cell))


def _first(pattern: re.Pattern[bytes], text: bytes) -> bytes:
    found = pattern.search(text)
    return found[1] if found else b""


def _place(attributes: bytes) -> Place:
    found = _PLACE.search(attributes)
    if found is None:
        raise _Unplaced
    return int(found[2]), _column(found[1])


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
