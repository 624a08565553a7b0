"""A schedule as the moves that crews follow."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from models.calendar import ALWAYS_OPEN, Calendar
from models.moves import Action, Move
from models.planning.problem.itineraries import Mode
from models.planning.problem.options import TrainOption
from models.planning.routing.tables import BREAK, LIFT_OFF, LIFT_ON, LOAD, NONE, TRUCK
from models.planning.schedule.put_off import put_off
from models.planning.schedule.schedule import Schedule
from models.port.fleet import Vehicle
from models.times import Instant


class _Drive(NamedTuple):
    source: str
    target: str
    start: Instant
    end: Instant


def to_moves(schedule: Schedule) -> list[Move]:
    """Moves that tie in time are in the order in which they happen."""
    writer = _Writer(put_off(schedule))
    routes = [move for vehicle in schedule.layout.port.vehicles for move in writer.route(vehicle)]
    return [*writer.transfers(), *routes, *writer.trains()]


class _Writer:
    def __init__(self, schedule: Schedule) -> None:
        self._schedule, self._layout, self._tables = schedule, schedule.layout, schedule.tables
        self._problem, self._site, self._places = (
            schedule.problem,
            schedule.problem.window.site,
            schedule.layout.port.places,
        )
        self._cranes = {yard: self._site.terminal[yard].cranes for yard in self._site.yards}

    def transfers(self) -> Iterator[Move]:
        """As late as can be: on its quay a box can still go anywhere, and is never stranded."""
        tables, together = self._tables, defaultdict(list)
        for box, itinerary in enumerate(tables.box.itinerary):
            if itinerary != NONE and (leg := self._layout.itineraries[itinerary].legs[0]).mode is Mode.TRANSFER:
                first = box * tables.box.most_legs
                is_hauled = tables.leg.mode[first] == TRUCK
                needed = (
                    tables.stop.start[tables.handling.stop[2 * first]]
                    if is_hauled
                    else tables.handling.start[2 * first]
                )
                start = self._problem.calendars.working(leg.source).latest(needed - leg.seconds, leg.seconds)
                together[leg.source, start, start + leg.seconds].append(self._layout.boxes[box])
        for (at, start, end), boxes in together.items():
            yield Move("crane", "transfer", self._site.terminal[at].stack, None, at, at, start, end, tuple(boxes))

    def trains(self) -> Iterator[Move]:
        tables, layout = self._tables, self._layout
        lifts: dict[TrainOption | None, list[Move]] = defaultdict(list)
        for box, count in enumerate(tables.box.legs):
            first = box * tables.box.most_legs
            if count and tables.leg.mode[first] == LIFT_OFF:
                yield self._lift("unload", layout.group_of[box].at, 2 * first, tables.leg.source[first])
            if (
                count
                and tables.leg.mode[last := first + count - 1] == LIFT_ON
                and (train := self._schedule.train_of(box))
            ):
                lifts[train].append(self._lift("load", train.departure.id, 2 * last, tables.leg.source[last]))
        for train in self._schedule.trains:
            yield from lifts[train]
            boxes = (*train.aboard, *(lift.boxes[0] for lift in sorted(lifts[train], key=lambda lift: lift.start)))
            departure = train.departure
            if boxes or train.is_promised:
                at = departure.departs
                yield Move("train", "depart", departure.id, None, train.yard, departure.destination, at, at, boxes)

    def route(self, vehicle: Vehicle) -> Iterator[Move]:
        stops, by_road = self._tables.stop, vehicle.id in self._site.truck
        before = self._tables.vehicle.first_stop[self._layout.port.vehicle_number[vehicle.id]]
        cargo = list(self._problem.window.state.vehicles[vehicle.id].cargo)
        while (stop := stops.next[before]) != NONE:
            for drive in self._drives(vehicle, before, stop, cargo) if stops.place[before] != stops.place[stop] else ():
                kind, action = ("truck", "drive") if by_road else ("train", "shuttle")
                yield Move(kind, action, vehicle.id, None, *drive, tuple(cargo))  # type: ignore[arg-type]
            before = stop
            if stops.kind[stop] == BREAK:
                continue
            handlings = list(self._handlings(stop))
            boxes = tuple(self._box(handling) for handling in handlings)
            way: Action = "load" if stops.kind[stop] == LOAD else "unload"
            cargo = [*cargo, *boxes] if way == "load" else [box for box in cargo if box not in boxes]
            if by_road:
                at = self._places[stops.place[stop]]
                yield Move(
                    "crane",
                    way,
                    self._site.terminal[at].stack,
                    vehicle.id,
                    at,
                    at,
                    stops.start[stop],
                    stops.end[stop],
                    boxes,
                )
            else:
                yield from (self._lift(way, vehicle.id, handling, stops.place[stop]) for handling in handlings)

    def _drives(self, vehicle: Vehicle, before: int, stop: int, cargo: list[str]) -> list[_Drive]:
        """An empty vehicle sets off no sooner than it must, so that the next step can still send it elsewhere."""
        stops, state = self._tables.stop, self._problem.window.state
        ends = self._places[stops.place[before]], self._places[stops.place[stop]]
        held = ALWAYS_OPEN
        if stops.held[before]:
            tasks = {state.boxes[box].task for box in state.vehicles[vehicle.id].cargo}
            held = Calendar.closed_in(span for task in tasks for span in state.disruptions.holds.get(task, ()))
        at_once = self._timed(vehicle, *ends, stops.end[before], held)
        driving = sum(drive.end - drive.start for drive in at_once)
        if cargo or at_once[-1].end >= stops.start[stop]:
            return at_once
        late = self._timed(vehicle, *ends, stops.start[stop] - driving, held)
        return late if late[-1].end <= stops.start[stop] else at_once

    def _timed(self, vehicle: Vehicle, source: str, target: str, leaves: Instant, held: Calendar) -> list[_Drive]:
        ways, drives = self._problem.itineraries, []
        network = ways.roads if vehicle.id in self._site.truck else ways.rails
        while source != target:
            hop = network.paths[source, target].links[0].target
            start, leaves = network.first_drive(
                source, hop, leaves, self._problem.calendars.in_service(vehicle.id, source, hop) & held
            )
            drives.append(_Drive(source, hop, start, leaves))
            source = hop
        return drives

    def _handlings(self, stop: int) -> Iterator[int]:
        handling = self._tables.stop.first_handling[stop]
        while handling != NONE:
            yield handling
            handling = self._tables.handling.next[handling]

    def _box(self, handling: int) -> str:
        return self._layout.boxes[handling // 2 // self._tables.box.most_legs]

    def _lift(self, action: Action, wagon: str, handling: int, place: int) -> Move:
        yard, start = self._places[place], self._tables.handling.start[handling]
        crane = self._cranes[yard][self._tables.handling.crane[handling].bit_length() - 1]
        return Move(
            "crane",
            action,
            crane,
            wagon,
            yard,
            yard,
            start,
            start + self._tables.place.lift[place],
            (self._box(handling),),
        )
