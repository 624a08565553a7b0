"""What the messages of earlier files said, for those that repeat, replace or cancel them."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from dispatcher.store.database import Database
from models.times import Instant

Key = tuple[str, str]
"""The kind of a row, `task` or `event`, and its id."""


class Listing(NamedTuple):
    """The last message that named a task or an event."""

    sender: str
    documents: tuple[str, ...]
    arrived: Instant


class Messages:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self, sent: Mapping[tuple[str, str], Iterable[str]], listed: Mapping[Key, Listing | None], arrived: Instant
    ) -> None:
        """`sent` has, by sender and transmission, the ids that were taken. A listing of None ends the one before."""
        run_many = self._database.run_many
        rows = [(*key, arrived, json.dumps(sorted(taken))) for key, taken in sent.items()]
        run_many("INSERT OR REPLACE INTO transmissions VALUES (?, ?, ?, ?)", rows)
        run_many("DELETE FROM listings WHERE kind = ? AND name = ?", list(listed))
        run_many(
            "INSERT INTO listings VALUES (?, ?, ?, ?, ?)",
            [
                (*key, listing.sender, document, listing.arrived)
                for key, listing in listed.items()
                if listing
                for document in listing.documents or [None]
            ],
        )

    def taken_from(self, sender: str, transmission: str) -> set[str] | None:
        """None if the transmission never came."""
        query = "SELECT taken FROM transmissions WHERE sender = ? AND transmission = ?"
        taken = self._database.value(query, sender, transmission)
        return None if taken is None else set(json.loads(taken))

    def listed_in(self, kind: str, sender: str, document: str) -> list[str]:
        query = "SELECT name FROM listings WHERE sender = ? AND document = ? AND kind = ? ORDER BY rowid"
        return [name for (name,) in self._database.rows(query, sender, document, kind)]

    def listing(self, key: Key) -> Listing | None:
        rows = self._database.rows("SELECT sender, arrived, document FROM listings WHERE kind = ? AND name = ?", *key)
        documents = tuple(document for *_, document in rows if document is not None)
        return Listing(rows[0][0], documents, rows[0][1]) if rows else None
