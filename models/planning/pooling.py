"""Boxes that no rule and no objective can tell apart are counted together."""

from collections import defaultdict
from typing import NamedTuple

from models.calendar import Span
from models.demand import Task
from models.planning.window import Window
from models.port.timetable import Departure
from models.rules import Refusal
from models.rules.trains import check_passenger
from models.state.state import Box, Stage, State, TrainStatus
from models.times import Instant


class Kind(NamedTuple):
    """What a box is, wherever it is. `rides` names the window's trains that it may board, soonest first."""

    origin: str
    teu: int
    priority: float
    rides: tuple[str, ...]
    holds: tuple[Span, ...]

    @property
    def worth(self) -> float:
        return self.teu * self.priority


class Pool(NamedTuple):
    """Boxes of one kind in one place, free from `ready`, which is never before the window's start.

    `staying` is what each is worth if it leaves on the train that it is aboard: 0 if a delay has made it late,
    and None if it is on no train or may not leave on it. `boxes` has the earliest due first.
    """

    kind: Kind
    stage: Stage
    at: str
    ready: Instant
    staying: float | None
    boxes: tuple[str, ...]


def pools_of(window: Window) -> list[Pool]:
    """Every box that may ride a train of the window, and every box aboard a vehicle or train."""
    state = window.state
    by_destination: dict[str, list[Departure]] = defaultdict(list)
    for departure in window.departures:
        by_destination[departure.destination].append(departure)
    rides = {
        name: tuple(train.id for train in by_destination[visit.task.destination] if _may_ride(state, visit.task, train))
        for name, visit in state.visits.items()
    }
    members: dict[tuple[Kind, Stage, str, Instant, float | None], list[str]] = defaultdict(list)
    for box in sorted(state.boxes.values(), key=lambda box: state.task_of(box).due):
        if box.stage is Stage.ABOARD or (box.stage is not Stage.GONE and rides[box.task]):
            holds = tuple(span for span in state.disruptions.holds.get(box.task, ()) if span[1] > window.start)
            kind = Kind(box.origin, box.teu, state.task_of(box).priority, rides[box.task], holds)
            members[kind, box.stage, box.at, max(box.ready, window.start), _staying(window, box)].append(box.id)
    return [Pool(*key, tuple(boxes)) for key, boxes in members.items()]


def _may_ride(state: State, task: Task, train: Departure) -> bool:
    return task.due >= train.departs and task.may_ride(train.slot, train.id) and _may_leave(state, task, train)


def _may_leave(state: State, task: Task, train: Departure) -> bool:
    return not task.cancelled and not state.disruptions.is_held(task.id, train.departs)


def _staying(window: Window, box: Box) -> float | None:
    state, task = window.state, window.state.task_of(box)
    train = state.trains.get(box.at) if box.stage is Stage.ABOARD else None
    if train is None or train.status is not TrainStatus.OPEN or not _may_leave(state, task, train.departure):
        return None
    try:
        check_passenger(state, box, train.departure, train.yard, train.cargo[box.id])
    except Refusal:
        return None
    return box.teu * task.priority if task.due >= train.departure.departs else 0
