"""From bytes to text, in the encodings that people's tools save."""

import codecs
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from adapters.problems import refusal

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ZEROS = {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp850", "mac-roman", "iso8859-2", "cp852", "cp1251", "cp1253", "cp1254", "cp1257"),
    *("gb18030", "cp932", "cp949", "big5", "latin-1"),
)


class Decoded(NamedTuple):
    """`assumed` names the code page, where nothing in or about the file confirms it."""

    text: str
    assumed: str | None = None


def decode(data: bytes, file: str, declared: str | None = None, expected: Collection[str] = ()) -> Decoded:
    """A byte-order mark decides; then valid UTF-8, the `declared` charset, the code page that spells `expected`."""
    if wide := _wide_encoding(data):
        try:
            return Decoded(_tidy(data.decode(wide)))
        except UnicodeError:
            raise refusal(file, f"the file begins as {wide.upper()} text, but is damaged or cut short") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    for encoding in ("utf-8", declared or "utf-8"):
        with suppress(ValueError, LookupError):
            return Decoded(_tidy(data.decode(encoding)))
    return _in_a_code_page(data, [name.casefold() for name in expected if not name.isascii()])


def _wide_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    return marked or _ZEROS.get("".join("x" if byte else "0" for byte in data[:4]))


def _in_a_code_page(data: bytes, names: list[str]) -> Decoded:
    # Line by line, because a UTF-8 file that a second program has added to holds both encodings.
    lines = data.splitlines(keepends=True)
    foreign = {line: None for line in lines if not _is_utf8(line)}
    sample = b"".join(list(foreign)[:5000])
    hits = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            spelled = sample.decode(page).casefold()
            hits[page] = sum(name in spelled for name in names)
    best = max(hits, key=hits.__getitem__)
    text = "".join(line.decode(best if line in foreign else "utf-8", "replace") for line in lines)
    return Decoded(_tidy(text), None if hits[best] else best)


def _is_utf8(line: bytes) -> bool:
    return line.decode("utf-8", "ignore").encode() == line


def _tidy(text: str) -> str:
    """Drop the marks that joined files keep, and the end-of-file byte of DOS."""
    return (
        text.replace("\ufeff", "")
        .removesuffix("\x1a")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
