"""What EDIFACT's container messages share: their header, their groups of equipment, and their dates and places."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Literal

from adapters.document import Document
from adapters.problems import Problem, quoted
from adapters.readers.edifact import Envelope, Segment, envelopes
from adapters.reading import Message
from adapters.rows.cells import BadCell
from models.demand import Task
from models.events import Event

Function = Literal["new", "change", "replace", "cancel"]

FUNCTIONS: dict[str, Function] = {"9": "new", "2": "new", "4": "change", "5": "replace", "1": "cancel", "3": "cancel"}
"""Code list 1225. An addition is new boxes under a known number, and a deletion cancels those that it lists."""

MODES = {"1": "sea", "2": "rail", "3": "road", "8": "barge"}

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
_TEST_INDICATOR = 11
"""The element of UNB."""


def kind_of(document: Document) -> str | None:
    """Of its first message that can be read: "" if it is EDIFACT with none, and None if it is not EDIFACT."""
    if not _START.match(document.text):
        return None
    found = _KIND.search(document.text[:5000].replace("\n", ""))
    return found[1] if found else ""


@dataclass(slots=True)
class Equipment:
    """An EQD with the segments that follow it. `transports` are its TDT groups, each led by its TDT."""

    head: Segment
    own: list[Segment] = field(default_factory=list)
    transports: list[list[Segment]] = field(default_factory=list)


class ContainerMessage:
    def __init__(self, envelope: Envelope) -> None:
        self._envelope = envelope
        self.first_row, self.last_row = envelope.segments[0].number, envelope.segments[-1].number
        self.header: list[Segment] = []
        self.equipment: list[Equipment] = []
        self._tags = {segment.tag for segment in envelope.segments}
        group = self.header
        for segment in envelope.segments:
            if segment.tag == "EQD":
                self.equipment.append(Equipment(segment))
                group = self.equipment[-1].own
            elif segment.tag == "TDT" and self.equipment:
                group = [segment]
                self.equipment[-1].transports.append(group)
            else:
                group.append(segment)
        self.beginning = next((segment for segment in self.header if segment.tag == "BGM"), Segment(0, "BGM", []))

    def has_any(self, tags: Collection[str]) -> bool:
        return not self._tags.isdisjoint(tags)

    @property
    def function(self) -> Function:
        if (code := self.beginning.value(3)) not in FUNCTIONS:
            known = "9 (new), 2 (add), 4 (change), 5 (replace), 3 (delete) or 1 (cancel)"
            raise BadCell(f"BGM gives the function {quoted(code)}, not {known}")
        return FUNCTIONS[code]

    def summary(self, of: type[Task] | type[Event], function: Function, lists: list[str], skips: list[str]) -> Message:
        sender = self._envelope.interchange.value(2) if self._envelope.interchange else ""
        rows = self.first_row, self.last_row
        return Message(of, *rows, sender, self._transmission(), self._documents(), function, tuple(lists), tuple(skips))

    def _documents(self) -> tuple[str, ...]:
        """Its own number and that of the previous message. With no number, others can only name it by its UNH."""
        own = self.beginning.value(2) or (self.header[0].value(1) if self.beginning.value(3) == "9" else "")
        previous = [s.value(1, 2) for s in self.header if s.tag == "RFF" and s.value(1) == "ACW"]
        return tuple(filter(None, (own, *previous)))

    def _transmission(self) -> str | None:
        """The content counts too, since some senders give every interchange one reference."""
        if (interchange := self._envelope.interchange) is None:
            return None
        parts = [*interchange.elements[2:6], *(part for s in self._envelope.segments for part in s.elements)]
        return blake2b("\0".join(parts).encode(errors="replace"), digest_size=12).hexdigest()

    @property
    def time_sent(self) -> str:
        if (interchange := self._envelope.interchange) is None:
            return ""
        day = interchange.value(4)
        return f"{'20' * (len(day) == 6)}{day}T{interchange.value(4, 2)}"


def container_messages(document: Document, kind: str, problems: list[Problem]) -> Iterator[ContainerMessage]:
    """Those of this kind that are meant in earnest. Each other one gets a problem."""
    last_test = None
    for envelope in envelopes(document.name, document.text):
        head, interchange = envelope.segments[0], envelope.interchange
        if interchange and interchange.value(_TEST_INDICATOR) not in ("", "0"):
            if interchange is not last_test:
                cause = "this interchange is marked as a test (UNB, 0035), so none of it is taken"
                problems.append(Problem("warning", document.name, interchange.number, None, cause))
            last_test = interchange
        elif head.value(2) != kind:
            cause = f"this message is {quoted(head.value(2))}, and only COPINO or CODECO is read, one kind a file"
            problems.append(Problem("error", document.name, head.number, None, cause))
        else:
            yield ContainerMessage(envelope)


Found = dict[str, list[Segment]]


class Qualifiers:
    """Which segment gives which column, as the standard has it or a `[[feeds]]` entry says."""

    def __init__(self, usual: Mapping[str, tuple[str, ...]], document: Document) -> None:
        # A feed's `columns` may also hold headings, for the same sender's spreadsheets.
        given = document.feed.columns.items()
        changed = {key: (name,) if name else () for key, name in given if not name or _SEGMENT_NAME.fullmatch(name)}
        self._names = {**usual, **changed}
        self._columns: dict[str, dict[str, list[str]]] = {}
        for column, names in self._names.items():
            for name in names:
                self._columns.setdefault(name[:3], {}).setdefault(name[4:], []).append(column)

    def name(self, column: str) -> str:
        return " or ".join(self._names[column])

    def gives(self, column: str, segment: Segment) -> bool:
        return f"{segment.tag}+{segment.value(1)}" in self._names[column]

    def by_column(self, segments: list[Segment]) -> Found:
        found: Found = {}
        for segment in segments:
            if qualifiers := self._columns.get(segment.tag):
                for column in qualifiers.get(segment.value(1), ()):
                    found.setdefault(column, []).append(segment)
        return found

    def only(self, column: str, found: Found) -> Segment | None:
        segments = found.get(column)
        if segments and len(segments) > 1 and len({tuple(segment.elements) for segment in segments}) > 1:
            raise BadCell(f"{self.name(column)} comes twice, with different values")
        return segments[0] if segments else None


def place_in(segment: Segment | None, known: Collection[str]) -> str:
    """The terminal within a place if the site knows it, else the place. `known` are in lower case."""
    if segment is None:
        return ""
    codes = list(filter(None, (segment.value(3), segment.value(2), segment.value(2, 4))))
    # A terminal that the site does not know must not pass for another one that is known by the port's code.
    if segment.value(3) and segment.value(1) not in ("7", "8"):
        return codes[0]
    return next((code for code in codes if code.casefold() in known), codes[0] if codes else "")


def time_in(segment: Segment) -> str:
    text, code = segment.value(1, 2), segment.value(1, 3)
    found = _TIME.fullmatch(text)
    # Without a format, six and ten digits could begin with a year of two digits or of four.
    lengths = (_DATE_DIGITS.get(code),) if code else (8, 12, 14)
    if not found or len(found[1]) not in lengths:
        raise BadCell(f"DTM+{segment.value(1)} gives {quoted(text)} in format {quoted(code)}, which is not a time")
    digits = f"20{found[1]}" if code in _TWO_DIGIT_YEARS else found[1]
    day, zone = f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}", found[2] or ""
    return f"{day}T{digits[8:10]}:{digits[10:12]}:{digits[12:] or '00'}{zone}" if digits[8:] else day + zone
