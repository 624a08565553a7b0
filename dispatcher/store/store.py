"""A folder's stored history, and the ledger that it gives."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, Self

from adapters.problems import refusal
from dispatcher.store.batches import Batches
from dispatcher.store.database import Database
from dispatcher.store.encoding import decode, decode_state, encode, encode_state
from dispatcher.store.feeds import Feeds
from models.demand import Task
from models.history.ledger import ArchivedTask, Ledger, woken
from models.moves import Move
from models.port.site import Site
from models.state.state import State
from models.times import EPOCH, Instant

SnapshotName = Literal["base", "origin"]
"""`base` is where the ledger's replay begins, and `origin` where the stored history does."""


class Store:
    def __init__(self, folder: Path, *, write: bool = False, durable: bool = True) -> None:
        self.folder = folder
        self.database = Database(folder / "state.db", write=write, durable=durable)
        self.feeds = Feeds(self.database)
        self.batches = Batches(self.database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    def setting(self, name: str) -> Any:
        return json.loads(self.database.value("SELECT value FROM settings WHERE name = ?", name) or "null")

    def set(self, name: str, value: object) -> None:
        self.database.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, json.dumps(value))

    @property
    def is_new(self) -> bool:
        return not self.database.value("SELECT count(*) FROM snapshots")

    def begin(self, site: Site) -> None:
        with self.database.transaction():
            self.save_snapshot("origin", EPOCH, State(site))
            self.save_snapshot("base", EPOCH, State(site))

    def snapshot(self, name: SnapshotName) -> tuple[Instant, State]:
        rows = self.database.rows("SELECT since, body FROM snapshots WHERE name = ?", name)
        if not rows:
            raise refusal(self.folder, "nothing has been planned in this folder yet")
        return rows[0][0], decode_state(rows[0][1])

    def save_snapshot(self, name: SnapshotName, since: Instant, state: State) -> None:
        self.database.run("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?)", name, since, encode_state(state))

    def ledger(self) -> Ledger:
        with self.database.transaction(write=False):
            since, base = self.snapshot("base")
            facts, moves = self.feeds.facts(since), self.batches.standing(since)
            dormant = self.dormant(fact.news.id for fact in facts if isinstance(fact.news, Task))
            draft = decode(list[Move], self.database.value("SELECT value FROM settings WHERE name = 'draft'") or "[]")
        return Ledger.replaying(since, woken(base, dormant), facts, moves, draft)

    def save_draft(self, draft: Sequence[Move]) -> None:
        self.database.run("INSERT OR REPLACE INTO settings VALUES ('draft', ?)", encode(list(draft)))

    def save_compacted(self, ledger: Ledger, dormant: Sequence[ArchivedTask]) -> None:
        rows = [(task.visit.task.id, ledger.since, encode(task)) for task in dormant]
        with self.database.transaction():
            self.save_snapshot("base", ledger.since, ledger.base)
            self.database.run_many("INSERT OR REPLACE INTO dormant VALUES (?, ?, ?)", rows)

    def dormant(self, tasks: Iterable[str]) -> list[ArchivedTask]:
        query = "SELECT body FROM dormant WHERE task IN (SELECT value FROM json_each(?))"
        return [decode(ArchivedTask, body) for (body,) in self.database.rows(query, json.dumps(list(tasks)))]
