"""The port as the kernel's tables: terminals, cranes and lanes, travel times, and each vehicle's empty route."""

import math
from array import array
from collections.abc import Iterable, Sequence

from models.calendar import Calendar, Span
from models.planning.problem.problem import Problem
from models.planning.routing.tables import BREAK, NEVER, NONE, SHUTTLE, START, TRUCK, Tables
from models.port.fleet import Vehicle
from models.port.network import Network
from models.port.terminals import Terminal
from models.times import DAY, MINUTE, Instant

_MOST_UNITS = 62
"""A pool has one bit of a word for each crane or lane. Any more are left idle."""
_MOST_TICKS_A_JOB, _TICKS_OF_AN_ODD_JOB, _LEAST_TICK = 30, 8, 5
_A_SHIFT = DAY
"""A shift that ends further beyond the horizon than this is left to later steps."""


def append_row(table: object, **cells: int) -> None:
    for name, value in cells.items():
        getattr(table, name).append(value)


class PortTables:
    def __init__(self, problem: Problem, tables: Tables) -> None:
        site = problem.window.site
        self._problem, self._tables = problem, tables
        self.places = list(site.terminal)
        self.place_number = {name: number for number, name in enumerate(self.places)}
        self.vehicles = [*site.shuttle.values(), *site.truck.values()]
        self.vehicle_number = {vehicle.id: number for number, vehicle in enumerate(self.vehicles)}
        self._calendars: dict[Calendar, int] = {}
        tables.calendar.first.append(0)
        for terminal in site.terminals:
            self._add_place(terminal)
        self._add_travel()
        tables.vehicle.count = len(self.vehicles)
        for vehicle in self.vehicles:
            self._add_vehicle(vehicle)

    def _calendar(self, calendar: Calendar) -> int:
        if calendar not in self._calendars:
            self._calendars[calendar], spans = len(self._calendars), self._tables.calendar
            for begins, ends in calendar.closed:
                append_row(spans, begins=begins, ends=ends)
            spans.first.append(len(spans.begins))
        return self._calendars[calendar]

    def _add_place(self, terminal: Terminal) -> None:
        calendars, ways, name = self._problem.calendars, self._problem.itineraries, terminal.id
        handling, lift = ways.handling[name], ways.lifting.get(name, 0)
        has_lanes = handling and terminal.truck_lanes and terminal.truck_lanes < len(self._problem.window.site.truck)
        append_row(
            self._tables.place,
            handling=handling,
            lift=lift,
            lanes=self._add_pool(handling, self._lanes(terminal)) if has_lanes else NONE,
            cranes=self._add_pool(lift, [calendar.closed for calendar in calendars.cranes(name)]) if lift else NONE,
            closed=self._calendar(
                Calendar(tuple(s for s in calendars.working(name).closed if s[0] <= self._problem.end))
            ),
            out=self._calendar(calendars.in_service(name)),
        )

    def _lanes(self, terminal: Terminal) -> list[list[Span]]:
        """When each lane is closed, or taken by a committed move."""
        window = self._problem.window
        lanes: list[list[Span]] = [[] for _ in range(min(terminal.truck_lanes or 0, _MOST_UNITS))]
        for span in sorted(span for span in window.state.handlings.get(terminal.id, ()) if span[1] > window.start):
            free = (lane for lane in lanes if not lane or lane[-1][1] <= span[0])
            next(free, lanes[-1]).append(span)
        return [[*lane, *self._problem.calendars.working(terminal.id).closed] for lane in lanes]

    def _add_pool(self, seconds: int, units: Sequence[Iterable[Span]]) -> int:
        """Ticks divide a minute where they can, so that times in whole minutes lose nothing to them."""
        tables, units = self._tables, units[:_MOST_UNITS]
        tick = math.gcd(seconds, MINUTE)
        if seconds > tick * _MOST_TICKS_A_JOB or tick < _LEAST_TICK:
            tick = max(-(-seconds // _TICKS_OF_AN_ODD_JOB), _LEAST_TICK)
        origin = self._problem.window.start // tick * tick
        ticks = (self._problem.end - origin) // tick + 1
        closed: dict[Span, int] = {}
        for unit, spans in enumerate(units):
            for span in spans:
                closed[span] = closed.get(span, 0) | 1 << unit
        taken = [0] * ticks
        for (begins, ends), bits in closed.items():
            for row in range(max((begins - origin) // tick, 0), min(-((origin - ends) // tick), ticks)):
                taken[row] |= bits
        width, bits = -(-seconds // tick), (1 << len(units)) - 1
        append_row(
            tables.pool,
            origin=origin,
            tick=tick,
            width=width,
            ticks=ticks,
            first=len(tables.taken),
            units=bits,
            size=len(units),
        )
        tables.taken.extend(taken)
        return len(tables.pool.origin) - 1

    def _add_travel(self) -> None:
        travel, traffic, start = self._tables.travel, self._problem.window.site.traffic, self._problem.window.start
        roads, rails = self._problem.itineraries.roads, self._problem.itineraries.rails
        spells = {at: traffic.factor_at(at) for at in (start, *traffic.changes(start, self._problem.end + _A_SHIFT))}
        factors = sorted({1, *spells.values()})
        travel.places, travel.rail_level = len(self.places), len(factors)
        travel.spell_begins = array("q", [*spells, NEVER])
        travel.spell_level = array("q", [*map(factors.index, spells.values()), 0])
        for network, factor in (*((roads, factor) for factor in factors), (rails, 1)):
            travel.seconds.extend(_seconds(network, a, b, factor) for a in self.places for b in self.places)
        for network in (roads, rails):
            paths = (network.paths.get((a, b)) for a in self.places for b in self.places)
            travel.hop.extend(
                self.place_number[path.links[0].target] if path and path.links else NONE for path in paths
            )

    def _add_vehicle(self, vehicle: Vehicle) -> None:
        problem, tables = self._problem, self._tables
        state, ways, now = problem.window.state, problem.itineraries, problem.window.state.vehicles[vehicle.id]
        holds = (span for box in now.cargo for span in state.disruptions.holds.get(state.boxes[box].task, ()))
        append_row(
            tables.vehicle,
            mode=TRUCK if vehicle.id in state.site.truck else SHUTTLE,
            kind=ways.kinds.index(ways.kind_of[vehicle.id]),
            teu=vehicle.limits.load.teu,
            kg=vehicle.limits.load.kg,
            out=self._calendar(problem.calendars.in_service(vehicle.id)),
            held=self._calendar(Calendar.closed_in(holds)),
            first_stop=len(tables.stop.kind),
        )
        shifts = problem.calendars.hours(vehicle.id)
        free = shifts.earliest(max(now.free, problem.window.start))
        self._add_stop(vehicle, START, now.at, (free, free))
        for begins, ends in (*(span for span in shifts.closed if span[0] >= free), (NEVER - 1, NEVER - 1)):
            is_far = begins > problem.end + _A_SHIFT
            self._add_stop(vehicle, BREAK, vehicle.start if vehicle.returns and not is_far else None, (begins, ends))
            if ends > problem.end:
                break
        tables.stop.next[-1] = NONE

    def _add_stop(self, vehicle: Vehicle, kind: int, place: str | None, span: tuple[Instant, Instant]) -> None:
        stops = self._tables.stop
        start, end = span
        append_row(
            stops,
            previous=NONE if kind == START else len(stops.kind) - 1,
            next=len(stops.kind) + 1,
            vehicle=self.vehicle_number[vehicle.id],
            kind=kind,
            place=self.place_number[place or vehicle.start],
            anywhere=place is None,
            start=start,
            end=end,
            latest=start,
            drafted=0 if kind == START else start,
        )


def _seconds(network: Network, source: str, target: str, factor: float) -> int:
    path = network.paths.get((source, target))
    return sum(network.link_seconds(link.source, link.target, factor) for link in path.links) if path else NEVER
