"""The ways from where a box is to where it can end, as legs. They know the fleet and the links, and no time of day."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from models.planning.params import Params
from models.planning.problem.groups import BoxGroup
from models.planning.window import Window
from models.port.fleet import Vehicle
from models.port.network import Network
from models.state.journey import Journey
from models.state.state import Stage
from models.times import seconds_up


class Mode(StrEnum):
    TRANSFER = "transfer"
    TRUCK = "truck"
    SHUTTLE = "shuttle"
    LIFT_OFF = "lift off"
    """An arrival."""
    LIFT_ON = "lift on"
    """A train."""


class Leg(NamedTuple):
    mode: Mode
    source: str
    target: str
    seconds: int
    """With no waiting."""
    fleet_seconds: float = 0
    """The box's share of a full vehicle's round trip."""
    crane_seconds: int = 0


@dataclass(frozen=True, eq=False, slots=True)
class Itinerary:
    legs: tuple[Leg, ...]
    seconds: int
    truck_seconds: float
    shuttle_seconds: float
    working_seconds: float

    @classmethod
    def of(cls, legs: tuple[Leg, ...]) -> "Itinerary":
        by_road, by_rail = (sum(leg.fleet_seconds for leg in legs if leg.mode is m) for m in (Mode.TRUCK, Mode.SHUTTLE))
        working = by_road + by_rail + sum(leg.crane_seconds for leg in legs)
        return cls(legs, sum(leg.seconds for leg in legs), by_road, by_rail, working)

    @property
    def by_rail(self) -> bool:
        return self.shuttle_seconds > 0


Legs = tuple[Leg, ...]


class Ways:
    """Those of all the groups that start alike, and that the same vehicles may carry."""

    def __init__(self, itineraries: "Itineraries", group: BoxGroup, carriers: list[Vehicle]) -> None:
        self.carriers = carriers
        """One of each kind of vehicle that may take the box."""
        self._all, self._group, self._site = itineraries, group, itineraries.window.site
        self._known: dict[tuple[str, bool], tuple[Itinerary, ...]] = {}
        journey = group.journey
        self._yards = [yard for yard in self._site.yards if journey.may_stop_in(yard) and not journey.ends_at(yard)]

    def to(self, target: str, *, boards: bool) -> tuple[Itinerary, ...]:
        """The one with no shuttle first, if there is one. One that `boards` ends with the lift onto a train."""
        if (target, boards) not in self._known:
            last = (self._all.lift(Mode.LIFT_ON, target),) if boards else ()
            found = [Itinerary.of(legs + last) for legs in self._legs_to(target) if legs + last]
            self._known[target, boards] = self._worth_trying(found)
        return self._known[target, boards]

    def off_its_carrier(self) -> Iterator[Itinerary]:
        """Just into a yard."""
        for legs in self._first_legs(None) if self._group.stage is Stage.ABOARD else ():
            yield from (way for way in self.to(legs[-1].target, boards=False) if way.legs == legs)

    def _worth_trying(self, found: list[Itinerary]) -> tuple[Itinerary, ...]:
        found.sort(key=lambda way: (len(way.legs), way.working_seconds))
        if self._group.at in self._site.vehicle:
            return tuple(found)
        params, direct = self._all.params, [way for way in found if not way.by_rail][:1]
        most = direct[0].truck_seconds * params.feeder_share if direct else float("inf")
        by_rail = [way for way in found if way.by_rail and way.truck_seconds <= most and most > 0]
        by_rail.sort(key=lambda way: (way.truck_seconds, way.working_seconds))
        if by_rail and not by_rail[0].truck_seconds:
            by_rail = by_rail[:1]
        return (*direct, *by_rail[: self._all.most_by_rail])

    def _legs_to(self, target: str) -> Iterator[Legs]:
        """After its first legs a box takes up to one shuttle, and a truck. It never takes two trucks in a row."""
        for first in self._first_legs(target):
            here, mode = (first[-1].target, first[-1].mode) if first else (self._group.at, None)
            if here == target:
                yield first
                continue
            if mode is not Mode.TRUCK and (haul := self._haul(here, target)):
                yield (*first, haul)
            for via in dict.fromkeys([*self._yards, target]):
                ride = self._ride(here, via) if mode is not Mode.SHUTTLE and via != here else None
                if ride and via == target:
                    yield (*first, ride)
                elif ride and (haul := self._haul(via, target)):
                    yield (*first, ride, haul)
            if mode in (None, Mode.LIFT_OFF):
                yield from self._feeding_a_shuttle(first, here, target)

    def _feeding_a_shuttle(self, first: Legs, here: str, target: str) -> Iterator[Legs]:
        for via in self._yards if self._site.shuttles else ():
            if via not in (here, target) and (haul := self._haul(here, via)) and (ride := self._ride(via, target)):
                yield (*first, haul, ride)

    def _first_legs(self, target: str | None) -> Iterator[Legs]:
        """Each brings the box into a yard, or to the `target`."""
        group, window, site = self._group, self._all.window, self._site
        ends = list(dict.fromkeys([*self._yards, *([target] if target else [])]))
        if group.stage is Stage.YARD:
            yield ()
        elif group.is_on_an_arrival:
            if site.terminal[yard := window.arrivals[group.at].yard].rail_cranes:
                yield (self._all.lift(Mode.LIFT_OFF, yard),)
        elif group.at in site.vehicle:
            vehicle, here = site.vehicle[group.at], window.state.vehicles[group.at].at
            leg_to = self._all.haul if group.at in site.truck else self._all.ride
            yield from ((leg,) for end in ends if (leg := leg_to(here, end, [vehicle], group.teu, aboard=True)))
        else:
            minutes = site.terminal[group.at].transfer_minutes
            if minutes is not None:
                yield (Leg(Mode.TRANSFER, group.at, group.at, seconds_up(minutes)),)
            hauls = (self._haul(group.at, end) for end in ends if end != group.at or minutes is None)
            yield from ((haul,) for haul in hauls if haul and (haul.target == target or site.shuttles))

    def _haul(self, source: str, target: str) -> Leg | None:
        return self._all.haul(source, target, [v for v in self.carriers if v.id in self._site.truck], self._group.teu)

    def _ride(self, source: str, target: str) -> Leg | None:
        return self._all.ride(source, target, [v for v in self.carriers if v.id in self._site.shuttle], self._group.teu)


class Itineraries:
    def __init__(self, window: Window, params: Params, *, is_small: bool) -> None:
        self.window, self.params, site = window, params, window.site
        self.most_by_rail = len(site.yards) if is_small else 1
        self.roads, self.rails = Network.roads(site), Network.rails(site)
        self.handling = {terminal.id: seconds_up(terminal.truck_handling_minutes) for terminal in site.terminals}
        self.lifting = {t.id: seconds_up(t.lift_minutes) for t in site.terminals if t.rail_cranes}
        self.kind_of = {name: self._kind(vehicle) for name, vehicle in site.vehicle.items()}
        self.kinds = list(dict.fromkeys(self.kind_of.values()))
        """One vehicle for each set of those that may carry the same boxes over the same links."""
        self._ways: dict[Hashable, Ways] = {}

    def of(self, group: BoxGroup) -> Ways:
        journey = group.journey
        carriers = [vehicle for vehicle in self.kinds if self._may_carry(vehicle, journey)]
        start = self.window.arrivals[group.at].yard if group.is_on_an_arrival else group.at
        stops = journey.yards, journey.origin in self.window.site.yards and journey.origin
        key = group.stage, start, group.teu, stops, journey.ends_in_port and journey.destination, *map(id, carriers)
        if key not in self._ways:
            self._ways[key] = Ways(self, group, carriers)
        return self._ways[key]

    def lift(self, mode: Mode, yard: str) -> Leg:
        return Leg(mode, yard, yard, self.lifting[yard], crane_seconds=self.lifting[yard])

    def haul(self, source: str, target: str, trucks: list[Vehicle], teu: int, *, aboard: bool = False) -> Leg | None:
        paths, sizes = self.roads.paths, self._sizes(self.roads, source, trucks, teu)
        if not sizes or (source, target) not in paths:
            return None
        seconds = (0 if aboard else self.handling[source]) + paths[source, target].seconds + self.handling[target]
        round_trip = seconds + paths[target, source].seconds
        return Leg(Mode.TRUCK, source, target, seconds, max(round_trip, 1) * len(sizes) / sum(sizes))

    def ride(self, source: str, target: str, shuttles: list[Vehicle], teu: int, *, aboard: bool = False) -> Leg | None:
        paths, sizes = self.rails.paths, self._sizes(self.rails, source, shuttles, teu)
        ends = [target] if aboard else [source, target]
        if not sizes or (source, target) not in paths or not all(end in self.lifting for end in ends):
            return None
        lifts, there = sum(self.lifting[end] for end in ends), paths[source, target].seconds
        stands = sum(self.lifting[end] / self.window.site.terminal[end].rail_cranes for end in ends)
        running = (there + paths[target, source].seconds) / max(sizes)
        return Leg(Mode.SHUTTLE, source, target, lifts + there, running + stands, round(lifts - stands))

    def _sizes(self, network: Network, source: str, fleet: list[Vehicle], teu: int) -> list[int]:
        """How many such boxes each vehicle holds, of those that can come."""
        at = self.window.state.vehicles
        return [max(v.capacity_teu // teu, 1) for v in fleet if (at[v.id].at, source) in network.paths]

    def _may_carry(self, vehicle: Vehicle, journey: Journey) -> bool:
        return journey.may_ride(vehicle) if vehicle.id in self.window.site.truck else journey.fits(vehicle.limits)

    def _kind(self, vehicle: Vehicle) -> Vehicle:
        """The first vehicle that is like it. One that a task is assigned to is a kind of its own."""
        state, site = self.window.state, self.window.site
        fleet, network = (site.truck, self.roads) if vehicle.id in site.truck else (site.shuttle, self.rails)
        assigned = set(state.disruptions.assigned.values())
        return next(
            other
            for other in fleet.values()
            if other is vehicle
            or (
                other.limits == vehicle.limits
                and assigned.isdisjoint((vehicle.id, other.id))
                and (state.vehicles[other.id].at, state.vehicles[vehicle.id].at) in network.paths
            )
        )
