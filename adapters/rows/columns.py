"""The columns of demand and events, and the headings that mean them."""

import re
import unicodedata
from typing import Literal

from adapters.rows.weights import KG_IN
from adapters.rows.zones import ZONE_IN_HEADING
from models.port.site import Site

Subject = Literal["demand", "events"]

DEMAND = (
    *("task", "origin", "destination", "boxes", "size", "teu", "release", "due"),
    *("announced", "priority", "train", "status", "weight", "needs"),
)
EVENTS = ("id", "event", "target", "start", "end", "announced", "status", "vehicle", "terminal", "boxes", "at_gate")
COLUMNS: dict[Subject, tuple[str, ...]] = {"demand": DEMAND, "events": EVENTS}
TIMES = ("release", "due", "announced", "start", "end")

TRANSPORT_MODE = "mode"
"""No column of a table, but a feed's `columns` may say which segment of an EDIFACT message gives it."""

_HARMLESS_NOTE = re.compile(r"[(\[]\s*(ft|feet|local|local time|site time|lt|optional|required)\s*[)\]]")
_OTHER_SPELLINGS = {
    "task": ("taskid",),
    "id": ("eventid",),
    "teu": ("teus",),
    "size": ("sizeft",),
    "at_gate": ("atgate",),
    "weight": tuple(
        name + joint + unit for name in ("weight", "grossweight") for joint in ("", "in") for unit in KG_IN
    ),
}


def unminded(site: Site) -> set[str]:
    """The columns that this site passes over, whatever they hold."""
    return {column for column, is_read in (("weight", site.minds_weight), ("needs", site.skills)) if not is_read}


def plain(heading: str) -> str:
    """A heading without its letter case, spaces, punctuation, zone or unit of length."""
    heading = ZONE_IN_HEADING.sub("", unicodedata.normalize("NFKC", heading)) or heading
    return re.sub(r"[\W_]", "", _HARMLESS_NOTE.sub("", heading.casefold()))


def spellings(column: str) -> tuple[str, ...]:
    """Plain headings that can only mean this column, best first. Anything less sure is left to `[[feeds]]`."""
    if column in TIMES:
        return column, *(column + ending for ending in ("date", "datetime", "at", "time"))
    return column, *_OTHER_SPELLINGS.get(column, ()), *["grossweight"] * (column == "weight")
