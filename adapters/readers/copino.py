"""EDIFACT COPINO, the notice that a container is coming. Each EQD+CN is one task."""

import re
from collections.abc import Iterator
from typing import Literal

from adapters.problems import Problem, quoted
from adapters.readers.document import Document, Row, Table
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

    def rows_of(self, message: Message) -> Iterator[Row]:
        head = message.segments[0]
        if head.value(2) != "COPINO":
            self._note("error", head, f"this message is {quoted(head.value(2))}, and only COPINO is read")
            return
        starts = [place for place, segment in enumerate(message.segments) if self._is(segment, "task")]
        if not starts:
            self._note("warning", head, f"this message names no container ({self._names['task']})")
            return
        groups = [message.segments[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]
        for group in groups:
            # A container's own segments come first, then the message's, then the one carriage that ends the message.
            scopes = [group, message.segments[: starts[0]], self._shared_ending(groups)]
            try:
                if cells := self._cells(message, group[0], scopes):
                    yield group[0].number, cells
            except BadCell as bad:
                self._note("error", group[0], f"container {quoted(group[0].value(2))}: {bad}")

    def _shared_ending(self, groups: list[list[Segment]]) -> list[Segment]:
        carriage = next((place for place, segment in enumerate(groups[-1]) if segment.tag == "TDT"), None)
        if carriage is None or any(segment.tag == "TDT" for segment in groups[0] if len(groups) > 1):
            return []
        return groups[-1][carriage:]

    def _cells(self, message: Message, equipment: Segment, scopes: list[list[Segment]]) -> tuple[str, ...] | None:
        container = equipment.value(2)
        function = next((segment.value(3) for segment in message.segments if segment.tag == "BGM"), "")
        if function not in _CANCELS:
            raise BadCell(f"BGM gives the function {quoted(function)}, not 9 (new), 5 (replace) or 1 (cancel)")
        transport = self._find("mode", scopes)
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
        origin, destination, release, due = (self._find(column, scopes) for column in (*_HEADER[1:3], *_HEADER[5:7]))
        return (
            container,
            origin.value(3) or origin.value(2) if origin else "",
            destination.value(2) or destination.value(2, 4) if destination else "",
            "1",
            equipment.value(3),
            _time(release) if release else _time_sent(message.interchange),
            _time(due) if due else "",
            "",
        )

    def _find(self, column: str, scopes: list[list[Segment]]) -> Segment | None:
        for scope in scopes:
            if found := [segment for segment in scope if self._is(segment, column)]:
                if any(other.elements != found[0].elements for other in found):
                    raise BadCell(f"{self._names[column]} comes twice, with different values")
                return found[0]
        return None

    def _is(self, segment: Segment, column: str) -> bool:
        name = self._names[column]
        return segment.tag == name[:3] and segment.value(1) == name[4:]

    def _note(self, level: Literal["error", "warning"], segment: Segment, message: str) -> None:
        self.problems.append(Problem(level, self._file, segment.number, None, message))


def _time(segment: Segment) -> str:
    text, code = segment.value(1, 2), segment.value(1, 3)
    found = re.fullmatch(r"(\d+)(\D.*)?", text)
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
