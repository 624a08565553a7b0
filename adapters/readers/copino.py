"""EDIFACT COPINO, the notice that a container is coming. Each EQD+CN is one task."""

from collections.abc import Iterator
from typing import Literal

from adapters.document import Document, Row, Table
from adapters.problems import Problem, quoted
from adapters.readers.edifact import Segment
from adapters.readers.edifact_messages import (
    MODES,
    NEEDS,
    ContainerMessage,
    Equipment,
    Found,
    Function,
    Qualifiers,
    container_messages,
    kind_of,
    place_in,
    time_in,
)
from adapters.rows.cells import BadCell
from models.demand import Task

_USUAL = {
    "task": ("EQD+CN",),
    "mode": ("TDT+1",),
    "origin": ("LOC+88",),
    "destination": ("LOC+7",),
    "release": ("DTM+132",),
    "due": ("DTM+133",),
    "weight": ("MEA+AAE", "MEA+WT"),
}
_HEADER = ("task", "origin", "destination", "boxes", "size", "release", "due", "status", "weight", "needs")
_EXPORT = "2"
"""Code list 8249, in an EQD: the box comes from the hinterland, and leaves by sea."""
_GROSS_WEIGHTS = ("VGM", "G", "EGW", "AET")
"""The surest first."""
_NOT_OF_THE_CARRIAGE = ("137", "171", "798")
"""Times of the message, of a reference and of a weighing."""


class CopinoReader:
    """EDIFACT COPINO."""

    def recognises(self, document: Document) -> bool:
        return kind_of(document) in ("COPINO", "")

    def tables(self, document: Document) -> Iterator[Table]:
        notices = _Notices(document)
        for message in container_messages(document, "COPINO", notices.table.problems):
            notices.read(message)
        yield notices.table


