"""A row of an event file as an event. Only the store can tell whether a task, box or move exists."""

import re
from typing import get_args

from adapters.problems import nearest, quoted
from adapters.rows.cells import BadCell, read_id, read_ids
from adapters.rows.clock import EXACT, SPAN_END, SPAN_START
from adapters.rows.cursor import Cursor
from adapters.rows.names import Names
from models.events import REPORT_KINDS, Event, EventKind
from models.port.timetable import Departure
from models.times import EPOCH, NEVER, Instant

_KINDS: dict[str, EventKind] = {kind: kind for kind in get_args(EventKind)}
_MEANING_OF_END = {
    "delay_train": "the time at which the train now departs or arrives",
    "move_late": "the time at which the move ended",
    "move_done": "the time at which the move ended",
    "box_loaded": "the time at which the box was taken on",
    "box_unloaded": "the time at which the box was set down",
}


def withdrawal_of(row: Cursor, announced: Instant) -> Event | None:
    """Its other cells are not looked at: a mistake in one must not keep a withdrawn event in force."""
    name = row.read("id", read_id)
    return Event.withdrawal(name, announced) if name else None


def event_of(row: Cursor, names: Names, announced: Instant) -> Event | None:
    name = row.read("id", read_id)
    kind = row.read_repeating("event", _read_kind)
    if kind in REPORT_KINDS and not names.site.planning.tracking:
        row.error("event", f"{kind} is a report, and this site takes none: set tracking = true under [planning]")
    start = row.time("start", EXACT if kind in REPORT_KINDS else SPAN_START) if row.has("start") else EPOCH
    end = row.time("end", EXACT if kind in _MEANING_OF_END else SPAN_END) if row.has("end") else NEVER
    if kind in _MEANING_OF_END and end == NEVER:
        row.error("end", f"{kind} needs an end: {_MEANING_OF_END[kind]}")
    if kind == "move_started" and start == EPOCH:
        row.error("start", "move_started needs a start: the time at which the move began")
    if start and end and end < start:
        row.error("end", f"{quoted(row.text('end'))} is before the start, {quoted(row.text('start'))}")
    target = _target(row, names, kind, end)
    vehicle = row.read_repeating("vehicle", names.truck) if kind == "assign" else None
    terminal = row.read_repeating("terminal", names.terminal) if kind in ("box_loaded", "box_unloaded") else None
    boxes = row.read("boxes", read_ids) if kind == "move_done" and row.has("boxes") else None
    if not (name and kind and target) or start is None or end is None:
        return None
    return Event(name, kind, target, start, end, announced, vehicle, False, terminal, boxes)


def _target(row: Cursor, names: Names, kind: EventKind | None, end: Instant | None) -> str | None:
    if kind not in ("cancel_train", "delay_train", "run_short"):
        return row.read("target", names.equipment if kind == "outage" else read_id)
    train = row.read("target", names.train if kind == "run_short" else names.train_or_arrival)
    if isinstance(train, Departure) and kind == "delay_train" and end and end < train.departs:
        row.error("end", f"{quoted(row.text('end'))} is before {train.id} is due to depart: a train cannot leave early")
    return train.id if train else None


def _read_kind(text: str) -> EventKind:
    kind = _KINDS.get(re.sub(r"[\s-]+", "_", text.casefold()))
    if kind is None:
        raise BadCell(f"{quoted(text)} is not an event{nearest(text, _KINDS)}")
    return kind
