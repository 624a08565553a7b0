"""News that is taken back, and the trains that need no longer be unloaded because of it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from models.demand import Task
from models.events import Event
from models.history.causes import Cause
from models.history.facts import Row, in_force
from models.history.ledger import Ledger
from models.moves import Move
from models.rules.trains import can_run, may_stay_aboard, must_come_off
from models.state.state import State, Train, TrainStatus
from models.times import Instant


def takes_back(before: State, after: State, row: Row) -> bool:
    """Whether the row lifts some of what its id had said."""
    old, new = in_force(before, row), in_force(after, row)
    if isinstance(old, Task) and isinstance(new, Task):
        is_only_cut = new.boxes < old.boxes and new == replace(
            old, boxes=new.boxes, withdrawn=new.withdrawn, announced=new.announced
        )
        return not (new.cancelled or is_only_cut)
    if isinstance(old, Event) and isinstance(new, Event):
        is_another = (old.kind, old.target, old.vehicle) != (new.kind, new.target, new.vehicle)
        return is_another or new.start > old.start or new.end < old.end
    return old is not None


def unloadings(ledger: Ledger, now: Instant) -> list[Move]:
    """The committed moves, not yet begun, that take boxes off a train that was to leave, or cancel it."""
    trains = ledger.state.trains
    return [m for m in ledger.moves if m.start >= now and m.action in ("unload", "cancel") and m.carrier in trains]


def needless_unloadings(
    before: Ledger, after: Ledger, changed: Sequence[Row], spoilt: Collection[tuple[str, str | None]], now: Instant
) -> dict[Move, Cause]:
    """Those that the `changed` rows may have made needless. They do not wait for a replan, nor heed its freeze.

    `spoilt` pairs the id of earlier news with each vehicle or train of which it revoked a move.
    """
    if not (changed and (moves := unloadings(after, now))):
        return {}
    was, state = before.state_at(now), after.state_at(now)
    needless: dict[Move, Cause] = {}
    for name in dict.fromkeys(str(move.carrier) for move in moves):
        train = state.trains.get(name)
        if train is None or train.status is not TrainStatus.OPEN or not can_run(state, train, now):
            continue
        carried = {box for move in after.moves if move.vehicle == name for box in move.boxes} | set(train.cargo)
        helpers = _helping(was, state, train, carried, changed, now)
        helpers += [row for row in changed if (row.id, name) in spoilt and takes_back(was, state, row)]
        if helpers:
            coming_off = {box.id for box in must_come_off(state, train)}
            spared = (move for move in moves if move.carrier == name and coming_off.isdisjoint(move.boxes))
            needless |= dict.fromkeys(spared, Cause("taken_back", helpers[0].id))
    return needless


def _helping(
    was: State, state: State, train: Train, carried: set[str], changed: Sequence[Row], now: Instant
) -> list[Row]:
    """The rows about the train or its boxes, if these have better prospects than they had."""
    name, old = train.departure.id, was.trains.get(train.departure.id)
    if old is None:
        return []
    freed = {
        state.boxes[box].task
        for box in carried
        if box in was.boxes and box in state.boxes
        if may_stay_aboard(state, state.boxes[box], train) and not may_stay_aboard(was, was.boxes[box], old)
    }
    freed |= {box.task for box in must_come_off(was, old)} - {box.task for box in must_come_off(state, train)}
    is_easier = train.departure.departs > old.departure.departs or train.departure.minimum < old.departure.minimum
    subjects = freed | ({name, train.yard} if is_easier or not can_run(was, old, now) else set())
    return [
        row
        for row in changed
        if any(
            (terms.id if isinstance(terms, Task) else terms.target) in subjects
            for terms in (in_force(was, row), in_force(state, row))
            if terms
        )
    ]
