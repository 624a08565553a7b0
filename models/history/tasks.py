"""What a demand row does to the state: a new task, a revision, a cancellation or a new visit."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from models.demand import Task, box_id
from models.port.names import following_aliases, has_origin, has_place
from models.port.timetable import arrival_named
from models.rules.trains import is_overloaded
from models.state.journey import ends_at_a_terminal, journey_of
from models.state.state import Box, Stage, State, Visit, first_stage_at
from models.state.totals import count_as_gone
from models.times import EPOCH, Instant

_WORD_FOR = {"kg": "weight"}


def apply_task(state: State, row: Task, known: Instant) -> list[str]:
    """Returns what the row asked for and could not change, and what will keep its boxes from going."""
    visit = state.visits.get(row.id, Visit(row, ()))
    if row.announced < visit.task.announced:
        return []
    wanted_before = _wanted_teu(state, visit)
    notes: list[str] = []
    if row.cancelled:
        visit = visit._replace(task=replace(visit.task, cancelled=True, announced=row.announced))
        if gone := _gone(state, visit):
            notes.append(f"{len(gone)} of its boxes had left the port, and cannot be cancelled")
    elif objection := _objection(state, visit, row := following_aliases(state.site, row), known):
        return [objection]
    else:
        if is_new_visit(state, visit, row, known):
            visit, wanted_before = _closed(state, visit, row, known, notes), 0
        visit = _revised(state, visit, row.following(visit.task), known, notes)
        if row.binds_moved_boxes:
            _resize(state, visit)
    state.visits[row.id] = visit
    demand = state.totals.demand_teu + _wanted_teu(state, visit) - wanted_before
    state.totals = state.totals._replace(demand_teu=demand)
    if row.binds_moved_boxes:
        _postpone(state, visit, known)
    if not row.cancelled:
        notes += [*_deliver_in_place(state, visit), *_misfits(state, visit), *_cancelled_trains(state, visit)]
    return notes


def is_new_visit(state: State, visit: Visit, row: Task, known: Instant) -> bool:
    """The row is released after the id's last box left; or after some left, and after a due time that has passed."""
    gone = _gone(state, visit)
    if not gone or row.release <= max(box.ready for box in gone):
        return False
    left_behind = (box for box in _boxes(state, visit) if box.stage is not Stage.GONE)
    is_over = all(box.is_at_origin and visit.task.of_box(box.number).cancelled for box in left_behind)
    return is_over or (row.binds_moved_boxes and visit.task.due <= known and visit.task.due < row.release)


def ready_at_origin(state: State, task: Task) -> Instant:
    """Its release. A release that is its arrival's timetabled time comes sooner if the arrival does."""
    arrives = state.disruptions.delays.get(task.origin, task.release)
    if arrives < task.release and (timetabled := arrival_named(state.site, task.origin)):
        return arrives if task.release <= timetabled.arrives else task.release
    return task.release


def _boxes(state: State, visit: Visit) -> list[Box]:
    return [state.boxes[name] for name in visit.boxes]


def _gone(state: State, visit: Visit) -> list[Box]:
    return [box for box in _boxes(state, visit) if box.stage is Stage.GONE]


def _wanted_teu(state: State, visit: Visit) -> int:
    boxes = _boxes(state, visit)
    return sum(box.teu for box in boxes if box.stage is Stage.GONE or not visit.task.of_box(box.number).cancelled)


def _objection(state: State, visit: Visit, row: Task, known: Instant) -> str | None:
    """Why the row changes nothing."""
    if row.release <= visit.last_visit_ended != EPOCH:
        return "it was released before its last visit ended, so this row is about that visit and changes nothing"
    is_new = is_new_visit(state, visit, row, known)
    if is_new and not row.starts_visit:
        return "it changes a visit that has left the port, so nothing is planned: announce a return as a new booking"
    if not has_origin(state.site, row.origin):
        moved = 0 if is_new else sum(not _can_start_afresh(state, box) for box in _boxes(state, visit))
        if moved < row.boxes + len(row.withdrawn):
            return f"its origin, {row.origin}, is no longer in the site, so it changes nothing: send it with another"
    return None


