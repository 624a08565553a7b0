"""From a file's tables to its reading."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple, get_args

from adapters import limits
from adapters.document import Document, Row, Table
from adapters.problems import InputRefused, Problem, quoted, refusal
from adapters.reading import Reading
from adapters.rows.body import Body
from adapters.rows.columns import Subject, unminded
from adapters.rows.cursor import Cursor
from adapters.rows.doubts import add_doubts
from adapters.rows.header import Header, find_header
from adapters.rows.names import Names
from adapters.rows.repeats import repeated_ids, respell_containers
from adapters.rows.unread import UnreadColumns, join_times_of_day
from models.events import EventKind
from models.port.site import Site
from models.times import Instant

_CELLS_OF_A_ROW = 5
"""A sheet with no header and a row this wide is more likely more of the table than a page of notes."""

_TELLING_COLUMNS = ("destination", "event", "status")
_ZONE_IN_TITLE = re.compile(r"\btimes?\b.{0,30}\b(utc|gmt)\b|\b(utc|gmt)\b.{0,3}\btimes\b", re.IGNORECASE)


class _Found(NamedTuple):
    table: Table
    header: Header | None
    first_rows: list[Row]
    other_rows: Iterator[Row]

    @property
    def is_whole(self) -> bool:
        return self.header is not None and not self.header.missing

    @property
    def likeness(self) -> int:
        return len(self.header.places) if self.header else 0

    @property
    def may_hold_rows(self) -> bool:
        return self.likeness > 1 or any(sum(map(bool, cells)) >= _CELLS_OF_A_ROW for _, cells in self.first_rows)


def read_tables(
    document: Document, tables: Iterable[Table], site: Site, arrival: Instant, expect: Subject | None
) -> Reading:
    found, notes = _choose(document, tables, expect)
    if found is None or not (found.first_rows or found.header):
        return Reading(document.name, problems=found.table.problems if found else [])
    file, table, header = document.name, found.table, _usable_header(document, found, expect)
    below = chain((row for row in found.first_rows if row[0] > header.row), found.other_rows)
    rows = list(islice((row for row in below if any(row[1])), limits.ROWS + 1))
    if len(rows) > limits.ROWS:
        raise refusal(file, limits.TOO_MANY_ROWS)
    join_times_of_day(header, rows)
    _refuse_doubled_columns(file, header, site)
    cursor, names, unread = Cursor(file, header, rows, site.zone), Names(site), UnreadColumns(header, rows, site)
    _check_rows_above(cursor, [row for row in found.first_rows if row[0] < header.row], names)
    reading = Reading(file, messages=table.messages, is_broadcast=table.is_broadcast)
    Body(cursor, names, unread, arrival).read_into(reading, rows, table.changing_rows)
    del rows
    if is_demand := header.subject == "demand":
        respell_containers(reading)
    notes += [*unread.problems(file), *_merged_amounts(file, header, table), *table.problems, *cursor.problems]
    notes += repeated_ids(reading, header.heading("task" if is_demand else "id"), is_demand)
    add_doubts(reading, header, site, arrival)
    reading.problems = sorted(notes + reading.problems, key=lambda problem: problem.row or 0)
    return reading


def _choose(document: Document, tables: Iterable[Table], expect: Subject | None) -> tuple[_Found | None, list[Problem]]:
    """The first table with a whole header, else the nearest to it; and a warning for each sheet that is passed over."""
    candidates = []
    for table in tables:
        rows = iter(table.rows)
        candidates.append(_Found(table, *find_header(rows, document.feed), rows))
        if candidates[-1].is_whole and not table.name:
            break
    whole = [found for found in candidates if found.is_whole]
    wanted = [found for found in whole if found.header and expect in (None, found.header.subject)] or whole
    chosen = wanted[0] if wanted else max(candidates, key=lambda f: (f.likeness, bool(f.first_rows)), default=None)
    others = [found for found in candidates if found is not chosen and found.may_hold_rows]
    passed_over = [quoted(found.table.name) for found in others if found.table.name]
    message = "{} also has rows, and is not read: only one table is. Send it as a file of its own"
    return chosen, [Problem("warning", document.name, None, None, message.format(name)) for name in passed_over]


def _usable_header(document: Document, found: _Found, expect: Subject | None) -> Header:
    header, file = found.header, document.name
    if header is None or (found.likeness < 2 and header.missing):
        first = quoted(", ".join(filter(None, found.first_rows[0][1][:20])))
        wanted = "id, event, target" if expect == "events" else "task, origin, destination, boxes, size, release, due"
        cure = "name the columns so, or map the sender's names with columns in a [[feeds]] entry"
        message = f"no header with the columns {wanted} is found (the file begins {first}): {cure}"
        raise InputRefused([Problem("error", file, None, None, message), *found.table.problems])
    if expect and header.subject != expect:
        raise refusal(file, f"the columns are those of {header.subject}, and {expect} is expected here")
    if ("task" if header.subject == "demand" else "id") in header.missing:
        causes = ((column, f"there is no {column} column: {header.advice(column)}") for column in header.missing)
        raise InputRefused(Problem("error", file, header.row or None, *cause) for cause in causes)
    return header


def _refuse_doubled_columns(file: str, header: Header, site: Site) -> None:
    if doubled := [header.heading(column) for column in header.doubled if column not in unminded(site)]:
        message = "two columns have this heading, and only one can be read: rename or remove the other"
        raise InputRefused(Problem("error", file, header.row or None, heading, message) for heading in doubled)


def _check_rows_above(cursor: Cursor, rows: list[Row], names: Names) -> None:
    """Titles are passed over, but not a row that a sort has put above the header, nor a word on the zone."""
    words = {word.casefold() for word in (*names.words, *get_args(EventKind), "cancelled")}
    for number, cells in rows:
        cursor.move_to(number, cells)
        is_named = cursor.written("task") or cursor.written("id")
        if is_named and any(cursor.written(c) and cursor.text(c).casefold() in words for c in _TELLING_COLUMNS):
            cursor.error(None, f"this row is above the header, which is row {cursor.header.row}: move it below")
        elif said := _ZONE_IN_TITLE.search(" ".join(cells)[:1000]):
            cure = 'put the zone in each heading, as "due (UTC)"'
            cursor.warn(None, f"a title says {quoted(said[0])}, and is not heeded: {cure}")


def _merged_amounts(file: str, header: Header, table: Table) -> Iterator[Problem]:
    for column in ("boxes", "teu", "weight"):
        if rows := [row for row in table.merged_down.get(header.places.get(column, -1), ()) if row > header.row]:
            message = "a cell is merged over several rows, and is read as the amount of each, not as their sum"
            yield Problem("warning", file, rows[0], header.heading(column), message)
