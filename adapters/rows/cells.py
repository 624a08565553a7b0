"""Reading one cell as an id, a count, a size, a priority or a status."""

import json
import re
import unicodedata
from contextlib import suppress
from operator import mul

from adapters import limits
from adapters.problems import quoted
from models.ids import container_number


class BadCell(Exception):
    """A cell cannot be read. The message gives the cause, and the cure where there is one."""


NOT_TEXT = "\v(not text)"
"""Follows a JSON list, object or boolean, so that no reader of plain text accepts the cell."""

_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\xad]")
_NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "na", "null", "none", "nan", "nat", "\\n"}
_SPOILED_NUMBER = re.compile(r"\d[.,]\d+E\+\d+")
_SPREADSHEET_ERROR = re.compile(r"#(N/[ABV]|NV|[A-Z/0_]{3,}[!?]|#+)", re.IGNORECASE)
_WHOLE = re.compile(r"\+?(\d{1,9})(?:[.,]0+)?", re.ASCII)
_SCIENTIFIC = re.compile(r"[1-9]([.,][0-9]+)?[eE]\+?0?[0-9]")
_GROUPED = re.compile(r"([1-9]\d{0,2})([ '\u2019.,])(\d{3})([.,]0{1,2})?", re.ASCII)
_COUNTED = re.compile(
    r"(.*\d) ?(?:x|boxes|box|containers?|cntrs?|units?|pcs|pieces|st|stk|stuks?|stück)\.?", re.IGNORECASE
)
_KINDS_OF_BOX = (
    "DRY|VAN|STANDARD|STD|GENERAL|PURPOSE|HIGH|HI|CUBE|PALLET|WIDE|REEFER|OPEN|HARD|TOP|FLAT|RACK|TANK|BULK|CONTAINER|BOX"
    "|DV|DC|GP|ST|SD|HC|HQ|PW|RF|RH|OT|FR|TK"
)
_FEET = re.compile(
    r"(20|40|45)(?:[.,]0+)?[ -]*"
    r"(?:(?:['\u2019\u2032`\u00b4]|FT\.?|FEET|FOOT|FOOTER|VOET|FUSS|PIEDS)(?: ?[A-Z]{2})?|F| [A-Z]{2})?"
    rf"(?:[ /,(-]*(?:{_KINDS_OF_BOX})\)?){{0,6}}"
)
_HIGH_FORTY = re.compile(r"45(GP|RF|RH|OT|FR|TK)")
"""An ISO size code before a type, and no length in feet."""
_SIZE_TYPE = re.compile(r"([24L])[0-9C-FL-P](?:[A-Z][0-9A-Z]|\d\d)")
# In ISO 6346, a character is worth its place here: the letters skip the multiples of 11.
_WORTH = "0123456789A-BCDEFGHIJK-LMNOPQRSTU-VWXYZ"
_WORTHS = bytes.maketrans(_WORTH.encode(), bytes(range(len(_WORTH))))
_WEIGHTS = [2**place for place in range(10)]
_CANCELLED = {
    *("cancelled", "canceled", "cancel", "withdrawn", "deleted"),
    *("geannuleerd", "vervallen", "storniert", "storno", "annulé", "annulée"),
}
_STANDING = {
    "new",
    "active",
    "open",
    "ok",
    "booked",
    "confirmed",
    "planned",
    "released",
    "revised",
    "updated",
    "changed",
}