def _closed(state: State, visit: Visit, row: Task, known: Instant, notes: list[str]) -> Visit:
    """An empty visit to follow this one. A box that is aboard stays in it as a cancelled one, so that it gets off."""
    boxes, ended = _boxes(state, visit), max(box.ready for box in _gone(state, visit))
    aboard = [box for box in boxes if box.stage is Stage.ABOARD and not box.is_at_origin]
    left = [box for box in boxes if box.stage is not Stage.GONE and not visit.task.of_box(box.number).cancelled]
    if left:
        places = ", ".join(f"{box.id} ({box.stage} {box.at})" for box in left[:5]) + ", …" * (len(left) > 5)
        notes.append(f"it starts a new visit; the last left {len(left)} behind, and no longer plans them: {places}")
        stranded = sum(box.teu for box in left if not box.is_at_origin or box.is_aboard_its_arrival)
        state.totals = state.totals._replace(written_off_teu=state.totals.written_off_teu + stranded)
    for box in boxes:
        if box not in aboard:
            del state.boxes[box.id]
    withdrawn = tuple(box.number for box in aboard)
    return Visit(replace(row, withdrawn=withdrawn), tuple(box.id for box in aboard), ended)


def _can_start_afresh(state: State, box: Box) -> bool:
    """It is at its origin, or in a yard that the site has lost since the box was cancelled."""
    return box.is_at_origin or (box.stage is Stage.YARD and not has_place(state.site, box.at, is_a_yard=True))


def _revised(state: State, visit: Visit, row: Task, known: Instant, notes: list[str]) -> Visit:
    _undo_deliveries_in_place(state, visit)
    boxes = _boxes(state, visit)
    withdrawn = [box for box in boxes if box.number in row.withdrawn and not _can_start_afresh(state, box)]
    unmoved = [box for box in boxes if _can_start_afresh(state, box)]
    moved = [box for box in boxes if box.number not in row.withdrawn and not _can_start_afresh(state, box)]
    kept = [box for box in unmoved if box.number not in row.withdrawn][: max(row.boxes - len(moved), 0)]
    for box in unmoved:
        del state.boxes[box.id]
    stage, ready = first_stage_at(state.site, row.origin), ready_at_origin(state, row)

    def at_origin(name: str, number: int, since: Instant, busy_until: Instant = EPOCH) -> Box:
        return Box(name, row.id, number, row.origin, row.size, since, stage, row.origin, max(ready, busy_until), stage)

    # A box that started in a yard may be on its way back into it.
    kept = [at_origin(b.id, b.number, b.known, b.ready if b.ready > visit.task.release else EPOCH) for b in kept]
    taken = {box.number for box in moved + kept}
    unused = (number for number in count(1) if number not in taken and number not in row.withdrawn)
    for number in islice(unused, max(row.boxes - len(taken), 0)):
        name = box_id(row, number)
        if name in state.boxes:
            notes.append(f"box {name} is left out: task {state.boxes[name].task} has a box with that id")
        else:
            kept.append(at_origin(name, number, known))
    state.boxes.update((box.id, box) for box in kept)
    if moved or withdrawn:
        notes.extend(_beyond_revision(visit.task, row, moved, withdrawn))
    names = tuple(box.id for box in sorted(withdrawn + moved + kept, key=lambda box: box.number))
    return visit._replace(task=row, boxes=names)


def _resize(state: State, visit: Visit) -> None:
    size = visit.task.size
    boxes = [box for box in _boxes(state, visit) if box.size != size and box.stage is not Stage.GONE]
    state.boxes.update((box.id, box._replace(size=size)) for box in boxes)
    for name in {box.at for box in boxes if box.stage is Stage.ABOARD} & state.trains.keys():
        state.trains[name] = state.trains[name]._replace(teu=state.teu(state.trains[name].cargo))


