"""Why a changed site cannot replace the one in force: what it would leave without a place."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from models.demand import Task
from models.events import TRAIN_KINDS, Event
from models.history.facts import Fact, Row
from models.history.ledger import Ledger
from models.history.sites import may_stand_at
from models.port.names import has_origin, has_place, missing_from
from models.port.site import Site
from models.port.timetable import departure_named
from models.rules.trains import is_overloaded
from models.state.journey import ends_at_a_terminal
from models.state.state import Stage, State, TrainStatus
from models.times import Instant

_MOST_NAMED = 20


def conflicts_of(site: Site, ledger: Ledger, waiting: Sequence[Row], now: Instant, planned_until: Instant) -> list[str]:
    """None means that it can. `waiting` are the stored rows that are not taken in yet. All have the site's names."""
    present = ledger.state_at(now)
    conflicts = [*orphans(site, present, waiting, now), *out_of_place(site, present), *_lost_places(site, ledger, now)]
    if conflicts:
        return conflicts
    result = ledger.replayed(ledger.moves, [Fact(now, site)])
    conflicts = [f"committed move {move.id} ({move.resource}) would break {why}" for move, why in result.refused]
    conflicts += (
        f"{name} cannot be removed yet: its committed moves leave it with boxes aboard"
        for name, vehicle in result.state.retired.items()
        if vehicle.cargo and name in ledger.site.vehicle
    )
    return [*conflicts, *_spoilt_trains(site, ledger, result.state, max(now, planned_until))]


def orphans(site: Site, state: State, waiting: Sequence[Row], now: Instant) -> Iterator[str]:
    """The unfinished tasks and events that name what the state's site has and `site` lacks."""
    lacking: dict[str, list[str]] = defaultdict(list)
    for task, is_at_origin in _unfinished_tasks(state, waiting):
        for lack in _lost_by(task, is_at_origin, state.site, site):
            lacking[lack].append(f"task {task.id}")
    events = {event.id: event for event in (*state.events.values(), *waiting) if isinstance(event, Event)}
    for event in events.values():
        gone = None if event.cancelled or missing_from(state.site, event) else missing_from(site, event)
        if gone and _still_binds(event, state, now):
            lacking[gone].append(f"event {event.id}")
    for lack, rows in lacking.items():
        names = list(dict.fromkeys(rows))
        named = ", ".join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        yield f"{lack} is needed by {named}: revise or cancel those first, or keep an old name as an alias"


def out_of_place(site: Site, state: State) -> Iterator[str]:
    """The vehicles and boxes that stand where `site` has no room for them."""
    for name, vehicle in state.vehicles.items():
        if name in site.vehicle and (name in site.truck) != (name in state.site.truck):
            yield f"{name} cannot change its kind: give the new vehicle a new id"
        elif name in site.vehicle and vehicle.cargo and not may_stand_at(site, name, vehicle.at):
            yield f"{name} has boxes aboard at {vehicle.at}, where it could no longer be"
    tasks: dict[tuple[Stage, str], set[str]] = defaultdict(set)
    for box in state.boxes.values():
        if box.stage in (Stage.QUAY, Stage.YARD) and not state.task_of(box).cancelled:
            tasks[box.stage, box.at].add(box.task)
    for (stage, at), names in sorted(tasks.items()):
        is_a_yard = stage is Stage.YARD
        if has_place(state.site, at, is_a_yard=is_a_yard) and not has_place(site, at, is_a_yard=is_a_yard):
            named = ", ".join(sorted(names)[:_MOST_NAMED])
            yield f"the {stage} of {at} still holds boxes of {named}: cancel or revise their tasks first"
    for name, train in state.trains.items():
        if train.status is TrainStatus.OPEN and not has_place(site, train.yard, is_a_yard=True):
            yield f"train {name} is being loaded at {train.yard}, so that yard must stay"


def lost_places(old: Site, new: Site) -> set[str]:
    """The terminals that lose their quay or their yard."""
    return {
        name
        for name in old.terminal
        for is_a_yard in (False, True)
        if has_place(old, name, is_a_yard=is_a_yard) and not has_place(new, name, is_a_yard=is_a_yard)
    }


def _lost_places(site: Site, ledger: Ledger, now: Instant) -> Iterator[str]:
    """Bad news could stop a committed move's boxes or vehicle there."""
    for name in sorted(lost_places(ledger.site, site)):
        if ends := [move.end for move in ledger.moves if move.end >= now and name in (move.source, move.target)]:
            yield f"committed moves use {name} until {ledger.site.iso(max(ends))}, so it must stay as it is until then"


def _spoilt_trains(site: Site, ledger: Ledger, after: State, planned_until: Instant) -> Iterator[str]:
    """A train whose departure is not committed takes the new terms of its slot, and must still be able to leave."""
    for name, old in ledger.state.trains.items():
        if old.status is not TrainStatus.OPEN or (train := after.trains.get(name)) is None:
            continue
        new = after.timetabled(name)
        if new == ledger.state.timetabled(name):
            continue
        if new is None or train.yard not in new.yards or new.destination != old.departure.destination:
            yield f"train {name} is being loaded at {train.yard}, so its slot must stay until it has left"
        elif new.departs < min(planned_until, old.departure.departs):
            yield f"train {name} is being loaded, and moves up to {site.iso(new.departs)} are committed without it"
        elif is_overloaded(after, new.limits, train.cargo):
            yield f"train {name} is being loaded, and has more aboard than its slot would allow"


def _unfinished_tasks(state: State, waiting: Sequence[Row]) -> Iterable[tuple[Task, bool]]:
    """Each with whether it still has boxes at its origin."""
    latest = {row.id: row for row in waiting if isinstance(row, Task)}
    yield from ((task, True) for task in latest.values() if not task.cancelled)
    for task, names, _ in state.visits.values():
        boxes = [box for box in map(state.boxes.__getitem__, names) if box.stage is not Stage.GONE]
        if boxes := [box for box in boxes if not task.of_box(box.number).cancelled]:
            yield task, any(box.is_at_origin for box in boxes)


def _lost_by(task: Task, is_at_origin: bool, old: Site, new: Site) -> Iterator[str]:
    if has_origin(old, task.origin) and not has_origin(new, task.origin):
        if task.origin in old.terminal:
            yield f"terminal {task.origin}"
        elif is_at_origin:
            yield f"arrival {task.origin}"
    if task.destination in old.hinterland and task.destination not in new.hinterland:
        yield f"a slot to {task.destination}"
    elif ends_at_a_terminal(old, task) and not ends_at_a_terminal(new, task):
        yield f"terminal {task.destination}" + ", with no slot that goes to that name," * (
            task.destination in new.terminal
        )
    elif task.train and _goes_to(old, task.train) == task.destination != _goes_to(new, task.train):
        yield f"{task.train} to {task.destination}"


def _goes_to(site: Site, booking: str) -> str | None:
    train = site.slot.get(booking) or departure_named(site, booking)
    return train.destination if train else None


def _still_binds(event: Event, state: State, now: Instant) -> bool:
    if event.kind == "assign":
        visit = state.visits.get(event.target)
        boxes = map(state.boxes.__getitem__, visit.boxes) if visit else ()
        return visit is None or any(b.stage is not Stage.GONE and not state.task_of(b).cancelled for b in boxes)
    if arrival := state.arrival(event.target):
        return arrival.leaves > now
    if event.kind in TRAIN_KINDS:
        return (departure := state.departure(event.target)) is not None and departure.departs >= now
    return event.end > now
