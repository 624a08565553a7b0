"""Where every box, vehicle and train is, and from when each is free.

Only `rules` (moves) and `news` (rows and events) change a state. Its parts are immutable, so a copy is cheap.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from models.demand import Task, teu_of
from models.events import Event
from models.port.site import Site
from models.port.timetable import Departure, departure_named, departures_between
from models.state.disruptions import Disruptions, Span
from models.times import EPOCH, NEVER, Instant


class Stage(StrEnum):
    QUAY = "quay"
    YARD = "yard"
    ABOARD = "aboard"
    GONE = "gone"


class Box(NamedTuple):
    """`at` is a terminal, or the truck, shuttle or train that it is on or left on.

    `ready` is its release or the end of its last move; `known` is when it was announced.
    """

    id: str
    task: str
    number: int
    origin: str
    size: int
    known: Instant
    stage: Stage
    at: str
    ready: Instant

    @property
    def teu(self) -> int:
        return teu_of(self.size)

    def moved(self, stage: Stage, at: str, ready: Instant) -> "Box":
        return Box(self.id, self.task, self.number, self.origin, self.size, self.known, stage, at, ready)


class Visit(NamedTuple):
    """A task's present terms and boxes. `last_visit_ended` tells a stale row from one about this visit."""

    task: Task
    boxes: tuple[str, ...]
    last_visit_ended: Instant = EPOCH


class VehicleState(NamedTuple):
    """A truck or shuttle stands `at` a terminal from `arrived`, and may leave once `free`."""

    at: str
    arrived: Instant = EPOCH
    free: Instant = EPOCH
    cargo: tuple[str, ...] = ()
    last_step: Instant = EPOCH


class TrainStatus(StrEnum):
    OPEN = "open"
    DEPARTED = "departed"
    CANCELLED = "cancelled"


class Train(NamedTuple):
    """A train that was opened. `cargo` gives, for each box, the departure time in force when it was loaded.

    `free` is the end of its last move. `worth` is the weighted TEU that it delivered.
    """

    departure: Departure
    yard: str
    status: TrainStatus
    cargo: dict[str, Instant]
    teu: int
    free: Instant
    worth: float = 0

    def track_span(self, now: Instant) -> Span:
        """When it holds its track, as far as is known at `now`."""
        opens, departs = self.departure.opens, self.departure.departs
        if self.status is TrainStatus.CANCELLED:
            return opens, self.free
        if self.status is TrainStatus.OPEN and departs <= now:
            return opens, NEVER if self.cargo else self.free
        return opens, departs


class Totals(NamedTuple):
    """Counted since the first step. `late_teu` left the port after its due time."""

    demand_teu: int = 0
    delivered_teu: int = 0
    late_teu: int = 0
    trains: int = 0


@dataclass
class State:
    site: Site
    visits: dict[str, Visit] = field(default_factory=dict)
    boxes: dict[str, Box] = field(default_factory=dict)
    vehicles: dict[str, VehicleState] = field(default_factory=dict)
    trains: dict[str, Train] = field(default_factory=dict)
    lifts: dict[str, list[Span]] = field(default_factory=dict)
    """For each rail crane, when it is busy, in order."""
    events: dict[str, Event] = field(default_factory=dict)
    totals: Totals = field(default_factory=Totals)
    disruptions: Disruptions = field(init=False, compare=False)

    def __post_init__(self) -> None:
        self.disruptions = Disruptions(self.events.values())
        for vehicle in self.site.vehicle.values():
            self.vehicles.setdefault(vehicle.id, VehicleState(vehicle.start))

    def copy(self) -> "State":
        return replace(
            self,
            visits=dict(self.visits),
            boxes=dict(self.boxes),
            vehicles=dict(self.vehicles),
            trains=dict(self.trains),
            lifts={crane: list(spans) for crane, spans in self.lifts.items()},
            events=dict(self.events),
        )

    def task_of(self, box: Box) -> Task:
        return self.visits[box.task].task

    def teu(self, boxes: Iterable[str]) -> int:
        return sum(self.boxes[box].teu for box in boxes)

    def departure(self, train: str) -> Departure | None:
        """The train with this id, with any delay; None if the timetable has none."""
        if train in self.trains:
            return self.trains[train].departure
        departure = departure_named(self.site, train)
        if departure and train in self.disruptions.delays:
            return replace(departure, departs=self.disruptions.delays[train])
        return departure

    def departures(self, start: Instant, end: Instant) -> list[Departure]:
        """The trains that could still leave from `start` to `end`, both included, soonest first."""
        names = {d.id for d in departures_between(self.site, start, end)} | set(self.disruptions.delays)
        names -= self.disruptions.cancelled_trains
        names -= {name for name, train in self.trains.items() if train.status is not TrainStatus.OPEN}
        found = (self.departure(name) for name in names)
        return sorted((d for d in found if d and start <= d.departs <= end), key=lambda d: (d.departs, d.id))

    def stranded_teu(self, now: Instant) -> int:
        """Boxes that have left their quay and missed their due time."""
        return self.totals.late_teu + sum(
            box.teu
            for box in self.boxes.values()
            if box.stage in (Stage.YARD, Stage.ABOARD) and (task := self.task_of(box)).due <= now and not task.cancelled
        )