def tidy(cell: str) -> str:
    """Without the padding, invisible marks and wrapping that exports add."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    cell = cell.strip()
    # ="00731" is how exports stop a spreadsheet from dropping the zeros.
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2 else cell


def is_tidy(text: str) -> bool:
    """Whether `tidy` would do no more than strip it. One look at a whole row is quicker than one at each cell."""
    return '"' not in text and (text.isascii() or (text.isprintable() and unicodedata.is_normalized("NFC", text)))


def is_blank(text: str) -> bool:
    """Empty, or one of the ways in which people and databases write that."""
    return not text or text.casefold() in _NOTHING


def read_id(text: str) -> str:
    if len(text) > limits.ID_CHARACTERS:
        raise BadCell(f"{quoted(text)} is longer than {limits.ID_CHARACTERS} characters")
    if not text.replace("\xa0", " ").isprintable() or "\ufffd" in text:
        raise BadCell(f"{quoted(text)} holds a line break, or a control or damaged character")
    if ("+" in text and _SPOILED_NUMBER.fullmatch(text)) or ("#" in text and _SPREADSHEET_ERROR.fullmatch(text)):
        raise BadCell(
            f"{quoted(text)} is what a spreadsheet made of an id: format the column as text, and enter it again"
        )
    return text


def wrong_check_digit(task: str) -> str | None:
    """A warning, if the id has the form of an ISO 6346 container number and cannot be one."""
    if not (number := container_number(task)):
        return None
    right = sum(map(mul, number[:10].encode().translate(_WORTHS), _WEIGHTS)) % 11 % 10
    if number[10] == str(right):
        return None
    return f"container {task} should end in the check digit {right}; it is taken as it is"


def read_count(text: str, most: int = limits.BOXES_A_ROW) -> int:
    if counted := len(text) < 30 and _COUNTED.fullmatch(text):
        text = counted[1]
    if grouped := _GROUPED.fullmatch(unicodedata.normalize("NFKC", text)):
        count = int(grouped[1] + grouped[3])
        if grouped[2] in ".," and not grouped[4]:
            raise BadCell(f"{quoted(text)} could be {count} or {count / 1000:g}: write it with no separator")
    elif whole := _WHOLE.fullmatch(unicodedata.normalize("NFKC", text)):
        count = int(whole[1])
    elif _SCIENTIFIC.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
        count = int(number)
    else:
        raise BadCell(f"{quoted(text)} is not a whole number from 1 to {most:,}")
    if count == 0:
        raise BadCell('0 is too few: to withdraw a task, give it the status "cancelled"')
    if count > most:
        raise BadCell(f"{count:,} is more than the {most:,} that one row may hold: split the task")
    return count


def read_size(text: str) -> int:
    code = unicodedata.normalize("NFKC", text).upper()
    if (feet := _FEET.fullmatch(code)) and not _HIGH_FORTY.fullmatch(code):
        return int(feet[1])
    if size_type := _SIZE_TYPE.fullmatch(code):
        return {"2": 20, "4": 40, "L": 45}[size_type[1]]
    raise BadCell(f"{quoted(text)} is not 20, 40 or 45 feet, nor the ISO 6346 code of such a box (22G1, 45G1, L5G1)")


def read_number(text: str, least: int, most: int) -> float:
    if re.fullmatch(r"\+?\d{1,9}([.,]\d+)?", text) and least <= (number := float(text.replace(",", "."))) <= most:
        return int(number) if number.is_integer() else number
    raise BadCell(f"{quoted(text)} is not a number from {least} to {most:,}")


def read_needs(text: str) -> tuple[str, ...]:
    words = {word for item in _items(text) for word in re.findall(r"[^\s,;|]+", item.lower())}
    return tuple(sorted(read_id(word) for word in words if not is_blank(word)))


def read_ids(text: str) -> tuple[str, ...]:
    """A JSON list, or ids parted by spaces, commas or semicolons."""
    ids = _items(text) if text.endswith(NOT_TEXT) or text[0] == "[" else re.findall(r"[^\s,;]+", text)
    return tuple(dict.fromkeys(read_id(name) for name in map(tidy, ids) if name))


def _items(text: str) -> list[str]:
    if text[0] != "[" and not text.endswith(NOT_TEXT):
        return [text]
    with suppress(ValueError, RecursionError):
        items = json.loads(text.removesuffix(NOT_TEXT), parse_int=str)
        if isinstance(items, list) and all(isinstance(item, str) for item in items):
            return items
    raise BadCell(f"{quoted(text)} is neither words nor a list of them")


def read_flag(text: str) -> bool:
    word = text.removesuffix(NOT_TEXT).casefold()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise BadCell(f"{quoted(text)} is neither true nor false")
    return word in ("true", "yes", "1")


def says_cancelled(text: str) -> bool:
    return text.casefold() in _CANCELLED


def read_cancelled(text: str) -> bool:
    word = text.casefold()
    if word not in _CANCELLED and word not in _STANDING:
        raise BadCell(
            f'{quoted(text)} is not a status: write "cancelled" or nothing. '
            'If the column means something else, give a [[feeds]] entry columns = { status = "" }'
        )
    return word in _CANCELLED
