"""Where every box, vehicle and train is, and from when each is free.

Only `rules` (moves) and `history` (rows, events and sites) change a state. Its parts are immutable, so a copy is cheap.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from models.calendar import Span
from models.demand import Task, teu_of
from models.events import Event
from models.port.site import Site
from models.port.timetable import (
    Arrival,
    Departure,
    arrival_named,
    arrivals_during,
    departure_named,
    departures_between,
)
from models.state.disruptions import Disruptions
from models.times import EPOCH, NEVER, Instant


class Stage(StrEnum):
    QUAY = "quay"
    YARD = "yard"
    ABOARD = "aboard"
    GONE = "gone"


class Box(NamedTuple):
    """`at` is a terminal, or the truck, shuttle, train or arrival that it is on. A box that is gone keeps its last.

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
    first_stage: Stage = Stage.QUAY
    """Where at its origin it began: on the quay, in the yard, or aboard an arrival."""
    was_there: bool = False
    """It is gone by no move: a revision made the terminal where it stood its destination."""

    @property
    def is_at_origin(self) -> bool:
        return self.stage is self.first_stage and self.at == self.origin

    @property
    def is_aboard_its_arrival(self) -> bool:
        return self.stage is Stage.ABOARD and self.at == self.origin

    @property
    def teu(self) -> int:
        return teu_of(self.size)

    def moved(self, stage: Stage, at: str, ready: Instant) -> "Box":
        return Box(
            self.id, self.task, self.number, self.origin, self.size, self.known, stage, at, ready, self.first_stage
        )


