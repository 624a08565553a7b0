"""Bundle boxes into shuttle trips, one trip at a time, each time taking the one that gains most by the hour."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.moves import Move
from models.planning.scheduling import calendar
from models.planning.scheduling.cranes import Cranes, Lift
from models.planning.scheduling.problem import Problem
from models.times import HOUR, NEVER, Instant

_WAITS_TRIED = 8


class Passenger(NamedTuple):
    """A box that is `ready` in the yard `source`, and `needed` in `target`. `gain` is in working seconds."""

    box: str
    teu: int
    source: str
    target: str
    ready: Instant
    needed: Instant
    gain: float


class Seat(NamedTuple):
    on: Lift
    off: Lift


class Trip(NamedTuple):
    shuttle: str
    source: str
    target: str
    leaves: Instant
    seats: dict[str, Seat]


class _Idea(NamedTuple):
    gain: float
    begins: Instant
    ends: Instant
    passengers: list[Passenger]


def plan_trips(problem: Problem, cranes: dict[str, Cranes], passengers: Iterable[Passenger]) -> list[Trip]:
    """The trips, with their lifts reserved in `cranes`."""
    window = problem.window
    waiting: dict[tuple[str, str], list[Passenger]] = defaultdict(list)
    for passenger in sorted(passengers, key=lambda passenger: (passenger.needed, passenger.ready)):
        waiting[passenger.source, passenger.target].append(passenger)
    fleet = {
        name: (max(now.free, window.start), now.at)
        for name in window.site.shuttle
        if not (now := window.state.vehicles[name]).cargo
    }
    trips = []
    while fleet and waiting:
        shuttle = min(fleet, key=fleet.__getitem__)
        free, at = fleet[shuttle]
        ideas = [idea for queue in waiting.values() for idea in _ideas(problem, shuttle, at, free, queue)]
        if not ideas:
            del fleet[shuttle]
            continue
        # Time in which there is nothing to carry is no trip's fault.
        soonest = min(idea.begins for idea in ideas)
        chosen = max(ideas, key=lambda idea: idea.gain / (idea.ends - soonest)).passengers
        trip = _timed(problem, cranes, shuttle, at, free, chosen)
        done = set(trip.seats) or {passenger.box for passenger in chosen}
        waiting[trip.source, trip.target] = [p for p in waiting[trip.source, trip.target] if p.box not in done]
        if trip.seats:
            trips.append(trip)
            last_off = max(seat.off.start for seat in trip.seats.values())
            fleet[shuttle] = (last_off + cranes[trip.target].seconds, trip.target)
    return trips


def _ideas(problem: Problem, shuttle: str, at: str, free: Instant, queue: list[Passenger]) -> Iterator[_Idea]:
    """Leave with what is ready, or wait for more. Times are estimated as if every crane were free."""
    if not queue:
        return
    source, target, rails = queue[0].source, queue[0].target, problem.travel.rails
    arrives = problem.travel.arrival(shuttle, at, source, free)
    if arrives >= NEVER:
        return
    on, off, run = problem.cranes[source], problem.cranes[target], rails[source, target].seconds
    capacity = problem.window.site.shuttle[shuttle].capacity_teu
    queue = [p for p in queue if max(p.ready, arrives) + on.seconds + run + off.seconds <= p.needed]
    for cutoff in sorted({max(p.ready, arrives) for p in queue})[:_WAITS_TRIED]:
        ready = [p for p in queue if p.ready <= cutoff]
        leaves = _loaded_by(on, arrives, _first_that_fit(ready, capacity))
        chosen: list[Passenger] = []
        room = capacity
        for passenger in ready:
            lands = leaves + run + (len(chosen) // len(off.names) + 1) * off.seconds
            if passenger.teu <= room and lands <= passenger.needed:
                chosen.append(passenger)
                room -= passenger.teu
        if not chosen:
            continue
        ends = _loaded_by(on, arrives, chosen) + run + -(-len(chosen) // len(off.names)) * off.seconds
        cost = rails[at, source].seconds + run + len(chosen) * (on.seconds + off.seconds)
        if (gain := sum(passenger.gain for passenger in chosen)) > cost:
            # A box that can wait for a later trip counts for less than one that cannot.
            urgent_gain = sum(p.gain / (1 + max(0, p.needed - ends) / (2 * HOUR)) for p in chosen)
            begins = max(free, min(passenger.ready for passenger in chosen) - rails[at, source].seconds)
            yield _Idea(urgent_gain * (1 - cost / gain), begins, ends, chosen)


def _first_that_fit(passengers: list[Passenger], room: int) -> list[Passenger]:
    fitting = []
    for passenger in passengers:
        if passenger.teu <= room:
            fitting.append(passenger)
            room -= passenger.teu
    return fitting


def _loaded_by(cranes: Cranes, arrives: Instant, passengers: list[Passenger]) -> Instant:
    latest_first = sorted((max(passenger.ready, arrives) for passenger in passengers), reverse=True)
    ends = (ready + (behind // len(cranes.names) + 1) * cranes.seconds for behind, ready in enumerate(latest_first))
    return max(ends, default=arrives)


def _timed(
    problem: Problem, cranes: dict[str, Cranes], shuttle: str, at: str, free: Instant, passengers: list[Passenger]
) -> Trip:
    """Reserve the lifts. Of boxes that would land too late, the one that was ready last stays behind, and so on."""
    travel, source, target = problem.travel, passengers[0].source, passengers[0].target
    on, off, run = cranes[source], cranes[target], travel.rails[source, target].seconds
    arrives, outages = travel.arrival(shuttle, at, source, free), travel.outages_of([shuttle])
    while passengers:
        lifts_on = {}
        for passenger in sorted(passengers, key=lambda passenger: passenger.ready):
            lifts_on[passenger.box] = on.take(max(arrives, passenger.ready), outages)
        loaded = max(lift.start for lift in lifts_on.values()) + on.seconds
        leaves = calendar.earliest(travel.blocked(shuttle, source, target), loaded, run)
        seats = {p.box: Seat(lifts_on[p.box], off.take(leaves + run, outages)) for p in passengers}
        late = [p for p in passengers if seats[p.box].off.start + off.seconds > p.needed]
        if not late:
            return Trip(shuttle, source, target, leaves, seats)
        for seat in seats.values():
            on.release(seat.on)
            off.release(seat.off)
        last_ready = max(late, key=lambda passenger: passenger.ready)
        passengers = [passenger for passenger in passengers if passenger is not last_ready]
    return Trip(shuttle, source, target, NEVER, {})


def trip_moves(problem: Problem, trips: Iterable[Trip]) -> Iterator[Move]:
    travel = problem.travel
    places = {name: problem.window.state.vehicles[name].at for name in problem.window.site.shuttle}
    for shuttle, source, target, leaves, seats in trips:
        first_lift = min(seat.on.start for seat in seats.values())
        sets_off = travel.last_start(shuttle, places[shuttle], source, first_lift)
        yield from travel.journey(shuttle, places[shuttle], source, sets_off)
        yield from (problem.cranes[source].move(seat.on, "load", shuttle, box) for box, seat in seats.items())
        yield from travel.journey(shuttle, source, target, leaves, tuple(seats))
        yield from (problem.cranes[target].move(seat.off, "unload", shuttle, box) for box, seat in seats.items())
        places[shuttle] = target