class _Notices:
    def __init__(self, document: Document) -> None:
        self._rows: list[Row] = [(0, _HEADER)]
        self.table = Table(self._rows)
        self._file, self._feed, self._qualifiers = document.name, document.feed, Qualifiers(_USUAL, document)
        self._places = frozenset(name.casefold() for name in document.names)
        self._said: set[str] = set()

    def read(self, message: ContainerMessage) -> None:
        try:
            function = message.function
        except BadCell as bad:
            return self._note("error", message.first_row, str(bad))
        containers = self._containers(message)
        if not containers and function != "cancel":
            self._note(
                "warning", message.first_row, f"this message names no container ({self._qualifiers.name('task')})"
            )
        header = self._qualifiers.by_column(message.header)
        # One carriage may end the message, and then holds for all its containers.
        shared = containers[-1].transports if containers and not containers[0].transports else []
        lists, skips = [], []
        for box in containers:
            name, row = box.head.value(2), box.row
            try:
                found = self._segments_for(box, box.transports or shared, header)
                if why := self._why_no_demand(box, found, function):
                    self._note("warning", row, f"container {quoted(name)} is skipped: {why}")
                    skips.append(name)
                    continue
                self._rows.append((row, self._cells(box, found, message, function)))
                if function == "change":
                    self.table.changing_rows[row] = {"release": message.time_sent}
            except BadCell as bad:
                self._note("error", row, f"container {quoted(name)}: {bad}")
            lists.append(name)
        return self.table.messages.append(message.summary(Task, function, lists, skips))

    def _containers(self, message: ContainerMessage) -> list[Equipment]:
        containers = []
        for equipment in message.equipment:
            if self._qualifiers.gives("task", equipment.head):
                containers.append(equipment)
            else:
                what = f"{quoted(equipment.head.value(2))} is of kind {quoted(equipment.head.value(1))}"
                self._note("warning", equipment.row, f"equipment {what}, not a container, and is skipped")
        return containers

    def _segments_for(self, box: Equipment, transports: list[list[Segment]], header: Found) -> Found:
        """A container's own come first, then the message's. What stands in a TDT group is about that transport."""
        by_column = self._qualifiers.by_column
        found = header | by_column(box.own) if box.own else dict(header)
        for group in transports:
            theirs = by_column(group)
            mode = found.get("mode") or theirs.get("mode")
            is_same_carriage = not mode or group[0].value(3) in ("", mode[0].value(3))
            for column, segments in theirs.items():
                if column not in found and (is_same_carriage or column == "destination"):
                    found[column] = segments
                elif is_same_carriage and column != "mode" and segments[0].text != found[column][0].text:
                    cause = f"{self._qualifiers.name(column)} in a container's TDT group does not replace the header's"
                    self._note_once(box.row, cause)
        return found

    def _why_no_demand(self, box: Equipment, found: Found, function: Function) -> str | None:
        transport = self._qualifiers.only("mode", found)
        code = transport.value(3) if transport else ""
        if code and MODES.get(code) not in self._feed.modes:
            mode = f"{MODES[code]} ({code})" if code in MODES else quoted(code)
            return f"its mode is {mode}, and the modes of its [[feeds]] entry are {', '.join(self._feed.modes)}"
        status = box.head.value(5)
        direction = "export" if status == _EXPORT else "import"
        if direction not in self._feed.directions and (status or function in ("new", "replace")):
            way = "arrives from" if status == _EXPORT else "leaves for"
            return f"it {way} the hinterland, and {direction} is not among the directions of its [[feeds]] entry"
        if not code and function in ("new", "replace"):
            raise BadCell(f"no {self._qualifiers.name('mode')} gives its mode of transport")
        return None

    def _cells(self, box: Equipment, found: Found, message: ContainerMessage, function: Function) -> tuple[str, ...]:
        if function == "cancel":
            return box.head.value(2), "", "", "", "", "", "", "cancelled"
        only = self._qualifiers.only
        release, due = only("release", found), only("due", found)
        if not (release and due):
            self._note_unread_times(box, message, "due" if release else "release")
        return (
            box.head.value(2),
            place_in(only("origin", found), self._places),
            place_in(only("destination", found), self._places),
            "1",
            box.head.value(3),
            time_in(release) if release else "" if function == "change" else message.time_sent,
            time_in(due) if due else "",
            "",
            _weight([segment for segment in found["weight"] if segment in box.own]) if "weight" in found else "",
            _needs(box, message) if message.has_special_goods and self._feed.columns.get("needs") != "" else "",
        )

    def _note_unread_times(self, box: Equipment, message: ContainerMessage, column: str) -> None:
        for segment in message.header + box.own:
            if segment.tag == "DTM" and segment.value(1) not in _NOT_OF_THE_CARRIAGE:
                name = f"DTM+{segment.value(1)}"
                if not self._qualifiers.by_column([segment]):
                    cure = f"if it is the {column}, give a [[feeds]] entry columns = {{ {column} = {quoted(name)} }}"
                    cause = f"there is no {self._qualifiers.name(column)}, and {quoted(name)} is not read"
                    self._note_once(box.row, f"{cause}: {cure}")

    def _note_once(self, row: int, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._note("warning", row, f"here and below, {message}")

    def _note(self, level: Literal["error", "warning"], row: int, message: str) -> None:
        self.table.problems.append(Problem(level, self._file, row, None, message))


def _weight(measures: list[Segment]) -> str:
    by_kind = {segment.value(2): segment for segment in measures}
    gross = next((by_kind[kind] for kind in _GROSS_WEIGHTS if kind in by_kind), None)
    return f"{gross.value(3, 2)} {gross.value(3) or 'KGM'}" if gross else ""


def _needs(box: Equipment, message: ContainerMessage) -> str:
    """From its own segments, and from each item of goods that is in this container or names none."""
    items: list[list[Segment]] = [[]]
    for segment in message.header:
        if segment.tag == "GID":
            items.append([])
        items[-1].append(segment)
    segments = list(box.own)
    for item in items:
        placed = [segment.value(1) for segment in item if segment.tag == "SGP"]
        segments += item if not placed or box.head.value(2) in placed else []
    return " ".join({NEEDS[segment.tag]: None for segment in segments if segment.tag in NEEDS})
