"""From a file's tables to its reading."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from adapters import limits
from adapters.document import Document, Row, Table
from adapters.problems import InputRefused, Problem, quoted, refusal
from adapters.reading import Entry, Reading
from adapters.rows.clock import NOT_BEFORE
from adapters.rows.columns import COLUMNS, Subject, plain, unminded
from adapters.rows.cursor import Cursor
from adapters.rows.doubts import doubts_about
from adapters.rows.events import event_of, withdrawal_of
from adapters.rows.header import Header, find_header
from adapters.rows.names import Names
from adapters.rows.tasks import cancellation_of, is_cancelling, task_of
from models.demand import Task
from models.events import Event
from models.port.site import Site
from models.times import Instant

_OPTIONAL = ("due", "announced", "priority", "train", "status", "start", "end")
_TOTAL = re.compile(r"(grand|sub)?(totals?|totaal|sum|summe|gesamt)")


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


def read_tables(
    document: Document, tables: Iterable[Table], site: Site, arrival: Instant, expect: Subject | None
) -> Reading:
    found, notes = _choose(document, tables, expect)
    if found is None or not (found.first_rows or found.header):
        return Reading(document.name, problems=found.table.problems if found else [])
    header = _usable_header(document, found, expect, site)
    below = chain((row for row in found.first_rows if row[0] > header.row), found.other_rows)
    rows = list(islice((row for row in below if any(row[1])), limits.ROWS + 1))
    if len(rows) > limits.ROWS:
        raise refusal(document.name, limits.TOO_MANY_ROWS)
    cursor = Cursor(document.name, header, rows, site.zone)
    names = Names(site)
    _refuse_rows_above(cursor, [row for row in found.first_rows if row[0] < header.row], names)
    entries = list(_entries(cursor, rows, names, arrival))
    if header.missing and (not entries or len(entries) < len(rows)) and (rows or "status" not in header.places):
        notes += _missing_columns(document.name, header)
    notes += _unread_columns(document.name, header)
    notes += doubts_about(document.name, header, entries, site, arrival)
    problems = [*notes, *found.table.problems, *cursor.problems, *_repeats(document.name, header, entries)]
    return Reading(document.name, entries, sorted(problems, key=lambda problem: problem.row or 0))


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
    passed_over = [quoted(found.table.name) for found in whole if found is not chosen and found.table.name]
    message = "{} also has a header, and is not read: only the first table is. Send it as a file of its own"
    return chosen, [Problem("warning", document.name, None, None, message.format(name)) for name in passed_over]


def _usable_header(document: Document, found: _Found, expect: Subject | None, site: Site) -> Header:
    header, file = found.header, document.name
    if header is None or (found.likeness < 2 and header.missing):
        first = quoted(", ".join(filter(None, found.first_rows[0][1][:20])))
        wanted = "id, event, target" if expect == "events" else "task, origin, destination, boxes, size, release, due"
        cure = "name the columns so, or map the sender's names with columns in a [[feeds]] entry"
        message = f"no header with the columns {wanted} is found (the file begins {first}): {cure}"
        raise InputRefused([Problem("error", file, None, None, message), *found.table.problems])
    if expect and header.subject != expect:
        raise refusal(file, f"the columns are those of {header.subject}, and {expect} is expected here")
    if doubled := [column for column in header.doubled if column not in unminded(site)]:
        message = "two columns have this heading, and only one can be read: rename or remove the other"
        raise InputRefused(Problem("error", file, header.row or None, header.heading(c), message) for c in doubled)
    return header


def _refuse_rows_above(cursor: Cursor, rows: list[Row], names: Names) -> None:
    """Titles are passed over, but not demand that a sort has put above the header."""
    for number, cells in rows:
        cursor.move_to(number, cells)
        if cursor.text("task") and cursor.text("destination") in names.words and cursor.text("release")[:1].isdigit():
            cursor.error(None, f"this row is above the header, which is row {cursor.header.row}: move it below")


def _entries(cursor: Cursor, rows: list[Row], names: Names, arrival: Instant) -> Iterator[Entry]:
    header = cursor.header
    is_whole, width = not header.missing, len(header.cells)
    # A separator typed in a last column of remarks shifts nothing that is read.
    ends_in_remarks = width - 1 not in header.places.values() and bool(header.cells[-1].strip())
    for number, cells in rows:
        cursor.move_to(number, cells)
        if _is_not_data(cursor, cells):
            continue
        if len(cells) > width and not ends_in_remarks and any(cell.strip() for cell in cells[width:]):
            cursor.error(
                None, f"the row has {len(cells)} cells and the header {width}: quote a cell that holds a separator"
            )
            continue
        announced = (cursor.time("announced", NOT_BEFORE) if cursor.has("announced") else None) or arrival
        news: Task | Event | None = None
        if is_cancelling(cursor):
            news = (cancellation_of if header.subject == "demand" else withdrawal_of)(cursor, announced)
        elif is_whole:
            news = (task_of if header.subject == "demand" else event_of)(cursor, names, announced)
        if news and not cursor.is_bad:
            yield Entry(number, news)


def _is_not_data(cursor: Cursor, cells: Sequence[str]) -> bool:
    """A blank row, the header again, a comment or a line of totals."""
    key = "event" if cursor.header.subject == "events" else "destination"
    if cursor.written(key) or cursor.written("status") or cursor.written("release"):
        return cells == cursor.header.cells
    first = next(filter(None, map(str.strip, cells)), None)
    if first and (first.startswith("#") or _TOTAL.fullmatch(plain(first))):
        cursor.warn(None, f"{quoted(first)} is taken for a comment or a total, and the row is passed over")
        return True
    return first is None or not "".join(cells).strip("-=+| ")


def _missing_columns(file: str, header: Header) -> Iterator[Problem]:
    for column in header.missing:
        yield Problem(
            "error", file, header.row or None, column, f"there is no {column} column: {header.advice(column)}"
        )


def _unread_columns(file: str, header: Header) -> Iterator[Problem]:
    for column in COLUMNS[header.subject]:
        if column in _OPTIONAL and column not in header.missing and header.suspect(column):
            message = f"no column is read as {column}: {header.advice(column)}"
            yield Problem("warning", file, header.row or None, column, message)


def _repeats(file: str, header: Header, entries: list[Entry]) -> Iterator[Problem]:
    """Where a file has no means to mark a revision, an id that comes twice is as likely a slip."""
    if header.subject != "demand" or header.gives("announced") or header.gives("status"):
        return
    last: dict[str, Entry] = {}
    for entry in entries:
        if earlier := last.get(entry.news.id):
            message = f"{quoted(entry.news.id)} is also on row {earlier.row}; this row replaces that one"
            yield Problem("warning", file, entry.row, header.heading("task"), message)
        last[entry.news.id] = entry
