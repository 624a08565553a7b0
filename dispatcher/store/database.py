"""Opening `state.db`, and its transactions."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from adapters.problems import refusal
from dispatcher.store.schema import APPLICATION_ID, FORMAT, MIGRATIONS

_BUSY_SECONDS = 30


class Database:
    """One connection, which any thread may use.

    It keeps a rollback journal and no write-ahead log: the database is then one whole file at rest, and
    no two connections can checkpoint at once.
    """

    def __init__(self, path: Path, *, write: bool, durable: bool = True) -> None:
        if not write and not path.is_file():
            raise refusal(path.parent, "there is no state.db here: name the folder of a service or a simulation")
        self.path = path
        self._lock = threading.RLock()
        try:
            self._connection = sqlite3.connect(
                path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise refusal(path, f"it cannot be opened ({error}): check the folder and its permissions") from None
        try:
            self._prepare(write, durable)
        except BaseException:
            self.close()
            raise

    def _prepare(self, write: bool, durable: bool) -> None:
        try:
            version = self._format(write)
        except sqlite3.DatabaseError as error:
            raise refusal(self.path, f"it is damaged or unreadable ({error}): restore it from a backup") from None
        if version < FORMAT and not write:
            # Only the service changes a file. A reader migrates a private copy, which SQLite deletes when it closes.
            copy = sqlite3.connect("", isolation_level=None, check_same_thread=False)
            self.copy_into(copy)
            self._connection.close()
            self._connection = copy
        self.run("PRAGMA foreign_keys = ON")
        self.run(f"PRAGMA synchronous = {'EXTRA' if durable else 'OFF'}")
        if version < FORMAT:
            with self.transaction():
                for migrate in MIGRATIONS[self.value("PRAGMA user_version") :]:
                    migrate(self._connection)
                self.run(f"PRAGMA application_id = {APPLICATION_ID}")
                self.run(f"PRAGMA user_version = {FORMAT}")
        if not write:
            self.run("PRAGMA query_only = ON")

    def _format(self, write: bool) -> int:
        version: int = self.value("PRAGMA user_version")
        is_empty = not self.value("SELECT count(*) FROM sqlite_master")
        if self.value("PRAGMA application_id") != APPLICATION_ID and not (is_empty and write):
            raise refusal(self.path, "it is not a database of itt-dispatcher: move it away, or use another folder")
        if version > FORMAT:
            raise refusal(self.path, f"it has format {version}, and this release reads up to {FORMAT}: upgrade")
        if write and (damage := self.value("PRAGMA quick_check(1)")) != "ok":
            raise sqlite3.DatabaseError(" ".join(damage.split()))
        return version

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def copy_into(self, other: sqlite3.Connection) -> None:
        with self._lock:
            self._connection.backup(other)

    @contextmanager
    def transaction(self, *, write: bool = True) -> Iterator[None]:
        """All or nothing, and one view of the data. An inner transaction is part of the outer one."""
        with self._lock:
            if self._connection.in_transaction:
                yield
                return
            self._connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            try:
                yield
                self._connection.commit()
            except BaseException:
                self._connection.rollback()
                raise

    def run(self, statement: str, *values: object) -> int:
        """Returns the id of the row that it inserted, if any."""
        with self._lock:
            return self._connection.execute(statement, values).lastrowid or 0

    def run_many(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        with self._lock:
            self._connection.executemany(statement, rows)

    def rows(self, query: str, *values: object) -> list[Any]:
        with self._lock:
            return self._connection.execute(query, values).fetchall()

    def value(self, query: str, *values: object) -> Any:
        """The first cell, or None."""
        rows = self.rows(query, *values)
        return rows[0][0] if rows else None
