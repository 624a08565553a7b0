"""The rows below a header, one at a time: each is news, is passed over with a reason, or is refused."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from adapters.document import Row
from adapters.problems import quoted
from adapters.reading import Entry, Reading, Revision
from adapters.rows.clock import NOT_BEFORE
from adapters.rows.columns import COLUMNS, plain, spellings
from adapters.rows.cursor import Cursor
from adapters.rows.events import event_of, event_revision_of, withdrawal_of
from adapters.rows.names import Names
from adapters.rows.tasks import cancellation_of, is_cancelling, task_of, task_revision_of
from adapters.rows.unread import UnreadColumns
from models.demand import Task
from models.events import Event
from models.times import Instant

News = TypeVar("News", Task, Event)

_TOTAL = re.compile(r"(grand|sub|eind|zwischen)?(totals?|totaal|totaux|sum|som|summe|gesamt)(\d.*|boxes|teu)?")
_PLAIN_NUMBER = re.compile(r"[\d .,]+")
_HEADINGS_OF_A_HEADER = 3


class Body:
    def __init__(self, row: Cursor, names: Names, unread: UnreadColumns, arrival: Instant) -> None:
        self._row, self._names, self._unread, self._arrival = row, names, unread, arrival
        self._header = header = row.header
        self._missing = header.missing
        self._is_demand = header.subject == "demand"
        self._plain = lru_cache(1000)(lambda cell: plain(cell[:200]))
        self._headings = {name for columns in COLUMNS.values() for column in columns for name in spellings(column)}
        self._headings |= {self._plain(header.cells[place]) for place in header.places.values()}
        # A separator typed in a last column of remarks shifts nothing that is read.
        self._ends_in_remarks = header.is_unread(len(header.cells) - 1) and bool(header.cells[-1].strip())
        lacks = "; ".join(f"there is no {column} column: {header.advice(column)}" for column in self._missing)
        self._why_not_whole = f"the row cannot make one, as {lacks}"

    def read_into(self, reading: Reading, rows: Sequence[Row], changing: Mapping[int, Mapping[str, str]]) -> None:
        """The `changing` rows give only what changes, whatever columns the table has."""
        row, has_unread = self._row, bool(self._unread)
        for number, cells in rows:
            row.move_to(number, cells)
            if self._is_not_data():
                continue
            noted = len(row.problems)
            news = self._news(changing.get(number))
            if news and has_unread and not row.is_bad and (isinstance(news, Revision) or not news.cancelled):
                self._unread.judge(row, news)
            if (row.is_bad or self._missing) and self._is_a_header(cells):
                del row.problems[noted:]
                if not self._is_this_header(cells):
                    row.error(None, "another header begins here, and no row below is read: send them as a file apart")
                    return
            elif isinstance(news, Revision) and not row.is_bad:
                reading.revisions.append(news)
            elif isinstance(news, Task | Event) and not row.is_bad:
                reading.entries.append(Entry(number, news))

    def _news(self, stand_ins: Mapping[str, str] | None) -> Task | Event | Revision | None:
        row, width = self._row, len(self._header.cells)
        if len(row.cells) > width and not self._ends_in_remarks and any(map(str.strip, row.cells[width:])):
            cure = "quote a cell that holds a separator, and give each column a heading"
            row.error(None, f"the row has {len(row.cells)} cells and the header {width}: {cure}")
            return None
        announced = (row.time("announced", NOT_BEFORE) if row.has("announced") else None) or self._arrival
        if is_cancelling(row):
            return (cancellation_of if self._is_demand else withdrawal_of)(row, announced)
        if not self._missing and stand_ins is None:
            return (task_of if self._is_demand else event_of)(row, self._names, announced)
        if self._is_demand:
            task = self._by_itself(task_of, announced, stand_ins or {})
            return task_revision_of(row, self._names, announced, task)
        event = self._by_itself(event_of, announced, stand_ins or {})
        return event_revision_of(row, self._names, announced, event)

    def _by_itself(
        self, read: Callable[[Cursor, Names, Instant], News | None], announced: Instant, stand_ins: Mapping[str, str]
    ) -> News | str:
        """What a revising row is for an id that is not known. Boxes aboard an arrival need no release column."""
        if self._missing not in ([], ["release"]):
            return self._why_not_whole
        with self._row.trial(stand_ins) as errors:
            news = read(self._row, self._names, announced)
            if news and self._unread:
                self._unread.judge(self._row, news)
        if news and not errors:
            return news
        is_for_want_of_release = self._missing and not self._row.has("release") and len(errors) == 1
        return self._why_not_whole if is_for_want_of_release else f"the row cannot make one: {'; '.join(errors)}"

    def _is_not_data(self) -> bool:
        """A blank row, a rule, a comment or a line of totals."""
        row = self._row
        if (
            row.written("destination" if self._is_demand else "event")
            or row.written("status")
            or row.written("release")
        ):
            return False
        filled = list(filter(None, map(str.strip, row.cells)))
        if not "".join(filled).strip("-=+|_ "):
            return True
        is_bare_sum = not row.written("task") and self._is_demand and all(map(_PLAIN_NUMBER.fullmatch, filled))
        is_comment = filled[0].startswith("#") and not (self._missing and len(filled) > 1)
        if is_bare_sum or is_comment or any(_TOTAL.fullmatch(self._plain(cell)) for cell in filled[:2]):
            row.warn(None, f"{quoted(filled[0])} is taken for a comment or a total, and the row is passed over")
            return True
        return False

    def _is_a_header(self, cells: Sequence[str]) -> bool:
        wanted = min(_HEADINGS_OF_A_HEADER, len(self._header.places))
        return len({self._plain(cell) for cell in cells if cell[:1].isalpha()} & self._headings) >= wanted

    def _is_this_header(self, cells: Sequence[str]) -> bool:
        """As on each page of a report, or the second line of a heading: no column that is read has moved."""
        for place, cell in enumerate(cells):
            name = self._plain(cell)
            if name in self._headings and [name] != [self._plain(c) for c in self._header.cells[place : place + 1]]:
                return False
        return True
