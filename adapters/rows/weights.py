"""Reading one box's gross weight, in whole kilograms."""

import math
import re
import unicodedata
from fractions import Fraction

from adapters.problems import quoted
from adapters.rows.cells import BadCell
from models.load import KG_A_TONNE

KG_IN: dict[str, Fraction] = {
    **dict.fromkeys(("t", "to", "mt", "ton", "tons", "tonne", "tonnes", "tonnen", "tne"), Fraction(KG_A_TONNE)),
    **dict.fromkeys(("kg", "kgs", "kgm", "kilo", "kilos", "kilogram", "kilograms", "kilogrammes"), Fraction(1)),
    **dict.fromkeys(("lb", "lbs", "lbr", "pounds"), Fraction("0.45359237")),
}
"""By the name of a unit."""

_LIGHTEST_KG, _HEAVIEST_KG = 100, 999 * KG_A_TONNE
"""Far beyond any real box: a weight outside them is in another unit than it is read in."""

_WEIGHT = re.compile(r"\+?(\d[\d .,'\u2019]{0,20}?(?:e\+?\d\d?)?) ?([a-z]+)?\.?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([ .,'\u2019])\d{3}(?:(?!\1)[.,]\d+)?")


def unit_in(heading: str) -> str:
    """The unit that a column's heading names, as `Weight (kg)` and `weightKg` do; else tonnes."""
    words = (word.removeprefix("gross").removeprefix("weight") for word in re.findall("[a-z]+", heading.casefold()))
    return next((word for word in words if word in KG_IN and KG_IN[word] != KG_A_TONNE), "t")


def read_kg(text: str, unit: str) -> int:
    """Rounded up. A unit in the cell goes before the column's. 0 is how many systems write an unknown weight."""
    found = _WEIGHT.fullmatch(unicodedata.normalize("NFKC", text).casefold())
    if not found or (unit := found[2] or unit) not in KG_IN:
        raise BadCell(f"{quoted(text)} is not a weight, such as 23.5 (tonnes) or 23500 kg")
    digits = found[1].strip()
    # 23.500 is a decimal number of tonnes, and as kilograms it can only be 23500.
    if KG_IN[unit] < KG_A_TONNE and (grouped := _GROUPED.fullmatch(digits)):
        digits = digits.replace(grouped[1], "")
    try:
        kg = math.ceil(Fraction(digits.replace(",", ".")) * KG_IN[unit])
    except ValueError:
        raise BadCell(f"{quoted(text)} is not a weight, such as 23.5 (tonnes) or 23500 kg") from None
    if kg and not _LIGHTEST_KG <= kg <= _HEAVIEST_KG:
        cure = 'give the unit in the cell, or in the heading, as "weight (kg)"'
        raise BadCell(f"{quoted(text)} is read as {kg / KG_A_TONNE:,g} tonnes, which no box weighs: {cure}")
    return kg
