"""One row at a time: its cells by column, and the problems found in it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import tzinfo
from typing import Any, Literal, TypeVar

from adapters.document import Row
from adapters.problems import Problem
from adapters.rows.cells import BadCell, is_blank, is_tidy, tidy
from adapters.rows.clock import SPAN_START, Clock, Sense
from adapters.rows.columns import TIMES
from adapters.rows.header import Header
from models.times import Instant

Value = TypeVar("Value")


class Cursor:
    """A bad cell is noted and reads as None, so that one pass finds all that is wrong with a row."""

    def __init__(self, file: str, header: Header, rows: Sequence[Row], zone: tzinfo) -> None:
        self.header = header
        self.problems: list[Problem] = []
        self.number = 0
        self.cells: Sequence[str] = ()
        self.is_bad = False
        self._file = file
        self._places, self._last_place = list(header.places.items()), max(header.places.values(), default=0)
        self._written: dict[str, str] = {}
        self._texts: dict[str, str] = {}
        self._defaults = {column: str(value) for column, value in header.feed.defaults.items()}
        self._site_zone = zone
        self._zones = {column: header.zone(column) or zone for column in TIMES}
        self._clock = Clock(header.feed.date_order, _times_in(rows, header), zone)
        self._known: dict[str, dict[str | None, Any]] = defaultdict(dict)
        self._doubts: set[str] = set()

    def move_to(self, number: int, cells: Sequence[str]) -> None:
        self.number, self.cells, self.is_bad = number, cells, False
        width = len(cells)
        clean = str.strip if is_tidy("".join(cells)) else tidy
        places = self._places if width > self._last_place else [item for item in self._places if item[1] < width]
        self._written = {column: clean(cell) for column, place in places if (cell := cells[place])}
        for column, place in self.header.clock_places.items():
            if place < width and (clock := tidy(cells[place])):
                day = self._written.get(column, "").removesuffix(" 00:00:00")
                self._written[column] = f"{day} {clock}".strip()
        self._texts = self._written
        if self._defaults:
            self._texts = self._defaults | {column: text for column, text in self._written.items() if text}

    def text(self, column: str) -> str:
        return self._texts.get(column, "")

    def written(self, column: str) -> bool:
        """Whether the row itself, and not a default, fills the column."""
        return bool(self._written.get(column))

    def gives(self, column: str) -> bool:
        """Whether the row itself has a value for the column."""
        return not is_blank(self._written.get(column, ""))

    def has(self, column: str) -> bool:
        return column in self._texts and not is_blank(self._texts[column])

    def read(self, column: str, reader: Callable[[str], Value]) -> Value | None:
        text = self._texts.get(column)
        try:
            if not text:
                raise BadCell(f"the {column} is missing")
            return reader(text)
        except BadCell as bad:
            self.error(column, str(bad))
            return None

    def read_repeating(self, column: str, reader: Callable[[str], Value]) -> Value | None:
        """As `read`, for a column whose values recur: each is worked out once."""
        known, text = self._known[column], self._texts.get(column)
        value: Value | None = known.get(text)
        if value is None:
            value = known[text] = self.read(column, reader)
        return value

    def time(self, column: str, sense: Sense) -> Instant | None:
        zone = self._zones[column]
        if at := self._clock.read_plain(self._texts.get(column, ""), zone):
            return at
        timed = self.read(column, lambda text: self._clock.read(text, sense, zone))
        if timed is None:
            return None
        if timed.warning:
            self.warn(column, timed.warning)
        if timed.doubt and timed.doubt not in self._doubts:
            self._doubts.add(timed.doubt)
            self.warn(column, f"here and below, {timed.doubt}")
        return timed.at

    def dated_time(self, column: str) -> Instant | None:
        """The cell's time if it is a sound one with a date. Nothing is noted."""
        with suppress(BadCell):
            return self._clock.read(self.text(column), SPAN_START, self._zones[column]).at
        return None

    def is_in_site_time(self, column: str) -> bool:
        return self._zones[column] is self._site_zone

    @contextmanager
    def trial(self, stand_ins: Mapping[str, str]) -> Iterator[list[str]]:
        """Within, `stand_ins` fill empty cells, and what is read leaves no trace. Then the list holds its errors."""
        errors: list[str] = []
        noted, was_bad, doubts, texts = len(self.problems), self.is_bad, set(self._doubts), self._texts
        self._texts = {**stand_ins, **{column: text for column, text in texts.items() if text}}
        yield errors
        errors += (problem.message for problem in self.problems[noted:] if problem.level == "error")
        del self.problems[noted:]
        self.is_bad, self._doubts, self._texts = was_bad, doubts, texts

    def error(self, column: str | None, message: str) -> None:
        self.is_bad = True
        self._note("error", column, message)

    def warn(self, column: str | None, message: str) -> None:
        self._note("warning", column, message)

    def _note(self, level: Literal["error", "warning"], column: str | None, message: str) -> None:
        self.problems.append(Problem(level, self._file, self.number, column and self.header.heading(column), message))


def _times_in(rows: Sequence[Row], header: Header) -> Iterator[str]:
    places = [header.places[column] for column in TIMES if column in header.places]
    return (cells[place] for _, cells in rows for place in places if place < len(cells))
