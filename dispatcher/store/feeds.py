"""The files that came in, their problems, and the facts they brought."""

import json
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from adapters.problems import Problem
from adapters.reading import Reading
from dispatcher.store.database import Database
from dispatcher.store.encoding import Kind, decode, decode_news, encode, kind_of
from models.demand import Task
from models.events import Event
from models.history.facts import Fact, Row
from models.port.site import Site
from models.times import NEVER, Instant

_NAMED = "kind = ? AND name IN (SELECT value FROM json_each(?))"


class Waiting(NamedTuple):
    """A stored row that the dispatcher has not taken in yet."""

    number: int
    news: Row


class FileRecord(NamedTuple):
    number: int
    name: str
    source: str
    arrived: Instant
    taken: int
    rejected: int


class Feeds:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, reading: Reading, source: str, arrived: Instant) -> int:
        """Returns the file's number."""
        rejected = len({problem.row for problem in reading.problems if problem.level == "error"})
        with self._database.transaction():
            file = self._database.run(
                "INSERT INTO files (name, source, arrived, taken, rejected) VALUES (?, ?, ?, ?, ?)",
                *(_storable(reading.file), source, arrived, len(reading.entries), rejected),
            )
            self._database.run_many(
                "INSERT INTO facts (kind, name, announced, file, row, body) VALUES (?, ?, ?, ?, ?, ?)",
                [(kind_of(news), news.id, news.announced, file, row, encode(news)) for row, news in reading.entries],
            )
            self._database.run_many(
                "INSERT INTO problems VALUES (?, ?, ?, ?, ?)",
                [
                    (file, p.level, p.row, p.column and _storable(p.column), _storable(p.message))
                    for p in reading.problems
                ],
            )
        return file

    def add_site(self, site: Site, known: Instant) -> None:
        self._database.run(
            "INSERT INTO facts (kind, name, announced, known, turn, body)"
            " VALUES ('site', ?1, ?2, ?2, (SELECT coalesce(max(turn), 0) + 1 FROM facts), ?3)",
            *(site.name, known, encode(site)),
        )

    def next_announcement(self) -> Instant | None:
        at: Instant | None = self._database.value("SELECT min(announced) FROM facts WHERE known IS NULL")
        return at

    def waiting(self, announced_by: Instant) -> list[Waiting]:
        """In the order in which they override each other."""
        query = "SELECT id, kind, body FROM facts WHERE known IS NULL AND announced <= ? ORDER BY announced, id"
        return [Waiting(n, _decode_row(kind, body)) for n, kind, body in self._database.rows(query, announced_by)]

    def waiting_names(self, kind: Kind) -> list[str]:
        query = (
            "SELECT name FROM facts INDEXED BY facts_by_time WHERE known IS NULL AND kind = ?"
            " GROUP BY name ORDER BY min(id)"
        )
        return [name for (name,) in self._database.rows(query, kind)]

    def waiting_rows(self, kind: Kind, names: Iterable[str]) -> list[Row]:
        query = (
            f"SELECT body FROM facts INDEXED BY facts_by_time WHERE known IS NULL AND {_NAMED} ORDER BY announced, id"
        )
        return [_decode_row(kind, body) for (body,) in self._database.rows(query, kind, json.dumps(list(names)))]

    def last_taken(self, kind: Kind, names: Iterable[str]) -> list[Row]:
        """For each id, the last whole row and the last cancellation that were taken in. The earlier comes first."""
        query = (
            "SELECT body, max(turn) AS last FROM facts INDEXED BY facts_taken_by_name"
            f" WHERE turn IS NOT NULL AND {_NAMED} GROUP BY name, json_extract(body, '$.cancelled') ORDER BY last"
        )
        return [_decode_row(kind, body) for body, _ in self._database.rows(query, kind, json.dumps(list(names)))]

    def last_reports(self, names: Iterable[str]) -> list[Event]:
        """For each id, the report that tracking has stored with its move, unless a row has withdrawn it since."""
        query = (
            "SELECT (SELECT iif(turn IS NULL, body, NULL) FROM facts INDEXED BY facts_by_name WHERE kind = 'event'"
            " AND name = value AND known IS NOT NULL ORDER BY announced DESC, id DESC LIMIT 1) FROM json_each(?)"
        )
        events = (decode(Event, body) for (body,) in self._database.rows(query, json.dumps(list(names))) if body)
        return [event for event in events if event.is_tracking_report and not event.cancelled]

    def last_announced(self, kind: Kind, names: Iterable[str]) -> dict[str, Instant]:
        # A feed that repeats its list leaves thousands of rows under one id, and this reads only the last.
        query = (
            "SELECT value, (SELECT coalesce(max(announced), 0) FROM facts WHERE kind = ? AND name = value)"
            " FROM json_each(?)"
        )
        return dict(self._database.rows(query, kind, json.dumps(list(names))))

    def has_waiting_report(self) -> bool:
        """Whether an event about a move is still to be taken in."""
        query = "SELECT 1 FROM facts WHERE known IS NULL AND kind = 'event' AND json_extract(body, '$.kind') IN (?, ?)"
        return bool(self._database.value(query, "move_failed", "move_late"))

    def mark_known(self, taken: Sequence[Waiting], overridden: Sequence[Waiting], known: Instant) -> None:
        """Rows that a later one overrode before they could matter are kept, but never replayed."""
        last: int = self._database.value("SELECT coalesce(max(turn), 0) FROM facts")
        marks: list[tuple[object, ...]] = [(known, last + n, row.number) for n, row in enumerate(taken, 1)]
        marks += [(known, None, row.number) for row in overridden]
        self._database.run_many("UPDATE facts SET known = ?, turn = ? WHERE id = ?", marks)

    def place_of(self, fact_number: int) -> tuple[int, int | None]:
        """The number of a stored row's file, and its row in that."""
        ((file, row),) = self._database.rows("SELECT file, row FROM facts WHERE id = ?", fact_number)
        return file, row

    def note(self, fact_number: int, message: str) -> Problem:
        """Record a warning about a stored row."""
        query = "SELECT file, files.name, row FROM facts JOIN files ON files.id = file WHERE facts.id = ?"
        ((file, name, row),) = self._database.rows(query, fact_number)
        self._database.run("INSERT INTO problems VALUES (?, 'warning', ?, NULL, ?)", file, row, message)
        return Problem("warning", name, row, None, message)

    def facts(self, since: Instant, before: Instant = NEVER, kind: str | None = None) -> list[Fact]:
        query = (
            "SELECT known, kind, body FROM facts WHERE known >= ? AND known < ? AND kind = coalesce(?, kind)"
            " AND turn IS NOT NULL ORDER BY turn"
        )
        return [Fact(known, decode_news(*news)) for known, *news in self._database.rows(query, since, before, kind)]

    def events_before(self, known: Instant) -> list[Event]:
        """In the order in which they override each other."""
        query = (
            "SELECT body FROM facts WHERE kind = 'event' AND turn IS NOT NULL AND known < ? ORDER BY announced, turn"
        )
        return [decode(Event, body) for (body,) in self._database.rows(query, known)]

    def event_rows(self, name: str, known_by: Instant) -> list[Event]:
        """The last rows of one id, the latest first. Reports are among them, though they are never replayed."""
        query = "SELECT body FROM facts INDEXED BY facts_by_name WHERE kind = 'event' AND name = ? AND known <= ?"
        rows = self._database.rows(f"{query} ORDER BY announced DESC, id DESC LIMIT 3", name, known_by)
        return [decode(Event, body) for (body,) in rows]

    def last_words_of(self, file_name: str, since: Instant) -> list[tuple[Task, Task | None]]:
        """The demand rows of posted files so named that no other has followed, each with the row that it replaced."""
        query = (
            "SELECT body, (SELECT body FROM facts WHERE kind = 'task' AND name = own.name AND id != own.id"
            " AND known IS NOT NULL"
            " AND NOT (json_extract(body, '$.cancelled') AND json_extract(own.body, '$.cancelled'))"
            " ORDER BY announced DESC, id DESC LIMIT 1)"
            " FROM facts AS own INDEXED BY facts_by_time WHERE known >= ?2 AND kind = 'task'"
            " AND file IN (SELECT id FROM files WHERE name = ?1 AND source = 'api')"
            " AND NOT EXISTS (SELECT 1 FROM facts WHERE kind = 'task' AND name = own.name AND known IS NOT NULL"
            " AND (announced, id) > (own.announced, own.id)) ORDER BY id"
        )
        rows = self._database.rows(query, file_name, since)
        return [(decode(Task, row), earlier and decode(Task, earlier)) for row, earlier in rows]

    def has_later_row(self, row: Row) -> bool:
        """Whether a row with its id that was announced later is known, if only as a repeat."""
        query = (
            "SELECT 1 FROM facts INDEXED BY facts_by_name"
            " WHERE kind = ? AND name = ? AND announced > ? AND known IS NOT NULL LIMIT 1"
        )
        return bool(self._database.value(query, kind_of(row), row.id, row.announced))

    def last_known(self) -> Instant:
        at: Instant = self._database.value("SELECT coalesce(max(known), 0) FROM facts")
        return at

    def last_arrival(self) -> Instant:
        at: Instant = self._database.value("SELECT arrived FROM files ORDER BY id DESC LIMIT 1") or 0
        return at

    def last_arrivals(self) -> dict[str, Instant]:
        """By source. A file that was refused whole is no sign of a working feed."""
        query = "SELECT source, max(arrived) FROM files WHERE taken > 0 OR rejected = 0 GROUP BY source"
        return dict(self._database.rows(query))

    def names_task(self, task: str) -> bool:
        return bool(self._database.value("SELECT 1 FROM facts WHERE kind = 'task' AND name = ? LIMIT 1", task))

    def files(self, limit: int) -> list[FileRecord]:
        """The latest first."""
        return [FileRecord(*row) for row in self._database.rows("SELECT * FROM files ORDER BY id DESC LIMIT ?", limit)]

    def rejected_since(self, arrived: Instant) -> list[FileRecord]:
        """The latest first. A file is mended by a later one of its name that has rows and no error.

        Bodies that were posted with no name have nothing to do with each other.
        """
        query = "SELECT * FROM files WHERE arrived >= ? ORDER BY id DESC"
        mended, found = set[str](), []
        for file in map(FileRecord._make, self._database.rows(query, arrived)):
            if file.rejected and file.name not in mended:
                found.append(file)
            elif file.taken and (file.source, file.name) != ("api", "posted"):
                mended.add(file.name)
        return found

    def first_error(self, file: FileRecord) -> Problem | None:
        query = "SELECT row, field, message FROM problems WHERE file = ? AND level = 'error' ORDER BY rowid LIMIT 1"
        return next((Problem("error", file.name, *row) for row in self._database.rows(query, file.number)), None)

    def problems(self, file: FileRecord, limit: int) -> list[Problem]:
        query = "SELECT level, row, field, message FROM problems WHERE file = ? ORDER BY rowid LIMIT ?"
        rows = self._database.rows(query, file.number, limit)
        return [Problem(level, file.name, row, column, message) for level, row, column, message in rows]


def _decode_row(kind: Kind, body: str) -> Row:
    return decode(Task, body) if kind == "task" else decode(Event, body)


def _storable(text: str) -> str:
    """A file's name, and so a message about it, may hold bytes that are not UTF-8."""
    return text.encode(errors="replace").decode()
