"""How soon a box can be anywhere, if every vehicle and crane served it alone. No plan does better.

The bound and `explain` both rest on this, so it errs only in the box's favour: durations round down, the fleet is on
duty whenever any vehicle that may take the box is, and an outage stops only the start of a drive.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from models.calendar import ALWAYS_OPEN, Calendar, merged
from models.planning.problem.calendars import Calendars
from models.port.fleet import Vehicle
from models.port.network import Network
from models.port.site import Site
from models.port.timetable import Arrival, Departure
from models.state.journey import Journey
from models.state.state import Stage
from models.times import EPOCH, NEVER, Instant, seconds_down

Times = dict[str, Instant]
"""When a box can first be in each yard that it can reach, or be unloaded at its destination terminal."""


class Position(NamedTuple):
    """A box at a terminal, from `ready` on. Aboard, `carrier` is its vehicle or arrival, or None for a train."""

    stage: Stage
    terminal: str
    ready: Instant
    carrier: Vehicle | Arrival | None = None
    holds: Calendar = ALWAYS_OPEN


class Whereabouts(NamedTuple):
    terminal: str
    free: Instant


class _Fleet(NamedTuple):
    """The trucks, or the shuttles, that may take a box."""

    by_road: bool
    on_duty: Calendar
    first_calls: Times


class Earliest:
    def __init__(
        self,
        site: Site,
        calendars: Calendars,
        vehicles: Mapping[str, Whereabouts] | None = None,
        *,
        in_traffic: bool = True,
    ) -> None:
        """With no `vehicles`, each is at hand wherever it could ever come."""
        self._site, self._calendars, self._vehicles = site, calendars, vehicles
        self.roads = Network(site.roads, site.terminal, seconds_down, site.traffic if in_traffic else None)
        self.rails = Network.rails(site, seconds_down)
        self.handling = {t.id: seconds_down(t.truck_handling_minutes) for t in site.terminals}
        self.lifting = {t.id: seconds_down(t.lift_minutes) for t in site.terminals if t.rail_cranes}
        self._kinds = list({vehicle.limits for vehicle in site.vehicle.values()})
        self._fleets: dict[object, list[_Fleet]] = {}
        self._cranes = {yard: set(calendars.cranes(yard)) for yard in self.lifting}

    def times(self, journey: Journey, position: Position) -> Times:
        """Dijkstra's search over the yards."""
        ends = [yard for yard in self._site.yards if journey.may_stop_in(yard) and not journey.ends_at(yard)]
        ends += [journey.destination] if journey.ends_in_port else []
        fleets, holds = self.fleets(journey), position.holds
        waiting, reached = self._first_stops(position, fleets, ends), Times()
        while waiting:
            yard = min(waiting, key=waiting.__getitem__)
            reached[yard] = waiting.pop(yard)
            for fleet in () if journey.ends_at(yard) else fleets:
                onward = [end for end in ends if end not in reached]
                for end, at in self._taken(fleet, yard, reached[yard], holds, onward).items():
                    waiting[end] = min(at, waiting.get(end, NEVER))
        return reached

    def aboard_by(self, departure: Departure, yard: str, in_yard: Instant, holds: Calendar = ALWAYS_OPEN) -> Instant:
        """When a box that is `in_yard` by then can be on the train. NEVER if it could not leave on it."""
        lifted = self._lifted(yard, max(in_yard, departure.opens), holds)
        may_leave = (holds & self._calendars.in_service(yard)).is_open(departure.departs, departure.departs)
        return lifted if lifted <= departure.closes and may_leave else NEVER

    def fleets(self, journey: Journey) -> list[_Fleet]:
        """The same list for all journeys that the same vehicles may serve."""
        key = journey.truck, *map(journey.fits, self._kinds)
        if key not in self._fleets:
            trucks = [truck for truck in self._site.truck.values() if journey.may_ride(truck)]
            shuttles = [shuttle for shuttle in self._site.shuttle.values() if journey.fits(shuttle.limits)]
            self._fleets[key] = [self._fleet(vehicles) for vehicles in (trucks, shuttles) if vehicles]
        return self._fleets[key]

    def _fleet(self, vehicles: list[Vehicle]) -> _Fleet:
        by_road, calls = vehicles[0].id in self._site.truck, Times()
        network = self.roads if by_road else self.rails
        for vehicle in vehicles:
            at, free = self._vehicles[vehicle.id] if self._vehicles else (vehicle.start, None)
            leaves = EPOCH if free is None else self._calendars.working(vehicle.id).earliest(free)
            for place in network.places:
                if path := network.paths.get((at, place)):
                    calls[place] = min(calls.get(place, NEVER), leaves + path.seconds)
        return _Fleet(by_road, _when_any_is_open({self._calendars.working(vehicle.id) for vehicle in vehicles}), calls)

    def _first_stops(self, position: Position, fleets: list[_Fleet], ends: list[str]) -> Times:
        stage, here, ready, carrier, holds = position
        if stage is Stage.YARD:
            return {here: ready}
        if isinstance(carrier, Vehicle):
            return self._carried(self._fleet([carrier]), here, ready, holds, ends)
        if stage is Stage.ABOARD:
            lifted = self._lifted(here, max(ready, carrier.arrives if carrier else ready), ALWAYS_OPEN)
            return {here: lifted} if lifted <= (carrier.leaves if carrier else NEVER - 1) else {}
        found = next((self._taken(fleet, here, ready, holds, ends) for fleet in fleets if fleet.by_road), {})
        if (minutes := self._site.terminal[here].transfer_minutes) is not None:
            transferred = _done(ready, seconds_down(minutes), holds, self._calendars.working(here))
            found |= {here: min(found.get(here, NEVER), transferred)} if transferred < NEVER else {}
        return found

    def _taken(self, fleet: _Fleet, source: str, ready: Instant, holds: Calendar, ends: list[str]) -> Times:
        if not ends or source not in fleet.first_calls:
            return {}
        loaded = self._handled(fleet, source, max(ready, fleet.first_calls[source]), holds)
        return self._carried(fleet, source, loaded, holds, ends)

    def _carried(self, fleet: _Fleet, source: str, loaded: Instant, holds: Calendar, ends: list[str]) -> Times:
        network = self.roads if fleet.by_road else self.rails
        leaves = _done(loaded, 0, holds, fleet.on_duty, self._calendars.in_service(source), closing_counts=False)
        arrivals = ((end, loaded if end == source else network.arrival(source, end, leaves)) for end in ends)
        unloaded = ((end, self._handled(fleet, end, at, ALWAYS_OPEN)) for end, at in arrivals if at < NEVER)
        return {end: at for end, at in unloaded if at < NEVER}

    def _handled(self, fleet: _Fleet, at: str, ready: Instant, holds: Calendar) -> Instant:
        if fleet.by_road:
            return _done(ready, self.handling[at], holds, fleet.on_duty, self._calendars.working(at))
        return self._lifted(at, ready, holds, fleet.on_duty)

    def _lifted(self, yard: str, ready: Instant, holds: Calendar, *also: Calendar) -> Instant:
        ends = (_done(ready, self.lifting[yard], holds, crane, *also) for crane in self._cranes.get(yard, ()))
        return min(ends, default=NEVER)


def _done(ready: Instant, seconds: int, holds: Calendar, *calendars: Calendar, closing_counts: bool = True) -> Instant:
    """The earliest end of a move. All of it lies in open time, and a hold stops only its start."""
    # A move that takes no time may be made at the very instant of closing.
    grace, start = int(closing_counts and not seconds), None
    while start != ready and ready < NEVER:
        start = ready
        for calendar in calendars:
            if calendar.closed:
                ready = max(ready, calendar.earliest(ready - grace, seconds))
        if holds.closed:
            ready = holds.earliest(ready)
    return min(ready + seconds, NEVER)


def _when_any_is_open(calendars: Iterable[Calendar]) -> Calendar:
    open_spans = merged(span for calendar in calendars for span in calendar.open_spans(EPOCH, NEVER))
    return Calendar(tuple(Calendar(tuple(open_spans)).open_spans(EPOCH, NEVER)))
