"""EDIFACT CODECO, a terminal's report that a container has passed its gate. Each EQD+CN is one event."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Literal

from adapters.document import Document, Table
from adapters.problems import Problem, quoted
from adapters.readers.box_reports import BoxReports
from adapters.readers.edifact import Segment
from adapters.readers.edifact_messages import (
    MODES,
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
from models.events import Event
from models.ids import identity

# D.95B's qualifiers, then D.00B's.
_USUAL = {
    "target": ("EQD+CN",),
    "end": ("DTM+7",),
    "terminal": ("LOC+165", "LOC+175"),
    "vehicle": ("TDT+1", "TDT+10", "TDT+30"),
}
_WAYS = {"34": "in", "36": "out", "109": "in", "111": "out"}
_EVENTS = {"in": "box_unloaded", "out": "box_loaded"}


class CodecoReader:
    """EDIFACT CODECO."""

    def recognises(self, document: Document) -> bool:
        return kind_of(document) == "CODECO"

    def tables(self, document: Document) -> Iterator[Table]:
        gate = _Gate(document)
        for message in container_messages(document, "CODECO", gate.reports.problems):
            gate.read(message)
        yield gate.reports.table()


class _Gate:
    def __init__(self, document: Document) -> None:
        self.reports = BoxReports(document)
        self._file, self._qualifiers = document.name, Qualifiers(_USUAL, document)

    def read(self, message: ContainerMessage) -> None:
        try:
            function, way = message.function, _WAYS.get(message.beginning.value(1))
            if way is None:
                kinds = "34 or 109 (gate in), nor 36 or 111 (gate out)"
                raise BadCell(f"BGM gives the kind {quoted(message.beginning.value(1))}, which is not {kinds}")
        except BadCell as bad:
            return self._note("error", message.first_row, str(bad))
        boxes = [equipment for equipment in message.equipment if self._qualifiers.gives("target", equipment.head)]
        if not boxes and function != "cancel":
            self._note(
                "warning", message.first_row, f"this message names no container ({self._qualifiers.name('target')})"
            )
        header = self._qualifiers.by_column(message.header)
        lists, skips, is_sound = [], [], True
        for box in boxes:
            container = identity(box.head.value(2))
            try:
                if name := self._report(box, container, header, way, function):
                    lists.append(name)
                else:
                    skips.append(container)
            except BadCell as bad:
                self._note("error", box.row, f"container {quoted(container)}: {bad}")
                is_sound = False
        if not is_sound and function != "new":
            # A mistake in a correction must not withdraw what it was meant to correct.
            function, skips = "change", []
        return self.reports.messages.append(message.summary(Event, function, lists, skips))

    def _report(self, box: Equipment, container: str, header: Found, way: str, function: Function) -> str | None:
        """The event's id. It holds what a correction seldom changes, so that one revises the event that it corrects."""
        by_column, only = self._qualifiers.by_column, self._qualifiers.only
        found = header.copy()
        for segments in (*reversed(box.transports), box.own):
            found |= by_column(segments)
        row, passed = box.row, only("end", found)
        code = place_in(only("terminal", found))
        if function == "cancel" and not (passed and (code or self.reports.has_default_terminal)):
            return None
        if passed is None:
            raise BadCell(f"no {self._qualifiers.name('end')} gives the time")
        if not (code or self.reports.has_default_terminal):
            raise BadCell(f"no {self._qualifiers.name('terminal')} gives the terminal")
        mode, plate = _carrier(found["vehicle"][0]) if "vehicle" in found else ("", "")
        if not self.reports.is_ours(row, code, mode):
            return None
        at = time_in(passed)
        name = " ".join(filter(None, (container, way, code, at[:10])))
        if function == "cancel":
            self.reports.withdraw(row, name)
        else:
            self.reports.add(row, name, _EVENTS[way], container, end=at, terminal=code, vehicle=plate, at_gate=True)
        return name

    def _note(self, level: Literal["error", "warning"], row: int, message: str) -> None:
        self.reports.problems.append(Problem(level, self._file, row, None, message))


@lru_cache(1000)
def _carrier(transport: Segment) -> tuple[str, str]:
    """Its mode and its plate."""
    return MODES.get(transport.value(3), ""), transport.value(8) or transport.value(8, 4)
