"""EDIFACT COPINO, the notice that a container is coming. Each EQD+CN is one task."""

import re
from collections.abc import Iterator
from itertools import dropwhile
from typing import Literal

from adapters.document import Document, Row, Table
from adapters.problems import Problem, quoted
from adapters.readers.edifact import Message, Segment, messages
from adapters.rows.cells import BadCell

_START = re.compile(r"\s*(UNA[^\w\s]|UN[BH]\+)")
_USUAL = {
    "task": "EQD+CN",
    "mode": "TDT+1",
    "origin": "LOC+88",
    "destination": "LOC+7",
    "release": "DTM+132",
    "due": "DTM+133",
}
_HEADER = ("task", "origin", "destination", "boxes", "size", "release", "due", "status")
_RAIL = "2"
_CANCELS = {"9": False, "5": False, "1": True}
_DATE_FORMATS = {"101": 6, "102": 8, "201": 10, "203": 12, "204": 14, "205": 12, "303": 12, "304": 14}
"""The digits in each format of code list 2379, before any zone."""
_TIME = re.compile(r"(\d+)(\D.*)?")

_Found = dict[str, list[Segment]]


class CopinoReader:
    """EDIFACT COPINO."""

    def recognises(self, document: Document) -> bool:
        return bool(_START.match(document.text))

    def tables(self, document: Document) -> Iterator[Table]:
        notices = _Notices(document)
        rows: list[Row] = [(0, _HEADER)]
        for message in messages(document.name, document.text):
            rows += notices.rows_of(message)
        yield Table(rows, notices.problems)


class _Notices:
    def __init__(self, document: Document) -> None:
        self.problems: list[Problem] = []
        self._file = document.name
        # A feed's `columns` may also hold headings, for the same sender's spreadsheets.
        changed = {key: name for key, name in document.feed.columns.items() if re.fullmatch(r"[A-Z]{3}\+\w+", name)}
        self._names = _USUAL | changed
        self._columns: dict[str, dict[str, list[str]]] = {}
        for column, name in self._names.items():
            self._columns.setdefault(name[:3], {}).setdefault(name[4:], []).append(column)

    def rows_of(self, message: Message) -> Iterator[Row]:
        head = message.segments[0]
        if head.value(2) != "COPINO":
            self._note("error", head, f"this message is {quoted(head.value(2))}, and only COPINO is read")
            return
        header, *groups = self._groups(message)
        if not groups:
            self._note("warning", head, f"this message names no container ({self._names['task']})")
        function = next((segment.value(3) for segment in header if segment.tag == "BGM"), "")
        shared = [self._by_column(header), self._by_column(_shared_ending(groups))]
        for group in groups:
            # A container's own segments come first, then the message's, then the one carriage that ends the message.
            found = shared[1] | shared[0] | self._by_column(group)
            try:
                if cells := self._cells(group[0], function, found, message.interchange):
                    yield group[0].number, cells
            except BadCell as bad:
                self._note("error", group[0], f"container {quoted(group[0].value(2))}: {bad}")

    def _groups(self, message: Message) -> list[list[Segment]]:
        """The segments before the first container, and then each container's."""
        groups: list[list[Segment]] = [[]]
        tag, qualifier = self._names["task"].split("+")
        for segment in message.segments:
            if segment.tag == tag and segment.value(1) == qualifier:
                groups.append([])
            groups[-1].append(segment)
        return groups

    def _by_column(self, segments: list[Segment]) -> _Found:
        found: _Found = {}
        for segment in segments:
            if qualifiers := self._columns.get(segment.tag):
                for column in qualifiers.get(segment.value(1), ()):
                    found.setdefault(column, []).append(segment)
        return found

    def _cells(self, equipment: Segment, function: str, found: _Found, sent: Segment | None) -> tuple[str, ...] | None:
        container = equipment.value(2)
        if function not in _CANCELS:
            raise BadCell(f"BGM gives the function {quoted(function)}, not 9 (new), 5 (replace) or 1 (cancel)")
        transport = self._only("mode", found)
        mode = transport.value(3) if transport else ""
        if mode and mode != _RAIL:
            self._note(
                "warning",
                equipment,
                f"container {quoted(container)} is skipped: its mode is {quoted(mode)}, not rail (2)",
            )
            return None
        if _CANCELS[function]:
            return container, "", "", "", "", "", "", "cancelled"
        if not mode:
            raise BadCell(f"no {self._names['mode']} gives its mode of transport")
        origin, destination = self._only("origin", found), self._only("destination", found)
        release, due = self._only("release", found), self._only("due", found)
        return (
            container,
            origin.value(3) or origin.value(2) if origin else "",
            destination.value(2) or destination.value(2, 4) if destination else "",
            "1",
            equipment.value(3),
            _time(release) if release else _time_sent(sent),
            _time(due) if due else "",
            "",
        )

    def _only(self, column: str, found: _Found) -> Segment | None:
        segments = found.get(column)
        if segments and len(segments) > 1 and len({tuple(segment.elements) for segment in segments}) > 1:
            raise BadCell(f"{self._names[column]} comes twice, with different values")
        return segments[0] if segments else None

    def _note(self, level: Literal["error", "warning"], segment: Segment, message: str) -> None:
        self.problems.append(Problem(level, self._file, segment.number, None, message))


def _shared_ending(groups: list[list[Segment]]) -> list[Segment]:
    """The carriage after the last container, unless the first has one of its own."""
    if len(groups) < 2 or any(segment.tag == "TDT" for segment in groups[0]):
        return []
    return list(dropwhile(lambda segment: segment.tag != "TDT", groups[-1]))


def _time(segment: Segment) -> str:
    text, code = segment.value(1, 2), segment.value(1, 3)
    found = _TIME.fullmatch(text)
    # Without a format, six and ten digits could begin with a year of two digits or of four.
    lengths = (_DATE_FORMATS.get(code),) if code else (8, 12, 14)
    if not found or len(found[1]) not in lengths:
        raise BadCell(f"DTM+{segment.value(1)} gives {quoted(text)} in format {quoted(code)}, which is not a time")
    digits = f"20{found[1]}" if code in ("101", "201") else found[1]
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:8]} {digits[8:]}{found[2] or ''}".strip()


def _time_sent(interchange: Segment | None) -> str:
    if interchange is None:
        return ""
    day = interchange.value(4)
    return f"{'20' * (len(day) == 6)}{day}T{interchange.value(4, 2)}"
