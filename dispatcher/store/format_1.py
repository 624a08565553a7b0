"""Format 1, frozen. Its JSON gave boxes, trains, vehicles, totals and draft moves by position; later ones give names.

This imports none of today's types, so that no change to them can change how an old file is read.
"""

import json
from collections.abc import Callable
from sqlite3 import Connection
from typing import Any

Record = dict[str, Any]

_SNAPSHOT = ("site", "visits", "boxes", "vehicles", "trains", "lifts", "events", "totals")
_VISIT = ("task", "boxes", "last_visit_ended")
_BOX = ("id", "task", "number", "origin", "size", "known", "stage", "at", "ready")
_VEHICLE = ("at", "arrived", "free", "cargo", "last_step")
_TRAIN = ("departure", "yard", "status", "cargo", "teu", "free", "worth")
_TOTALS = ("demand_teu", "delivered_teu", "late_teu", "trains")
_MOVE = ("kind", "action", "resource", "vehicle", "source", "target", "start", "end", "boxes", "id", "step", "revokes")
_NO_LIMIT = 2**40

_SITES = "SELECT count(*) FROM facts WHERE kind = 'site'"
_EDITIONS_AND_ROWS = (
    f"UPDATE snapshots SET body = json_set(body, '$.edition', ({_SITES} AND known < since))",
    f"UPDATE moves SET edition = ({_SITES} AND known <= (SELECT committed FROM batches WHERE sequence = batch))"
    f" WHERE ({_SITES})",
    # A revised size or release did not bind the boxes that had left their origin, and the stored moves rest on that.
    "UPDATE facts SET body = json_set(body, '$.binds_moved_boxes', json('false'))"
    " WHERE kind = 'task' AND turn NOT NULL",
)


def upgrade(connection: Connection) -> None:
    _rewrite(connection, "snapshots", "body", "true", _snapshot)
    _rewrite(connection, "dormant", "body", "true", _archived_task)
    _rewrite(connection, "settings", "value", "name = 'draft'", lambda moves: [_named(_MOVE, move) for move in moves])
    for statement in _EDITIONS_AND_ROWS:
        connection.execute(statement)
    _number_streams(connection)


def _number_streams(connection: Connection) -> None:
    connection.execute("ALTER TABLE moves ADD COLUMN in_stream INTEGER")
    connection.execute(
        "CREATE TABLE streams (kind TEXT, resource TEXT, last INTEGER NOT NULL, PRIMARY KEY (kind, resource))"
    )
    numbered = "SELECT row_number() OVER (PARTITION BY kind, resource ORDER BY number), number FROM moves"
    connection.executemany("UPDATE moves SET in_stream = ? WHERE number = ?", connection.execute(numbered).fetchall())
    connection.execute("INSERT INTO streams SELECT kind, resource, count(*) FROM moves GROUP BY kind, resource")


def _rewrite(connection: Connection, table: str, column: str, which: str, convert: Callable[[Any], object]) -> None:
    connection.create_function("converted", 1, lambda text: json.dumps(convert(json.loads(text))))
    connection.execute(f"UPDATE {table} SET {column} = converted({column}) WHERE {which}")


def _named(names: tuple[str, ...], values: list[Any]) -> Record:
    return dict(zip(names, values, strict=True))


def _snapshot(values: list[Any]) -> Record:
    old = _named(_SNAPSHOT, values)
    return old | {
        "site": json.loads(old["site"]),
        "visits": [_named(_VISIT, visit) for visit in old["visits"]],
        "boxes": [_named(_BOX, box) for box in old["boxes"]],
        "vehicles": {name: _named(_VEHICLE, vehicle) for name, vehicle in old["vehicles"].items()},
        "trains": {name: _train(train) for name, train in old["trains"].items()},
        "handlings": {},
        "postponed": {},
        "earlier_sites": {},
        "retired": {},
        "totals": _named(_TOTALS, old["totals"]),
    }


def _train(values: list[Any]) -> Record:
    train = _named(_TRAIN, values)
    del train["worth"]  # It follows from its boxes.
    teu = train["departure"].pop("capacity")
    train["departure"]["limits"] = {"load": {"teu": teu, "kg": _NO_LIMIT, "long_boxes": _NO_LIMIT}}
    return train


def _archived_task(values: list[Any]) -> Record:
    visit, boxes = values
    return {"visit": _named(_VISIT, visit), "boxes": [_named(_BOX, box) for box in boxes]}
