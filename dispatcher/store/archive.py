"""The tasks that have left the working state."""

import json
from collections.abc import Callable, Iterable, Sequence

from dispatcher.store.database import Database
from dispatcher.store.encoding import decode, encode
from models.history.ledger import ArchivedTask
from models.ids import identity
from models.times import Instant


class Archive:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, tasks: Sequence[ArchivedTask], since: Instant) -> None:
        rows = [(task.visit.task.id, since, encode(task), identity(task.visit.task.id)) for task in tasks]
        self._database.run_many("INSERT OR REPLACE INTO dormant VALUES (?, ?, ?, ?)", rows)

    def named(self, tasks: Iterable[str]) -> list[ArchivedTask]:
        return self._where("task IN (SELECT value FROM json_each(?))", json.dumps(list(tasks)))

    def spellings(self, identities: Iterable[str]) -> list[str]:
        query = "SELECT task FROM dormant WHERE identity IN (SELECT value FROM json_each(?)) ORDER BY since DESC"
        return [task for (task,) in self._database.rows(query, json.dumps(list(identities)))]

    def rewrite(self, changed: Callable[[ArchivedTask], ArchivedTask]) -> None:
        query, last = "SELECT rowid, body FROM dormant WHERE rowid > ? ORDER BY rowid LIMIT 1000", 0
        while rows := self._database.rows(query, last):
            bodies = [(encode(changed(decode(ArchivedTask, body))), number) for number, body in rows]
            self._database.run_many("UPDATE dormant SET body = ? WHERE rowid = ?", bodies)
            last = rows[-1][0]

    def matching(self, text: str, limit: int) -> list[ArchivedTask]:
        """Those whose id holds `text`, letter case aside. The latest first."""
        return self._where("instr(lower(task), lower(?)) ORDER BY since DESC LIMIT ?", text, limit)

    def in_port_during(self, start: Instant, end: Instant) -> list[ArchivedTask]:
        """Those that were released by `end`, and still in the working state at `start`."""
        return self._where("since > ? AND json_extract(body, '$.visit.task.release') <= ?", start, end)

    def all(self) -> list[ArchivedTask]:
        return self._where("true")

    def _where(self, clause: str, *values: object) -> list[ArchivedTask]:
        rows = self._database.rows(f"SELECT body FROM dormant WHERE {clause}", *values)
        return [decode(ArchivedTask, body) for (body,) in rows]