def first_stage_at(site: Site, origin: str) -> Stage:
    if origin not in site.terminal:
        return Stage.ABOARD
    return Stage.QUAY if site.terminal[origin].has_quay else Stage.YARD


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

    `free` is the end of its last move.
    """

    departure: Departure
    yard: str
    status: TrainStatus
    cargo: dict[str, Instant]
    teu: int
    free: Instant

    def track_span(self, now: Instant) -> Span:
        """When it holds its track, as far as is known at `now`."""
        opens, departs = self.departure.opens, self.departure.departs
        if self.status is TrainStatus.CANCELLED:
            return opens, self.free
        if self.status is TrainStatus.OPEN and departs <= now:
            return opens, NEVER if self.cargo else self.free
        return opens, departs


class Totals(NamedTuple):
    """Counted since the first step. `late_teu` reached its end after its due time."""

    demand_teu: int = 0
    delivered_teu: int = 0
    late_teu: int = 0
    trains: int = 0
    written_off_teu: int = 0
    """Stranded boxes whose ids a new visit has taken."""


class EarlierSite(NamedTuple):
    site: Site
    until: Instant


@dataclass
class State:
    site: Site
    visits: dict[str, Visit] = field(default_factory=dict)
    boxes: dict[str, Box] = field(default_factory=dict)
    vehicles: dict[str, VehicleState] = field(default_factory=dict)
    trains: dict[str, Train] = field(default_factory=dict)
    lifts: dict[str, list[Span]] = field(default_factory=dict)
    """For each rail crane, when it is busy, in order."""
    handlings: dict[str, list[Span]] = field(default_factory=dict)
    """For each terminal, when it loads or unloads a truck, in the order of their ends."""
    events: dict[str, Event] = field(default_factory=dict)
    totals: Totals = field(default_factory=Totals)
    coming_off: dict[str, dict[str, Instant]] = field(default_factory=dict, compare=False)
    """For each shuttle or train, the boxes last lifted off it, with the lifts' ends: until then they take room."""
    postponed: dict[str, Instant] = field(default_factory=dict)
    """By task, a release that was put off after boxes had left their origin. To a plan it is a hold."""
    edition: int = 0
    """How often the site has been changed."""
    earlier_sites: dict[int, EarlierSite] = field(default_factory=dict)
    """By edition, for the moves that were planned under them."""
    retired: dict[str, VehicleState] = field(default_factory=dict)
    """The vehicles that the site no longer has. They still make their committed moves."""
    buffers: dict[str, int] = field(default_factory=dict)
    """By train, the seconds before its cut-off that a plan leaves free. Only a planner's own state has any."""

    def __post_init__(self) -> None:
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
            handlings={terminal: list(spans) for terminal, spans in self.handlings.items()},
            events=dict(self.events),
            coming_off=dict(self.coming_off),
            postponed=dict(self.postponed),
            retired=dict(self.retired),
        )

    @cached_property
    def disruptions(self) -> Disruptions:
        return Disruptions(self.events.values(), self.postponed)

    def refresh_disruptions(self) -> None:
        """After a change to `events` or `postponed`."""
        vars(self).pop("disruptions", None)

    def task_of(self, box: Box) -> Task:
        """The box's own terms: it may be cancelled while the rest of its task is not."""
        task = self.visits[box.task].task
        return task.of_box(box.number) if task.withdrawn else task

    def teu(self, boxes: Iterable[str]) -> int:
        return sum(self.boxes[box].teu for box in boxes)

    def departure(self, train: str) -> Departure | None:
        """The train with this id, as events have left it; None if the timetable has none."""
        return self.trains[train].departure if train in self.trains else self.timetabled(train)

    def timetabled(self, train: str) -> Departure | None:
        """As `departure`, but from the site in force even if the train was opened under another."""
        departure = departure_named(self.site, train)
        return departure and self.disrupted(departure)

    def disrupted(self, departure: Departure) -> Departure:
        """With its delay, and with no minimum if it may run short."""
        if departure.id in self.disruptions.delays:
            departure = replace(departure, departs=self.disruptions.delays[departure.id])
        if departure.id in self.disruptions.short_trains:
            departure = replace(departure, minimum=0)
        if buffer := self.buffers.get(departure.id):
            departure = replace(departure, cutoff_seconds=departure.cutoff_seconds + buffer)
        return departure

    def departures(self, start: Instant, end: Instant) -> list[Departure]:
        """The trains that could still leave from `start` to `end`, both included, soonest first."""
        names = {d.id for d in departures_between(self.site, start, end)} | {*self.disruptions.delays, *self.trains}
        names -= self.disruptions.cancelled_trains
        names -= {name for name, train in self.trains.items() if train.status is not TrainStatus.OPEN}
        found = (self.departure(name) for name in names)
        return sorted((d for d in found if d and start <= d.departs <= end), key=lambda d: (d.departs, d.id))

    def arrival(self, train: str) -> Arrival | None:
        """The arrival with this id, with any delay, cancelled or not; None if the timetable has none."""
        arrival = arrival_named(self.site, train)
        if arrival and (arrives := self.disruptions.delays.get(train)):
            return replace(arrival, arrives=arrives, leaves=arrival.leaves + arrives - arrival.arrives)
        return arrival

    def arrivals(self, start: Instant, end: Instant) -> list[Arrival]:
        """Those that stand in their yard at any time from `start` to `end`, both included, soonest first."""
        names = {arrival.id for arrival in arrivals_during(self.site, start, end)} | set(self.disruptions.delays)
        found = (self.arrival(name) for name in names - self.disruptions.cancelled_trains)
        return sorted(
            (a for a in found if a and a.arrives <= end and start <= a.leaves), key=lambda a: (a.arrives, a.id)
        )

    def leaves(self, train: str) -> Instant | None:
        """When the departure or arrival with this id leaves the port; None if the timetable has neither."""
        departure, arrival = self.departure(train), self.arrival(train)
        return departure.departs if departure else arrival.leaves if arrival else None

    def last_lift_end(self, carrier: str, *, is_loading: bool) -> Instant:
        """When a train stops being loaded, or an arrival leaves. NEVER for any other lift."""
        if carrier in self.vehicles:
            return NEVER
        if is_loading:
            return departure.closes if (departure := self.departure(carrier)) else NEVER
        return arrival.leaves if (arrival := self.arrival(carrier)) else NEVER

    def tracks_held(self, yard: str, during: Span, now: Instant) -> list[Span]:
        """When the opened trains, and the arrivals of that time, hold a track of the yard, as known at `now`."""
        trains = [train.track_span(now) for train in self.trains.values() if train.yard == yard]
        return trains + [(a.arrives, a.leaves) for a in self.arrivals(*during) if a.yard == yard]
