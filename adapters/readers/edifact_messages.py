"""What EDIFACT's container messages share: their header, their groups of equipment, and their dates and places."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from hashlib import blake2b
from operator import attrgetter
from typing import Literal, NamedTuple

from adapters.document import Document
from adapters.problems import Problem, quoted
from adapters.readers.edifact import COMPONENT, Envelope, Segment, envelopes
from adapters.reading import Message
from adapters.rows.cells import BadCell
from models.demand import Task
from models.events import Event

Function = Literal["new", "change", "replace", "cancel"]

FUNCTIONS: dict[str, Function] = {"9": "new", "2": "new", "4": "change", "5": "replace", "1": "cancel", "3": "cancel"}
"""Code list 1225. An addition is new boxes under a known number, and a deletion cancels those that it lists."""

MODES = {"1": "sea", "2": "rail", "3": "road", "8": "barge"}

NEEDS = {"DGS": "adr", "TMP": "reefer", "RNG": "reefer"}
"""By the tag that tells of dangerous goods or of a temperature."""

_TELLING_TAGS = {"BGM", "RFF", "EQD", "TDT", *NEEDS}
_NO_BEGINNING = Segment("BGM")
_TEXT = attrgetter("text")
_START = re.compile(r"\s*(UNA[^\w\s]|UN[BH]\+)")
_KIND = re.compile(r"UNH\W[^\n]{0,40}?\W(CODECO|COPINO)\W")
_SEGMENT_NAME = re.compile(r"[A-Z]{3}\+\w+")
_DATE_DIGITS = {
    "101": 6,
    "102": 8,
    "201": 10,
    "202": 12,
    "203": 12,
    "204": 14,
    "205": 12,
    "301": 10,
    "302": 12,
    "303": 12,
    "304": 14,
}
"""The digits in each format of code list 2379, before any zone."""
_TWO_DIGIT_YEARS = ("101", "201", "202", "301", "302")
_TIME = re.compile(r"([0-9]+)(\D.*)?")
_USUAL_TIME = re.compile(rf"DTM.\w+{COMPONENT}(\d{{4}})(\d\d)(\d\d)(\d\d)(\d\d){COMPONENT}203", re.ASCII)
_TEST_INDICATOR = 11
"""The element of UNB."""


def kind_of(document: Document) -> str | None:
    """Of its first message that can be read: "" if it is EDIFACT with none, and None if it is not EDIFACT."""
    if not _START.match(document.text):
        return None
    found = _KIND.search(document.text[:5000].replace("\n", ""))
    return found[1] if found else ""


class Equipment(NamedTuple):
    """An EQD with the segments that follow it. `transports` are its TDT groups, each led by its TDT."""

    row: int
    head: Segment
    own: list[Segment]
    transports: list[list[Segment]]


class ContainerMessage:
    def __init__(self, envelope: Envelope) -> None:
        self._envelope, self.first_row = envelope, envelope.first_number
        self.header: list[Segment] = []
        self.equipment: list[Equipment] = []
        self.beginning = _NO_BEGINNING
        self.has_special_goods = False
        self._previous: list[str] = []
        group = self.header
        for row, segment in enumerate(envelope.segments, self.first_row):
            if (tag := segment.tag) in _TELLING_TAGS:
                if tag == "EQD":
                    group = []
                    self.equipment.append(Equipment(row, segment, group, []))
                    continue
                if tag == "TDT" and self.equipment:
                    group = []
                    self.equipment[-1].transports.append(group)
                elif tag == "BGM" and self.beginning is _NO_BEGINNING:
                    self.beginning = segment
                elif segment.name == "RFF+ACW" and not self.equipment:
                    self._previous.append(segment.value(1, 2))
                elif tag in NEEDS:
                    self.has_special_goods = True
            group.append(segment)

    @property
    def function(self) -> Function:
        if (code := self.beginning.value(3)) not in FUNCTIONS:
            known = "9 (new), 2 (add), 4 (change), 5 (replace), 3 (delete) or 1 (cancel)"
            raise BadCell(f"BGM gives the function {quoted(code)}, not {known}")
        return FUNCTIONS[code]

    def summary(self, of: type[Task] | type[Event], function: Function, lists: list[str], skips: list[str]) -> Message:
        _, segments, interchange = self._envelope
        # With no number of its own, other messages can only name it by its UNH.
        own = self.beginning.value(2) or (segments[0].value(1) if function == "new" else "")
        documents = tuple(filter(None, (own, *self._previous)))
        sender, transmission = "", None
        if interchange:
            # The content counts too, since some senders give every interchange one reference.
            text = "\0".join([*interchange.elements[2:6], *map(_TEXT, segments)])
            transmission = blake2b(text.encode(errors="replace"), digest_size=12).hexdigest()
            sender = _sender(interchange)
        rows = self.first_row, self.first_row + len(segments) - 1
        return Message(of, *rows, sender, transmission, documents, function, tuple(lists), tuple(skips))

    @property
    def time_sent(self) -> str:
        if (interchange := self._envelope.interchange) is None:
            return ""
        day = interchange.value(4)
        return f"{'20' * (len(day) == 6)}{day}T{interchange.value(4, 2)}"


def container_messages(document: Document, kind: str, problems: list[Problem]) -> Iterator[ContainerMessage]:
    """Those of this kind that are meant in earnest. Each other one gets a problem."""
    judged, is_test = None, False
    for envelope in envelopes(document.name, document.text):
        row, segments, interchange = envelope
        if interchange is not judged:
            judged, is_test = interchange, bool(interchange and interchange.value(_TEST_INDICATOR) not in ("", "0"))
            if is_test:
                cause = "this interchange is marked as a test (UNB, 0035), so none of it is taken"
                problems.append(Problem("warning", document.name, row, None, cause))
        if is_test:
            continue
        if (found := segments[0].value(2)) == kind:
            yield ContainerMessage(envelope)
        else:
            cause = f"this message is {quoted(found)}, and only COPINO or CODECO is read, one kind a file"
            problems.append(Problem("error", document.name, row, None, cause))


@lru_cache(1)
def _sender(interchange: Segment) -> str:
    return interchange.value(2)


Found = dict[str, list[Segment]]


class Qualifiers:
    """Which segment gives which column, as the standard has it or a `[[feeds]]` entry says."""

    def __init__(self, usual: Mapping[str, tuple[str, ...]], document: Document) -> None:
        # A feed's `columns` may also hold headings, for the same sender's spreadsheets.
        given = document.feed.columns.items()
        changed = {key: (name,) if name else () for key, name in given if not name or _SEGMENT_NAME.fullmatch(name)}
        self._names = {**usual, **changed}
        self._columns: dict[str, list[str]] = {}
        for column, names in self._names.items():
            for name in names:
                self._columns.setdefault(name, []).append(column)

    def name(self, column: str) -> str:
        return " or ".join(self._names[column])

    def gives(self, column: str, segment: Segment) -> bool:
        return segment.name in self._names[column]

    def by_column(self, segments: list[Segment]) -> Found:
        found: Found = {}
        columns = self._columns
        for segment in segments:
            if segment.name in columns:
                for column in columns[segment.name]:
                    found.setdefault(column, []).append(segment)
        return found

    def only(self, column: str, found: Found) -> Segment | None:
        if (segments := found.get(column)) is None:
            return None
        if len(segments) > 1 and len({segment.text for segment in segments}) > 1:
            raise BadCell(f"{self.name(column)} comes twice, with different values")
        return segments[0]


@lru_cache(1000)
def place_in(segment: Segment | None, known: frozenset[str] = frozenset()) -> str:
    """The terminal within a place, else the place. A destination is whichever is among `known`, in lower case."""
    if segment is None:
        return ""
    codes = list(filter(None, (segment.value(3), segment.value(2), segment.value(2, 4))))
    # A terminal that the site does not know must not pass for another one that is known by the port's code.
    if segment.value(3) and segment.name not in ("LOC+7", "LOC+8"):
        return codes[0]
    return next((code for code in codes if code.casefold() in known), codes[0] if codes else "")


def time_in(segment: Segment) -> str:
    if usual := _USUAL_TIME.fullmatch(segment.text):
        return "{}-{}-{}T{}:{}".format(*usual.groups())
    text, code = segment.value(1, 2), segment.value(1, 3)
    found = _TIME.fullmatch(text)
    # Without a format, six and ten digits could begin with a year of two digits or of four.
    lengths = (_DATE_DIGITS.get(code),) if code else (8, 12, 14)
    if not found or len(found[1]) not in lengths:
        raise BadCell(f"DTM+{segment.value(1)} gives {quoted(text)} in format {quoted(code)}, which is not a time")
    digits = f"20{found[1]}" if code in _TWO_DIGIT_YEARS else found[1]
    day, zone = f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}", found[2] or ""
    return f"{day}T{digits[8:10]}:{digits[10:12]}:{digits[12:] or '00'}{zone}" if digits[8:] else day + zone
