"""The tables of `state.db`. A released migration is never edited: a change appends a new one.

A fact is `known` once the dispatcher has taken it in, and `turn` is its place in the replay.
Tracking rewrites a move's times and boxes, and keeps those that it was published with in the `first_` columns.
"""

from collections.abc import Callable
from sqlite3 import Connection

from dispatcher.store import format_1
from models.ids import identity

APPLICATION_ID = 0x49545444  # "ITTD"

_FORMAT_1 = """
    CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE files (
        id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, source TEXT NOT NULL, arrived INTEGER NOT NULL,
        taken INTEGER NOT NULL, rejected INTEGER NOT NULL
    );
    CREATE TABLE problems (
        file INTEGER NOT NULL REFERENCES files ON DELETE CASCADE, level TEXT NOT NULL, row INTEGER, field TEXT,
        message TEXT NOT NULL
    );
    CREATE INDEX problems_by_file ON problems (file);
    CREATE TABLE facts (
        id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, name TEXT NOT NULL, announced INTEGER NOT NULL,
        known INTEGER, turn INTEGER UNIQUE, file INTEGER, row INTEGER, body TEXT NOT NULL
    );
    CREATE INDEX facts_by_time ON facts (known, announced);
    CREATE INDEX facts_by_name ON facts (kind, name);
    CREATE TABLE batches (
        sequence INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, name TEXT NOT NULL, step INTEGER NOT NULL,
        period_end INTEGER NOT NULL, committed INTEGER NOT NULL, moves INTEGER NOT NULL, revoked INTEGER NOT NULL,
        quality TEXT
    );
    CREATE TABLE moves (
        number INTEGER PRIMARY KEY AUTOINCREMENT, batch INTEGER NOT NULL, is_standing INTEGER NOT NULL,
        kind TEXT NOT NULL, action TEXT NOT NULL, resource TEXT NOT NULL, vehicle TEXT, source TEXT NOT NULL,
        target TEXT NOT NULL, starts INTEGER NOT NULL, ends INTEGER NOT NULL, boxes TEXT NOT NULL,
        id TEXT NOT NULL UNIQUE, step INTEGER NOT NULL, revokes TEXT
    );
    CREATE INDEX moves_by_batch ON moves (batch);
    CREATE INDEX moves_by_time ON moves (starts);
    CREATE TABLE snapshots (name TEXT PRIMARY KEY, since INTEGER NOT NULL, body TEXT NOT NULL);
    CREATE TABLE dormant (task TEXT PRIMARY KEY, since INTEGER NOT NULL, body TEXT NOT NULL);
    CREATE TABLE cursors (publisher TEXT PRIMARY KEY, sequence INTEGER NOT NULL)
"""

_FORMAT_2 = """
    ALTER TABLE moves ADD reason TEXT;
    ALTER TABLE moves ADD cause TEXT;
    ALTER TABLE moves ADD expected INTEGER;
    ALTER TABLE moves ADD edition INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE dormant ADD identity TEXT;
    UPDATE dormant SET identity = identity_of(task);
    CREATE INDEX dormant_by_identity ON dormant (identity);
    DROP INDEX facts_by_name;
    CREATE INDEX facts_by_name ON facts (kind, name, announced);
    CREATE INDEX facts_taken_by_name ON facts (kind, name, turn) WHERE turn IS NOT NULL;
    CREATE TABLE renamings (edition INTEGER PRIMARY KEY, body TEXT NOT NULL);
    CREATE TABLE transmissions (
        sender TEXT NOT NULL, transmission TEXT NOT NULL, arrived INTEGER NOT NULL, taken TEXT NOT NULL,
        PRIMARY KEY (sender, transmission)
    );
    CREATE TABLE listings (
        kind TEXT NOT NULL, name TEXT NOT NULL, sender TEXT NOT NULL, document TEXT, arrived INTEGER NOT NULL
    );
    CREATE INDEX listings_by_name ON listings (kind, name);
    CREATE INDEX listings_by_document ON listings (sender, document)
"""

_FORMAT_3 = """
    ALTER TABLE moves ADD retimes TEXT;
    ALTER TABLE moves ADD ordered INTEGER;
    ALTER TABLE moves ADD progress TEXT;
    ALTER TABLE moves ADD first_starts INTEGER;
    ALTER TABLE moves ADD first_ends INTEGER;
    ALTER TABLE moves ADD first_boxes TEXT;
    CREATE INDEX moves_timed ON moves (number) WHERE progress = 'done'
"""


def _create(connection: Connection) -> None:
    for statement in _FORMAT_1.split(";"):
        connection.execute(statement)


def _to_format_2(connection: Connection) -> None:
    connection.create_function("identity_of", 1, identity)
    for statement in _FORMAT_2.split(";"):
        connection.execute(statement)
    format_1.upgrade(connection)


def _to_format_3(connection: Connection) -> None:
    for statement in _FORMAT_3.split(";"):
        connection.execute(statement)


MIGRATIONS: tuple[Callable[[Connection], None], ...] = (_create, _to_format_2, _to_format_3)
"""Each takes a database to the next format, inside one transaction with all the others."""


FORMAT = len(MIGRATIONS)
