"""Which news lies behind each revocation, and whether a revoked departure is only put off."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from models.demand import Task
from models.events import TRAIN_KINDS, Event
from models.history.facts import Row
from models.history.ledger import Ledger
from models.moves import Move, Reason
from models.rules.trains import can_run, must_come_off
from models.state.state import State, TrainStatus
from models.times import Instant, seconds_up


class Cause(NamedTuple):
    reason: Reason
    id: str | None
    """Of the event or task."""


def revocations(
    before: Ledger,
    after: Ledger,
    revoked: Sequence[Move],
    news: Sequence[Row],
    given: Mapping[str, Cause],
    now: Instant,
) -> list[Move]:
    """`revoked` are the moves of `before` that `news` has undone. `given` has, by move, the causes that are known."""
    causes = _causes(before, {move.id for move in revoked}, _Suspects(before.state, news), given)
    return [
        move.revocation(*causes[move.id], _expected(after.state, move, now) if move.action == "depart" else None)
        for move in revoked
    ]


def _causes(ledger: Ledger, revoked: set[str], suspects: "_Suspects", given: Mapping[str, Cause]) -> dict[str, Cause]:
    """A move that no news names has the cause of an earlier move of its boxes or vehicle, or else of a later one."""
    causes: dict[str, Cause] = {}
    for moves in (ledger.moves, ledger.moves[::-1]):
        passed_on: dict[str, Cause] = {}
        for move in moves:
            links = [f"box {box}" for box in move.boxes] + [f"vehicle {move.carrier}"] * bool(move.carrier)
            cause = causes.get(move.id) or suspects.late.get(move.id)
            if move.id in revoked and move.id not in causes:
                inherited = next((passed_on[link] for link in links if link in passed_on), None)
                cause = given.get(move.id) or suspects.certain(move) or inherited or suspects.likely(move)
                if cause:
                    causes[move.id] = cause
            if cause:
                passed_on |= dict.fromkeys(links, cause)
    # What is left was crowded out: of a track, a crane's time or a train's room.
    return dict.fromkeys(revoked, suspects.first) | causes


class _Suspects:
    def __init__(self, state: State, news: Sequence[Row]) -> None:
        """`state` does not know the news yet."""
        self._state = state
        self._events = [row for row in news if isinstance(row, Event) and not row.cancelled]
        self._tasks = {row.id: row for row in news if isinstance(row, Task) and self._may_spoil(row)}
        earlier = (state.events.get(row.id) for row in news if isinstance(row, Event))
        self._taken_back = [event for event in earlier if event]
        self.late = {e.target: Cause("move_late", e.id) for e in self._events if e.kind == "move_late"}
        self.first = next(self._all(), Cause("replan", None))

    def certain(self, move: Move) -> Cause | None:
        tasks = self._tasks_of(move)
        for event in self._events:
            if _forbids(event, move, tasks):
                return _cause_of(event)
        for box in filter(None, map(self._state.boxes.get, move.boxes)):
            if (row := self._tasks.get(box.task)) and row.of_box(box.number).cancelled:
                return Cause("cancelled", row.id)
        return None

    def likely(self, move: Move) -> Cause | None:
        for event in self._taken_back:
            if event.kind in TRAIN_KINDS and event.target == move.carrier:
                return Cause("taken_back", event.id)
        return next((Cause("revised", task) for task in self._tasks_of(move) if task in self._tasks), None)

    def _all(self) -> Iterator[Cause]:
        yield from (_cause_of(event) for event in self._events if event.kind in ("delay_train", "move_late"))
        yield from (Cause("cancelled" if row.cancelled else "revised", row.id) for row in self._tasks.values())
        yield from (Cause("taken_back", event.id) for event in self._taken_back)
        yield from (_cause_of(event) for event in self._events if event.kind != "run_short")

    def _tasks_of(self, move: Move) -> list[str]:
        return [box.task for box in filter(None, map(self._state.boxes.get, move.boxes))]

    def _may_spoil(self, row: Task) -> bool:
        visit = self._state.visits.get(row.id)
        if visit is None:
            return False
        old = visit.task
        return old != replace(
            row.following(old),
            due=min(row.due, old.due),
            release=max(row.release, old.release),
            boxes=min(row.boxes, old.boxes),
            priority=old.priority,
            announced=old.announced,
        )


def _cause_of(event: Event) -> Cause:
    return Cause(cast(Reason, event.kind), event.id)


def _forbids(event: Event, move: Move, tasks: list[str]) -> bool:
    if event.kind == "outage":
        is_named = event.target in (move.resource, move.vehicle, move.source, move.target)
        return is_named and event.start < max(move.end, move.start + 1) and move.start < event.end
    if event.kind == "hold":
        return event.target in tasks and event.start <= move.start < event.end
    if event.kind == "assign":
        return event.target in tasks and move.resource.endswith("/stack") and move.vehicle not in (None, event.vehicle)
    if event.kind == "delay_train":
        return event.target == move.carrier and move.action != "load"
    if event.kind == "cancel_train":
        return event.target == move.carrier
    return event.kind == "move_failed" and event.target == move.id


def _expected(state: State, departure: Move, now: Instant) -> Instant | None:
    """The train's time, if the moves that stand leave it able to go then."""
    train = state.trains.get(departure.resource)
    if train is None or train.status is not TrainStatus.OPEN or not can_run(state, train, now):
        return None
    coming_off, yard = must_come_off(state, train), state.site.terminal[train.yard]
    turns = -(-len(coming_off) // max(yard.rail_cranes, 1))
    has_time = not turns or max(now, train.free) + turns * seconds_up(yard.lift_minutes) <= train.departure.departs
    is_full_enough = train.teu - sum(box.teu for box in coming_off) >= max(train.departure.minimum, 1)
    return train.departure.departs if has_time and is_full_enough else None
