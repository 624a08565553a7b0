"""A row of an event file as an event. Only the store can tell whether a task or a move exists."""

import re
from typing import get_args

from adapters.problems import nearest, quoted
from adapters.rows.cells import BadCell, read_id
from adapters.rows.clock import EXACT, SPAN_END, SPAN_START
from adapters.rows.cursor import Cursor
from adapters.rows.names import Names
from models.events import Event, EventKind
from models.times import EPOCH, NEVER, Instant

_KINDS: dict[str, EventKind] = {kind: kind for kind in get_args(EventKind)}
_MEANING_OF_END = {"delay_train": "the train's new departure time", "move_late": "the time at which the move ended"}


def event_of(row: Cursor, names: Names, announced: Instant) -> Event | None:
    name = row.read("id", read_id)
    kind = row.read_repeating("event", _read_kind)
    start = row.time("start", SPAN_START) if row.has("start") else EPOCH
    end = row.time("end", EXACT if kind in _MEANING_OF_END else SPAN_END) if row.has("end") else NEVER
    if kind in _MEANING_OF_END and end == NEVER:
        row.error("end", f"{kind} needs an end: {_MEANING_OF_END[kind]}")
    if start and end and end < start:
        row.error("end", f"{quoted(row.text('end'))} is before the start, {quoted(row.text('start'))}")
    target = _target(row, names, kind, end)
    if not (name and kind and target) or start is None or end is None:
        return None
    return Event(name, kind, target, start, end, announced)


def _target(row: Cursor, names: Names, kind: EventKind | None, end: Instant | None) -> str | None:
    if kind not in ("cancel_train", "delay_train"):
        return row.read("target", names.equipment if kind == "outage" else read_id)
    train = row.read("target", names.train)
    if train and kind == "delay_train" and end and end < train.departs:
        row.error("end", f"{quoted(row.text('end'))} is before {train.id} is due to depart: a train cannot leave early")
    return train.id if train else None


def _read_kind(text: str) -> EventKind:
    kind = _KINDS.get(re.sub(r"[\s-]+", "_", text.casefold()))
    if kind is None:
        raise BadCell(f"{quoted(text)} is not an event{nearest(text, _KINDS)}")
    return kind
