"""What a demand row, an event or a new site does to the state."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import NamedTuple

from models.demand import Task, box_id
from models.events import Event
from models.port.site import Site
from models.state.disruptions import Disruptions
from models.state.state import Box, Stage, State, TrainStatus, VehicleState, Visit, first_stage_at
from models.times import EPOCH, Instant

News = Task | Event | Site


class Fact(NamedTuple):
    """News, and when the dispatcher took it in. It binds the moves that start from then on."""

    known: Instant
    news: News


def apply_fact(state: State, fact: Fact) -> list[str]:
    """Change the state by one fact, and return what the fact asked for but could not change."""
    if isinstance(fact.news, Task):
        return _apply_task(state, fact.news, fact.known)
    if isinstance(fact.news, Event):
        return _apply_event(state, fact.news)
    _apply_site(state, fact.news)
    return []


def overridden(news: Sequence[News]) -> list[bool]:
    """For rows that are taken in together, whether a later one replaces each. A cancellation replaces none."""
    last = {row.id: index for index, row in enumerate(news) if isinstance(row, Task) and not row.cancelled}
    return [isinstance(row, Task) and index < last.get(row.id, 0) for index, row in enumerate(news)]


def is_repeat(state: State, row: Task | Event) -> bool:
    """Whether the row differs from what is known in its `announced` alone."""
    if isinstance(row, Event):
        known = state.events.get(row.id)
        return known is not None and known == replace(row, announced=known.announced)
    visit = state.visits.get(row.id)
    if visit is None:
        return False
    if row.cancelled:
        return visit.task.cancelled
    return visit.task == replace(row, announced=visit.task.announced) and not _is_new_visit(state, visit, row)


def _apply_task(state: State, row: Task, known: Instant) -> list[str]:
    visit = state.visits.get(row.id, Visit(row, ()))
    if row.announced < visit.task.announced:
        return []
    boxes = [state.boxes[name] for name in visit.boxes]
    gone = [box for box in boxes if box.stage is Stage.GONE]
    wanted_before = _wanted_teu(state, visit)
    notes: list[str] = []
    if row.cancelled:
        visit = visit._replace(task=replace(visit.task, cancelled=True, announced=row.announced))
        if gone:
            notes.append(f"{len(gone)} of its boxes had left the port, and cannot be cancelled")
    elif row.release <= visit.last_visit_ended != EPOCH:
        return ["it was released before its last visit ended, so this row is about that visit and changes nothing"]
    elif _is_new_visit(state, visit, row):
        for box in boxes:
            del state.boxes[box.id]
        wanted_before = 0
        visit = _revise(state, Visit(row, (), max(box.ready for box in gone)), row, known, notes)
    else:
        visit = _revise(state, visit, row, known, notes)
    state.visits[row.id] = visit
    demand = state.totals.demand_teu + _wanted_teu(state, visit) - wanted_before
    state.totals = state.totals._replace(demand_teu=demand)
    return notes


def _wanted_teu(state: State, visit: Visit) -> int:
    return state.teu(b for b in visit.boxes if not visit.task.cancelled or state.boxes[b].stage is Stage.GONE)


def _is_new_visit(state: State, visit: Visit, row: Task) -> bool:
    boxes = [state.boxes[name] for name in visit.boxes]
    gone = [box for box in boxes if box.stage is Stage.GONE]
    left_behind = [box for box in boxes if box.stage is not Stage.GONE]
    is_over = not left_behind or (visit.task.cancelled and all(box.is_at_origin for box in left_behind))
    return bool(gone) and is_over and row.release > max(box.ready for box in gone)


def _revise(state: State, visit: Visit, row: Task, known: Instant, notes: list[str]) -> Visit:
    boxes = [state.boxes[name] for name in visit.boxes]
    moved = [box for box in boxes if not box.is_at_origin]
    unmoved = [box for box in boxes if box.is_at_origin]
    kept = unmoved[: max(row.boxes - len(moved), 0)]
    for box in unmoved[len(kept) :]:
        del state.boxes[box.id]
    stage = first_stage_at(state.site, row.origin)

    def at_origin(name: str, number: int, since: Instant) -> Box:
        return Box(name, row.id, number, row.origin, row.size, since, stage, row.origin, row.release, stage)

    kept = [at_origin(box.id, box.number, box.known) for box in kept]
    taken = {box.number for box in moved + kept}
    for number in islice((n for n in count(1) if n not in taken), max(row.boxes - len(taken), 0)):
        name = box_id(row, number)
        if name in state.boxes:
            notes.append(f"box {name} is left out: task {state.boxes[name].task} has a box with that id")
        else:
            kept.append(at_origin(name, number, known))
    state.boxes.update((box.id, box) for box in kept)
    notes.extend(_beyond_revision(visit.task, row, moved))
    names = tuple(box.id for box in sorted(moved + kept, key=lambda box: box.number))
    return visit._replace(task=row, boxes=names)


def _beyond_revision(old: Task, row: Task, moved: list[Box]) -> Iterator[str]:
    if len(moved) > row.boxes:
        yield f"{len(moved)} of its boxes have left their origin, so it cannot be cut to {row.boxes}"
    gone = [box for box in moved if box.stage is Stage.GONE]
    for boxes, where, keys in (
        (moved, "their origin", ("origin", "size", "release")),
        (gone, "the port", ("destination", "due", "train")),
    ):
        changed = [key for key in keys if getattr(old, key) != getattr(row, key)]
        if boxes and changed:
            yield f"{len(boxes)} of its boxes have left {where}, and keep their {' and '.join(changed)}"


def _apply_event(state: State, event: Event) -> list[str]:
    earlier = state.events.get(event.id)
    if earlier and event.announced < earlier.announced:
        return []
    state.events[event.id] = event
    state.disruptions = Disruptions(state.events.values())
    _retime_open_trains(state)
    train = state.trains.get(event.target) if event.kind in ("cancel_train", "delay_train") else None
    if train is None or train.status is TrainStatus.OPEN:
        return []
    if train.status is TrainStatus.DEPARTED:
        return [f"train {event.target} has already left; if it has not, report its departure as move_failed"]
    return [f"train {event.target} was already unloaded and cancelled"] if event.kind == "delay_train" else []


def _apply_site(state: State, site: Site) -> None:
    state.site = site
    state.vehicles = {name: state.vehicles.get(name, VehicleState(v.start)) for name, v in site.vehicle.items()}
    _retime_open_trains(state)


def _retime_open_trains(state: State) -> None:
    for name, train in state.trains.items():
        if train.status is TrainStatus.OPEN and (departure := state.timetabled(name)):
            state.trains[name] = train._replace(departure=departure)
