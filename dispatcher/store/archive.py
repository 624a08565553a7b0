"""The tasks that have left the working state."""

import json
from collections.abc import Iterable, Sequence

from dispatcher.store.database import Database
from dispatcher.store.encoding import decode, encode
from models.history.ledger import ArchivedTask
from models.times import Instant


class Archive:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, tasks: Sequence[ArchivedTask], since: Instant) -> None:
        rows = [(task.visit.task.id, since, encode(task)) for task in tasks]
        self._database.run_many("INSERT OR REPLACE INTO dormant VALUES (?, ?, ?)", rows)

    def named(self, tasks: Iterable[str]) -> list[ArchivedTask]:
        return self._where("task IN (SELECT value FROM json_each(?))", json.dumps(list(tasks)))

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