def _beyond_revision(old: Task, row: Task, moved: list[Box], withdrawn: list[Box]) -> Iterator[str]:
    if len(moved) > row.boxes:
        yield f"{len(moved)} of its boxes have left their origin, so it cannot be cut to {row.boxes}"
    for box in withdrawn:
        if box.stage is Stage.GONE and box.number not in old.withdrawn:
            yield f"{box.id} had left the port, and cannot be cancelled"
    gone = [box for box in moved if box.stage is Stage.GONE]
    for boxes, where, keys in (
        (moved, "their origin", ("origin",)),
        (gone, "the port", ("size", "kg", "needs", "release", "destination", "due", "train")),
    ):
        changed = [_WORD_FOR.get(key, key) for key in keys if getattr(old, key) != getattr(row, key)]
        if boxes and changed:
            yield f"{len(boxes)} of its boxes have left {where}, and keep their {' and '.join(changed)}"


def _postpone(state: State, visit: Visit, known: Instant) -> None:
    """Boxes that are on their way wait for a later release wherever they are."""
    task = visit.task
    waits = task.release > known and not task.cancelled
    waits = waits and any(box.stage is not Stage.GONE and not box.is_at_origin for box in _boxes(state, visit))
    if waits:
        state.postponed[task.id] = task.release
        state.refresh_disruptions()
    elif task.id in state.postponed:
        del state.postponed[task.id]
        state.refresh_disruptions()


def _deliver_in_place(state: State, visit: Visit) -> Iterator[str]:
    """A box that was unloaded at the terminal which has since become its destination needs no move."""
    task = visit.task
    if not ends_at_a_terminal(state.site, task):
        return
    there = [box for box in _boxes(state, visit) if (box.stage, box.at) == (Stage.YARD, task.destination)]
    there = [box for box in there if box.number not in task.withdrawn]
    for box in there:
        state.boxes[box.id] = box._replace(stage=Stage.GONE, was_there=True)
        count_as_gone(state, state.boxes[box.id])
    if there:
        yield f"{len(there)} of its boxes are in the yard of {task.destination} already, and count as delivered there"


def _undo_deliveries_in_place(state: State, visit: Visit) -> None:
    """No move made them, so the next revision can take them back."""
    for box in _boxes(state, visit):
        if box.was_there:
            count_as_gone(state, box, -1)
            state.boxes[box.id] = box._replace(stage=Stage.YARD, was_there=False)


def _misfits(state: State, visit: Visit) -> Iterator[str]:
    """What the revision means for boxes that are aboard."""
    boxes = [box for box in _boxes(state, visit) if box.stage is Stage.ABOARD and not box.is_at_origin]
    boxes = [box for box in boxes if not state.task_of(box).cancelled]
    for carrier, aboard in Counter(box.at for box in boxes).items():
        journey = journey_of(state, boxes[0])
        if train := state.trains.get(carrier):
            if journey.suits(train.departure) and not journey.is_on_time(train.departure.departs):
                yield f"{aboard} of its boxes are aboard {carrier}, which departs after their due time: they go late"
            if is_overloaded(state, train.departure.limits, train.cargo):
                yield f"{carrier} is now overloaded, so boxes must come off before it can depart"
        elif (vehicle := state.site.vehicle.get(carrier)) and (
            is_overloaded(state, vehicle.limits, state.vehicles[carrier].cargo) or not journey.fits(vehicle.limits)
        ):
            yield f"{aboard} of its boxes are aboard {carrier} already, and beyond its limits: it ends this trip"


def _cancelled_trains(state: State, visit: Visit) -> Iterator[str]:
    task, cancelled = visit.task, state.disruptions.cancelled_trains
    if task.origin in cancelled and any(box.is_at_origin for box in _boxes(state, visit)):
        yield f"its origin, {task.origin}, is cancelled, so its boxes will not come"
    if task.train in cancelled and len(_gone(state, visit)) < len(visit.boxes):
        yield f"it is booked on {task.train}, which is cancelled, so its boxes cannot go"
