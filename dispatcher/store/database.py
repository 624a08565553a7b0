"""Opening `state.db`, and its transactions."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from adapters.problems import refusal
from dispatcher.store.schema import APPLICATION_ID, FORMAT, MIGRATIONS

_BUSY_SECONDS = 30


class Database:
    """One connection, which any thread may use.

    From its first write it keeps a write-ahead log, so that no reader can hold up a commit. The log is emptied
    after each commit, and ended on closing: `state.db` is one whole file, which a backup can replace. Only one
    process ever writes, as before SQLite 3.51.3 a checkpoint beside another connection's write could do damage.
    """

    def __init__(self, path: Path, *, write: bool, durable: bool = True) -> None:
        if not write and not path.is_file():
            raise refusal(path.parent, "there is no state.db here: name the folder of a service or a simulation")
        self.path = path
        self._lock = threading.RLock()
        self._durable = durable
        self._wants_a_log = self._has_a_log = False
        try:
            self._connection = sqlite3.connect(
                path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False
            )
        except sqlite3.Error as error:
            raise refusal(path, f"it cannot be opened ({error}): check the folder and its permissions") from None
        try:
            with self._naming_faults():
                self._prepare(write, durable)
        except BaseException:
            self.close()
            raise
        self._wants_a_log = write  # Not yet: a file that is refused must be left as it is.

    @contextmanager
    def _naming_faults(self) -> Iterator[None]:
        """A refusal stops the service for good, so it is only for what no later try can mend."""
        try:
            yield
        except sqlite3.DatabaseError as error:
            code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
            if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise refusal(self.path, f"it is damaged or unreadable ({error}): restore it from a backup") from None
            if code in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM):
                raise refusal(self.path, f"it cannot be used ({error}): check the folder and its permissions") from None
            if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
                advice = "another program has locked it, and it is not damaged: close that program"
                raise sqlite3.OperationalError(f"{self.path}: {advice}") from None
            raise sqlite3.OperationalError(f"{self.path}: {error}") from None

    def _prepare(self, write: bool, durable: bool) -> None:
        version = self._format(write)
        if version < FORMAT and not write:
            # Only the service changes a file. A reader migrates a private copy, which SQLite deletes when it closes.
            copy = sqlite3.connect("", isolation_level=None, check_same_thread=False)
            self.copy_into(copy)
            self._connection.close()
            self._connection = copy
        self.rows("PRAGMA foreign_keys = ON")
        self.rows(f"PRAGMA synchronous = {'EXTRA' if durable else 'OFF'}")
        if version < FORMAT:
            with self.transaction():
                for migrate in MIGRATIONS[self.value("PRAGMA user_version") :]:
                    migrate(self._connection)
                self.run(f"PRAGMA application_id = {APPLICATION_ID}")
                self.run(f"PRAGMA user_version = {FORMAT}")
        if not write:
            self.rows("PRAGMA query_only = ON")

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
            if self._has_a_log:
                self._unless_a_reader_is_in_the_way("PRAGMA journal_mode = DELETE")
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
            if write and self._wants_a_log:
                with self._naming_faults():
                    self._has_a_log = self.value("PRAGMA journal_mode = WAL") == "wal"
                self._wants_a_log = False
            self._connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            try:
                yield
                self._connection.commit()
            except BaseException:
                self._connection.rollback()
                raise
            if write and self._has_a_log and self._durable:
                self._unless_a_reader_is_in_the_way("PRAGMA wal_checkpoint(TRUNCATE)")

    def _unless_a_reader_is_in_the_way(self, pragma: str) -> None:
        """Or a full disk. What is committed is safe in the log, and a later try moves it."""
        with suppress(sqlite3.Error):
            self.rows("PRAGMA busy_timeout = 0")
            try:
                self.rows(pragma)
            finally:
                self.rows(f"PRAGMA busy_timeout = {round(_BUSY_SECONDS * 1000)}")

    def run(self, statement: str, *values: object) -> int:
        """Returns the id of the row that it inserted, if any."""
        with self.transaction():
            return self._connection.execute(statement, values).lastrowid or 0

    def run_many(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        with self.transaction():
            self._connection.executemany(statement, rows)

    def rows(self, query: str, *values: object) -> list[Any]:
        with self._lock:
            return self._connection.execute(query, values).fetchall()

    def value(self, query: str, *values: object) -> Any:
        """The first cell, or None."""
        rows = self.rows(query, *values)
        return rows[0][0] if rows else None
