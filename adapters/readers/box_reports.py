"""The table of a terminal's or carrier's reports. They cover all its boxes and places, and few of them are ours."""

from collections import Counter

from adapters.document import Document, Row, Table
from adapters.problems import Problem, quoted
from adapters.reading import Message

_HEADER = ("id", "event", "target", "start", "end", "announced", "status", "terminal", "vehicle", "at_gate")
_REASONS_NAMED = 8


class BoxReports:
    def __init__(self, document: Document) -> None:
        self.problems: list[Problem] = []
        self.messages: list[Message] = []
        self.changing_rows: dict[int, dict[str, str]] = {}
        self.has_default_terminal = "terminal" in document.feed.defaults
        self.file = document.name
        self._places = {name.casefold() for name in document.names}
        self._rows: list[Row] = [(0, _HEADER)]
        self._passed_over: Counter[str] = Counter()
        self._first_passed_over: int | None = None

    def knows(self, place: str) -> bool:
        return place.casefold() in self._places

    def is_ours(self, row: int, place: str, mode: str) -> bool:
        """Whether a lift there, on or off such a carrier, can be one of our moves. If not, it is counted."""
        if mode in ("sea", "barge"):
            self.pass_over(row, "on or off a ship")
        elif self.knows(place) or (not place and self.has_default_terminal):
            return True
        else:
            self.pass_over(row, f"at {quoted(place)}, which is no terminal's id or alias" if place else "with no place")
        return False

    def pass_over(self, row: int, reason: str) -> None:
        self._passed_over[reason] += 1
        self._first_passed_over = self._first_passed_over or row

    def add(
        self,
        row: int,
        name: str,
        event: str,
        box: str,
        *,
        start: str = "",
        end: str = "",
        announced: str = "",
        terminal: str = "",
        vehicle: str = "",
        at_gate: bool = False,
    ) -> None:
        self._rows.append((row, (name, event, box, start, end, announced, "", terminal, vehicle, "1" * at_gate)))

    def withdraw(self, row: int, name: str, announced: str = "") -> None:
        self._rows.append((row, (name, "", "", "", "", announced, "cancelled")))

    def table(self) -> Table:
        if self._passed_over:
            reasons = [f"{count:,} {reason}" for reason, count in self._passed_over.most_common(_REASONS_NAMED)]
            listed = "; ".join(reasons) + "; …" * (len(self._passed_over) > _REASONS_NAMED)
            cause = f"here and below, reports are passed over: {listed}"
            self.problems.append(Problem("warning", self.file, self._first_passed_over, None, cause))
        messages = sorted(self.messages, key=lambda message: message.first_row)
        return Table(
            sorted(self._rows, key=lambda row: row[0]),
            self.problems,
            None,
            messages,
            self.changing_rows,
            is_broadcast=True,
        )
