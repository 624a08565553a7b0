"""What an event, its revision or its withdrawal does to the state."""

from collections.abc import Iterator

from models.events import TRAIN_KINDS, Event
from models.history.reported import correct_place
from models.history.sites import retime_open_trains
from models.history.tasks import ready_at_origin
from models.port.timetable import Arrival
from models.state.journey import journey_of
from models.state.state import Stage, State, TrainStatus
from models.times import Instant


def apply_event(state: State, event: Event, known: Instant) -> list[str]:
    """Returns why the event has less effect than its sender would expect, or more."""
    earlier = state.events.get(event.id)
    if earlier and event.announced < earlier.announced:
        return []
    # Of events that were announced together, the one that came last wins.
    state.events.pop(event.id, None)
    if not event.cancelled:
        state.events[event.id] = event
    state.refresh_disruptions()
    for moved in (earlier, event):
        if moved and moved.kind in TRAIN_KINDS:
            retime_open_trains(state)
            _retime_boxes_aboard(state, moved.target)
    notes = [] if event.cancelled else list(_doubts(state, event, known, is_new=earlier is None))
    if event.is_about_a_box:
        notes += correct_place(state, event)
    if earlier and (event.cancelled or (earlier.kind, earlier.target) != (event.kind, event.target)):
        notes += _beyond_withdrawal(state, earlier, known)
    return notes


def _retime_boxes_aboard(state: State, arrival: str) -> None:
    for box in list(state.boxes.values()) if state.arrival(arrival) else ():
        if box.is_aboard_its_arrival and box.at == arrival:
            state.boxes[box.id] = box._replace(ready=ready_at_origin(state, state.task_of(box)))


def _doubts(state: State, event: Event, known: Instant, is_new: bool) -> Iterator[str]:
    if event.kind in ("outage", "hold") and is_new and event.end <= known:
        cure = "report each move that it stopped as move_failed"
        yield f"it was over by {state.site.iso(known)}, when it became known, so it changes nothing: {cure}"
    elif event.kind in ("hold", "assign"):
        yield from _doubts_on_a_task(state, event, is_new)
    elif event.kind in TRAIN_KINDS and (arrival := state.arrival(event.target)):
        yield from _doubts_on_an_arrival(state, event, arrival, known)
    elif event.kind in TRAIN_KINDS:
        yield from _doubts_on_a_train(state, event, known)
    if event.kind in ("delay_train", "assign"):
        rivals = (other for other in state.events.values() if (other.kind, other.target) == (event.kind, event.target))
        if winner := next((other for other in rivals if other.announced > event.announced), None):
            yield f"event {winner.id} was announced later, and overrules it"
    if event.kind in ("delay_train", "run_short") and event.target in state.disruptions.cancelled_trains:
        blocker = next(e for e in state.events.values() if (e.kind, e.target) == ("cancel_train", event.target))
        yield f"{event.target} stays cancelled by event {blocker.id}: withdraw that if the train will run"


def _doubts_on_a_task(state: State, event: Event, is_new: bool) -> Iterator[str]:
    visit = state.visits.get(event.target)
    if visit is None:
        return
    boxes = [box for box in map(state.boxes.__getitem__, visit.boxes) if box.stage is not Stage.GONE]
    boxes = [box for box in boxes if not state.task_of(box).cancelled]
    if not boxes and is_new:
        yield f"task {event.target} {'is cancelled' if visit.task.cancelled else 'has left'}, so it binds no box now"
    if boxes and (truck := state.site.truck.get(event.vehicle or "")):
        if not journey_of(state, boxes[0]).fits(truck.limits):
            yield f"{truck.id} lacks the room or the skills for these boxes, so now no truck can carry them"
        if others := sorted({box.at for box in boxes if box.at in state.site.truck and box.at != truck.id}):
            yield f"some of its boxes are aboard {' and '.join(others)} already, and end that trip"


def _doubts_on_a_train(state: State, event: Event, known: Instant) -> Iterator[str]:
    name, train, departure = event.target, state.trains.get(event.target), state.departure(event.target)
    if departure is None:
        yield f"{name} is no longer in the timetable, so this changes nothing"
    elif train and train.status is TrainStatus.DEPARTED:
        yield f"train {name} has already left; if it has not, report its departure as move_failed"
    elif train and train.status is TrainStatus.CANCELLED and event.kind != "cancel_train":
        yield f"train {name} was already unloaded and cancelled"
    elif departure.departs < known and (train is None or event.kind != "cancel_train"):
        yield f"the time of {name}, {state.site.iso(departure.departs)}, has passed, so it does not run"
    elif event.kind == "cancel_train":
        booked = [task.id for task, *_ in state.visits.values() if task.train == name and not task.cancelled]
        if booked:
            yield f"these tasks are booked on {name}, and cannot go until they are revised: {_some(booked)}"


def _doubts_on_an_arrival(state: State, event: Event, arrival: Arrival, known: Instant) -> Iterator[str]:
    boxes = [box for box in state.boxes.values() if box.origin == arrival.id]
    if unloaded := sum(not box.is_at_origin for box in boxes):
        cure = "if they have not, report those lifts as move_failed"
        yield f"{unloaded} boxes have come off {arrival.id} already, and go on; {cure}"
    aboard = sorted({box.task for box in boxes if box.is_at_origin and not state.task_of(box).cancelled})
    if aboard and event.kind == "cancel_train":
        yield f"these tasks were to come on {arrival.id}; give them another origin, or cancel them: {_some(aboard)}"
    elif arrival.leaves <= known:
        yield f"{arrival.id} is taken to have left again at {state.site.iso(arrival.leaves)}, so nothing comes off it"


def _beyond_withdrawal(state: State, event: Event, known: Instant) -> Iterator[str]:
    if event.kind == "move_failed":
        yield f"move {event.target} stays revoked, since its work has been planned again"
    if event.is_about_a_box:
        yield f"{event.target} stays where that report put it: report where it is"
    train = state.trains.get(event.target) if event.kind in TRAIN_KINDS else None
    if train and train.status is TrainStatus.CANCELLED:
        yield f"train {event.target} was already unloaded and cancelled, and cannot be loaded again"
    elif train and train.status is TrainStatus.OPEN and train.departure.departs < known:
        yield f"the time of {event.target} has passed, so it is unloaded: send delay_train if it will still leave"


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
