"""A folder's stored history, and the ledger that it gives."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Self

from adapters.problems import refusal
from dispatcher.store.archive import Archive
from dispatcher.store.batches import Batches
from dispatcher.store.database import Database
from dispatcher.store.encoding import decode_state, encode_state
from dispatcher.store.feeds import Feeds
from dispatcher.store.messages import Messages
from dispatcher.store.settings import Settings
from models.demand import Task
from models.history.ledger import ArchivedTask, Ledger, woken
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
        self.archive = Archive(self.database)
        self.messages = Messages(self.database)
        self.settings = Settings(self.database)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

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
            archived = self.archive.named(fact.news.id for fact in facts if isinstance(fact.news, Task))
            draft = self.settings.draft
        return Ledger.replaying(since, woken(base, archived), facts, moves, draft)

    def save_compacted(self, ledger: Ledger, finished: Sequence[ArchivedTask]) -> None:
        with self.database.transaction():
            self.save_snapshot("base", ledger.since, ledger.base)
            self.archive.add(finished, ledger.since)
