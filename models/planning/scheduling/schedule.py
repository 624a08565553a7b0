"""A schedule in the making: which box boards which train, by which truck or shuttle, under which crane."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

from models.moves import Move
from models.planning.merit import WORKING_SECOND
from models.planning.scheduling.cranes import Lift
from models.planning.scheduling.problem import Lot, Problem, Run, Way
from models.planning.scheduling.routes import Rider
from models.planning.scheduling.shuttles import Trip, trip_moves
from models.planning.scheduling.trucks import Trucks
from models.times import Instant


class Booking(NamedTuple):
    run: Run
    way: Way
    lift: Lift


class Schedule:
    """Every booking in it can be carried out. Only the trains' minimum loads may be unmet."""

    def __init__(self, problem: Problem, haste: float) -> None:
        self.problem = problem
        self.cranes = {yard: cranes.copy() for yard, cranes in problem.cranes.items()}
        self.trucks = Trucks.of(problem.window, problem.travel, haste)
        self.trips: list[Trip] = []
        self.railed: dict[str, tuple[Way, Instant]] = {}
        """For each box with a seat on a shuttle, its way and when it lands."""
        self.bookings: dict[str, Booking] = {}
        self.load: dict[Run, int] = {run: run.aboard_teu for run in problem.runs if run.is_promised}
        """The TEU on each chosen run."""
        self.worth = 0.0
        self._off_quay = 0
        self._preferred = 0.0

    def copy(self) -> "Schedule":
        twin = copy(self)
        twin.cranes = {yard: cranes.copy() for yard, cranes in self.cranes.items()}
        twin.trucks, twin.trips, twin.railed = self.trucks.copy(), list(self.trips), dict(self.railed)
        twin.bookings, twin.load = dict(self.bookings), dict(self.load)
        return twin

    @property
    def short_runs(self) -> list[Run]:
        return [run for run, load in self.load.items() if load < run.departure.minimum]

    @property
    def rank(self) -> tuple[int, float, int, float]:
        """Orders schedules as `Merit` orders their plans."""
        rails, cranes = self.problem.travel.rails, self.cranes
        working = self.trucks.working_seconds + sum(
            2 * rails[trip.source, trip.target].seconds
            + len(trip.seats) * (cranes[trip.source].seconds + cranes[trip.target].seconds)
            for trip in self.trips
        )
        missing = sum(run.departure.minimum - self.load[run] for run in self.short_runs)
        return -missing, round(self.worth, 6), self._off_quay, self._preferred - WORKING_SECOND * working

    def room(self, run: Run) -> int:
        return run.departure.capacity - self.load[run]

    def boxes_on(self, run: Run) -> list[str]:
        return [box for box, booking in self.bookings.items() if booking.run is run]

    def unbooked(self, lot: Lot) -> list[str]:
        return [box for box in lot.boxes if box not in self.bookings]

    def soonest_lift(self, box: str, run: Run, way: Way) -> Instant:
        """When the box could be lifted onto the run, were every truck and crane free."""
        lot = self.problem.lot_of[box]
        ready = lot.ready_for(run)
        if box in self.railed:
            return max(self.railed[box][1], ready, run.opens)
        if way.first == "transfer" and not way.by_rail:
            return max(self.problem.travel.transferred(way.yard, ready), run.opens)
        return max(ready + way.seconds, run.opens)

    def way_to(self, box: str, run: Run) -> Way | None:
        """The way that needs no new shuttle trip."""
        way = self.railed[box][0] if box in self.railed else self.problem.lot_of[box].ways[run.yard][0]
        return way if way.yard == run.yard and way.by_rail == (box in self.railed) else None

    def board(self, box: str, run: Run) -> bool:
        """Book the box onto a chosen run that its lot can catch, if there is room, a crane and a truck."""
        lot, way = self.problem.lot_of[box], self.way_to(box, run)
        if way is None or lot.teu > self.room(run):
            return False
        cranes, soonest = self.cranes[run.yard], self.soonest_lift(box, run, way)
        is_hauled = way.first == "truck" and not way.by_rail
        # A hauled box takes the last lift, which leaves the trucks most freedom.
        lift = cranes.latest(run.departure.departs) if is_hauled else cranes.earliest(soonest)
        if not soonest <= lift.start <= run.departure.departs - cranes.seconds:
            return False
        if is_hauled and not self.haul(box, run, run.yard, lift.start):
            return False
        cranes.reserve(lift)
        self.book(box, Booking(run, way, lift))
        return True

    def haul(self, box: str, run: Run, yard: str, needed: Instant) -> bool:
        lot = self.problem.lot_of[box]
        return self.trucks.carry(lot.at, yard, Rider(box, lot.teu, lot.ready_for(run), needed))

    def book(self, box: str, booking: Booking) -> None:
        """Record a booking whose lift and transport are reserved."""
        self.bookings[box] = booking
        self._count(box, booking.run, 1)

    def unboard(self, box: str) -> bool:
        """The box keeps its seat on a shuttle, if it has one."""
        run, way, lift = self.bookings[box]
        if way.first == "truck" and not way.by_rail and not self.trucks.drop(box):
            return False
        self.cranes[run.yard].release(lift)
        del self.bookings[box]
        self._count(box, run, -1)
        return True

    def _count(self, box: str, run: Run, sign: int) -> None:
        lot = self.problem.lot_of[box]
        self.load[run] += sign * lot.teu
        self.worth += sign * lot.worth
        self._off_quay += 0 if lot.is_on_quay else sign * lot.teu
        self._preferred += sign * lot.runs[run]

    def free_idle_seats(self) -> None:
        """No box is moved without a train."""
        idle = [box for box in self.railed if box not in self.bookings]
        idle = [box for box in idle if box not in self.trucks.route_of or self.trucks.drop(box)]
        if not idle:
            return
        for box in idle:
            del self.railed[box]
        for index, trip in enumerate(self.trips):
            for box in trip.seats.keys() & idle:
                self.cranes[trip.source].release(trip.seats[box].on)
                self.cranes[trip.target].release(trip.seats[box].off)
            self.trips[index] = trip._replace(seats={box: s for box, s in trip.seats.items() if box in self.railed})
        self.trips = [trip for trip in self.trips if trip.seats]

    def hasten(self) -> None:
        """Lift each box as soon as it can be, which keeps the last lifts for boxes not yet known."""
        needed = {}
        for box, (run, way, lift) in sorted(self.bookings.items(), key=lambda item: item[1].lift):
            soonest, is_hauled = self.soonest_lift(box, run, way), way.first == "truck" and not way.by_rail
            cranes = self.cranes[run.yard]
            cranes.release(lift)
            lift = cranes.take(max(soonest, self.trucks.arrival(box)) if is_hauled else soonest)
            self.bookings[box] = Booking(run, way, lift)
            if is_hauled:
                needed[box] = lift.start
        self.trucks.set_needed(needed)

    def moves(self) -> list[Move]:
        return [
            *self.problem.clearing,
            *self._transfers(),
            *self.trucks.moves(),
            *trip_moves(self.problem, self.trips),
            *self._trains(),
        ]

    def _transfers(self) -> Iterator[Move]:
        needed = {box: booking.lift.start for box, booking in self.bookings.items() if booking.way.first == "transfer"}
        for trip in self.trips:
            needed |= {
                box: seat.on.start for box, seat in trip.seats.items() if self.railed[box][0].first == "transfer"
            }
        together: dict[Move, list[str]] = defaultdict(list)
        for box, at in needed.items():
            together[self.problem.travel.transfer_move(self.problem.lot_of[box].at, at)].append(box)
        return (move._replace(boxes=tuple(boxes)) for move, boxes in together.items())

    def _trains(self) -> Iterator[Move]:
        aboard = {run: list(run.aboard) for run in self.load}
        for box, (run, _, lift) in sorted(self.bookings.items(), key=lambda item: item[1].lift):
            aboard[run].append(box)
            yield self.cranes[run.yard].move(lift, "load", run.departure.id, box)
        for run, boxes in aboard.items():
            train, at = run.departure, run.departure.departs
            if boxes or run.is_promised:
                yield Move("train", "depart", train.id, None, run.yard, train.destination, at, at, tuple(boxes))
