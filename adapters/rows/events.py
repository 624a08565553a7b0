"""A row of an event file as an event. Only the store can tell whether a task, box or move exists."""

import re
from typing import Any, get_args

from adapters.feasibility.events import misplaced_end
from adapters.problems import nearest, quoted
from adapters.reading import Revision
from adapters.rows import today
from adapters.rows.cells import BadCell, read_flag, read_id, read_ids
from adapters.rows.clock import EXACT, SPAN_END, SPAN_START, Sense
from adapters.rows.cursor import Cursor
from adapters.rows.dates import time_alone
from adapters.rows.names import Names
from models.events import BOX_KINDS, REPORT_KINDS, TRAIN_KINDS, Event, EventKind
from models.port.site import Site
from models.port.timetable import Arrival, Departure
from models.times import EPOCH, NEVER, Instant, local

_KINDS: dict[str, EventKind] = {kind: kind for kind in get_args(EventKind)}
_MEANING_OF_END = {
    "delay_train": "the time at which the train now departs or arrives",
    "move_late": "the time at which the move ended",
    "move_done": "the time at which the move ended",
    "box_loaded": "the time at which the box was taken on",
    "box_unloaded": "the time at which the box was set down",
}
_NOT_HEEDED = {
    "outage": ("vehicle", "terminal", "boxes"),
    "hold": ("vehicle", "terminal", "boxes"),
    "assign": ("start", "end", "terminal", "boxes"),
    "cancel_train": ("end", "boxes"),
    "run_short": ("end", "boxes"),
    "move_failed": ("boxes",),
    "box_loaded": ("boxes",),
    "box_unloaded": ("boxes",),
}
"""The cells by which a sender may think to narrow or widen an event of this kind."""


def withdrawal_of(row: Cursor, announced: Instant) -> Event | None:
    """Its other cells are not looked at: a mistake in one must not keep a withdrawn event in force."""
    name = row.read("id", read_id)
    return Event.withdrawal(name, announced) if name else None


def event_of(row: Cursor, names: Names, announced: Instant) -> Event | None:
    name = row.read("id", read_id)
    kind = row.read_repeating("event", _read_kind)
    if kind in REPORT_KINDS and not names.site.planning.tracking:
        row.error("event", f"{kind} is a report, and this site takes none: set tracking = true under [planning]")
    train = _train(row, names, kind, announced) if kind in TRAIN_KINDS else None
    start, end = _span(row, names, kind, train, announced)
    if kind in TRAIN_KINDS:
        target = train.id if train else None
    else:
        target = row.read("target", names.equipment if kind == "outage" else read_id)
    vehicle = row.read_repeating("vehicle", names.truck) if kind == "assign" else None
    boxes = row.read("boxes", read_ids) if kind == "move_done" and row.has("boxes") else None
    terminal, at_gate = None, False
    if kind in BOX_KINDS:
        terminal = row.read_repeating("terminal", names.terminal)
        at_gate = row.has("at_gate") and bool(row.read_repeating("at_gate", read_flag))
        vehicle = names.own_truck(row.text("vehicle"))
    for column in filter(row.gives, _NOT_HEEDED.get(kind or "", ())):
        row.warn(column, f"{kind} takes no {column}, so {quoted(row.text(column))} changes nothing")
    if not (name and kind and target) or start is None or end is None:
        return None
    return Event(name, kind, target, start, end, announced, vehicle, False, terminal, boxes, at_gate)


def event_revision_of(row: Cursor, names: Names, announced: Instant, otherwise: Event | str) -> Revision | None:
    """Its kind and target, if the row gives them, only confirm that it is about the known event."""
    name = row.read("id", read_id)
    changes: dict[str, Any] = {column: row.time(column, EXACT) for column in ("start", "end") if row.gives(column)}
    if row.gives("vehicle"):
        changes["vehicle"] = row.read_repeating("vehicle", names.truck)
    if row.gives("event"):
        changes["kind"] = row.read_repeating("event", _read_kind)
    if row.gives("target"):
        changes["target"] = row.read("target", read_id)
    return Revision(row.number, Event, name, announced, changes, otherwise) if name else None


def _train(row: Cursor, names: Names, kind: EventKind | None, announced: Instant) -> Departure | Arrival | None:
    def dated(text: str) -> Departure | Arrival:
        entry = names.timetable_entry(text)
        if entry is None:
            return names.train_or_arrival(text)
        train = None
        if kind == "delay_train" and (end := row.dated_time("end")):
            train = today.train_shortly_before(names.site, entry, end)
        elif start := row.dated_time("start"):
            train = names.train_or_arrival(f"{entry}@{local(start, names.site.zone).date()}")
        train = train or today.train_of_the_day(names.site, entry, announced)
        row.warn("target", f"{quoted(text)} has no date, and is read as {train.id}")
        return train

    train = row.read("target", dated)
    if isinstance(train, Arrival) and kind == "run_short":
        row.error("target", f"{train.id} is an arrival, and only a train that leaves has a minimum load")
    return train


def _span(
    row: Cursor, names: Names, kind: EventKind | None, train: Departure | Arrival | None, announced: Instant
) -> tuple[Instant | None, Instant | None]:
    site, is_exact = names.site, kind in _MEANING_OF_END or kind == "move_started"
    start: Instant | None = EPOCH
    end: Instant | None = NEVER
    around = (today.time_of(train) if train else announced) if is_exact else None
    if row.has("start"):
        start = _time(row, "start", EXACT if kind in REPORT_KINDS else SPAN_START, site, announced, around)
    if row.has("end"):
        end = _time(row, "end", EXACT if is_exact else SPAN_END, site, announced, around, after=start)
    if kind in _MEANING_OF_END and end == NEVER:
        row.error("end", f"{kind} needs an end: {_MEANING_OF_END[kind]}")
    if kind == "move_started" and start == EPOCH:
        row.error("start", "move_started needs a start: the time at which the move began")
    if kind and start is not None and end is not None:
        for column, cause in misplaced_end(kind, train.id if train else "", start, end, site):
            row.error(column, cause)
    if start and start == end and kind == "outage":
        row.warn("end", "the outage ends as it starts, so it stops nothing")
    return start, end


def _time(
    row: Cursor,
    column: str,
    sense: Sense,
    site: Site,
    now: Instant,
    around: Instant | None,
    after: Instant | None = None,
) -> Instant | None:
    """A time with no date is the one nearest to `around`, else the first `after` the start, else today's."""
    clock = time_alone(row.text(column))
    if clock is None or not row.is_in_site_time(column):
        return row.time(column, sense)
    if around is not None:
        at: Instant | None = today.nearest_time(site, clock, around)
    elif after:
        at = today.next_time(site, clock, after)
    else:
        at = row.read(column, lambda _: today.time_today(site, clock, now))
    if at:
        row.warn(column, f"{quoted(row.text(column))} has no date, and is read as {site.iso(at)}")
    return at


def _read_kind(text: str) -> EventKind:
    kind = _KINDS.get(re.sub(r"[\s-]+", "_", text.casefold()))
    if kind is None:
        raise BadCell(f"{quoted(text)} is not an event{nearest(text, _KINDS)}")
    return kind
