"""How soon a box could be on a train if every vehicle and crane served it alone. No plan does better."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import cache, cached_property
from typing import NamedTuple

from models.calendar import Calendar, Span, merged
from models.port.network import fastest_paths
from models.port.site import Site
from models.port.timetable import Departure
from models.state.state import Stage
from models.times import NEVER, Instant, seconds_down


class Start(NamedTuple):
    """A box, from `ready` on. `carrier` is the truck or shuttle that has it aboard at the terminal `at`."""

    origin: str
    teu: int
    stage: Stage
    at: str
    ready: Instant
    carrier: str | None = None
    holds: tuple[Span, ...] = ()


class Network:
    """The site's links and fleet, under some outages."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self.roads = fastest_paths(site.roads, list(site.terminal), seconds_down)
        self.rails = fastest_paths(site.rails, list(site.yards), seconds_down)
        self._set_outages({})

    def under(self, outages: Mapping[str, Sequence[Span]]) -> "Network":
        network = copy(self)
        network._set_outages(outages)
        return network

    def _set_outages(self, outages: Mapping[str, Sequence[Span]]) -> None:
        self.outages = {target: tuple(spans) for target, spans in outages.items()}
        self.blocked, self.fleet = cache(self._blocked), cache(self._fleet)
        self.cranes = {terminal.id: self._worth_trying(terminal.cranes) for terminal in self.site.terminals}

    def _blocked(self, *needs: str) -> list[Span]:
        return merged(span for target in needs for span in self.outages.get(target, ()))

    def _fleet(self, at: str, teu: int, by_rail: bool) -> list[str]:
        """Trucks or shuttles that can come to a terminal, and have room for such a box."""
        vehicles, paths = (
            (self.site.shuttle.values(), self.rails) if by_rail else (self.site.truck.values(), self.roads)
        )
        return self._worth_trying(v.id for v in vehicles if v.capacity_teu >= teu and (v.start, at) in paths)

    def _worth_trying(self, equals: Iterable[str]) -> list[str]:
        """One that is never out, or else one for each pattern of outages."""
        by_outages = {self.outages.get(name): name for name in equals}
        return [by_outages[None]] if None in by_outages else list(by_outages.values())


class Reach:
    def __init__(self, network: Network, start: Start) -> None:
        self._network, self._site, self._start = network, network.site, start
        allowed = (start.origin, *self._site.may_use.get(start.origin, ()))
        self._yards = [yard for yard in self._site.yards if yard in allowed]

    def catches(self, departure: Departure, yard: str) -> bool:
        departs = departure.departs
        is_aboard = self._lifted(yard, max(self.arrivals.get(yard, NEVER), departure.opens)) <= departs
        return is_aboard and self._done(departs, 0, yard) == departs

    @cached_property
    def arrivals(self) -> dict[str, Instant]:
        """When it can be in each yard."""
        waiting, settled = self._first_yards(), {}
        while waiting:
            yard = min(waiting, key=waiting.__getitem__)
            settled[yard] = waiting.pop(yard)
            for shuttle in self._network.fleet(yard, self._start.teu, by_rail=True):
                for target, at in self._carried(shuttle, yard, self._lifted(yard, settled[yard], shuttle)).items():
                    if target not in settled:
                        waiting[target] = min(at, waiting.get(target, NEVER))
        return settled

    def _first_yards(self) -> dict[str, Instant]:
        start = self._start
        if start.carrier:
            return self._carried(start.carrier, start.at, start.ready)
        if start.stage is not Stage.QUAY:
            return {start.at: start.ready}
        quay, found = self._site.terminal.get(start.at), {}
        if quay and quay.transfer_minutes is not None:
            found[quay.id] = self._done(start.ready, seconds_down(quay.transfer_minutes), quay.id)
        for truck in self._network.fleet(start.at, start.teu, by_rail=False):
            loaded = self._done(start.ready, self._handling(start.at), start.at, truck)
            for yard, at in self._carried(truck, start.at, loaded).items():
                found[yard] = min(at, found.get(yard, NEVER))
        return found

    def _carried(self, vehicle: str, source: str, leaves: Instant) -> dict[str, Instant]:
        is_truck, found = vehicle in self._site.truck, {}
        for yard in self._yards:
            if path := (self._network.roads if is_truck else self._network.rails).get((source, yard)):
                at = (self._done(leaves, 0, vehicle, source) if path.links else leaves) + path.seconds
                if is_truck:
                    found[yard] = self._done(at, self._handling(yard), yard, vehicle, may_be_held=True)
                else:
                    found[yard] = self._lifted(yard, at, vehicle, may_be_held=True)
        return {yard: at for yard, at in found.items() if at < NEVER}

    def _handling(self, terminal: str) -> int:
        return seconds_down(self._site.terminal[terminal].truck_handling_minutes)

    def _lifted(self, yard: str, ready: Instant, *wagon: str, may_be_held: bool = False) -> Instant:
        seconds, cranes = seconds_down(self._site.terminal[yard].lift_minutes), self._network.cranes[yard]
        ends = (self._done(ready, seconds, yard, crane, *wagon, may_be_held=may_be_held) for crane in cranes)
        return min(ends, default=NEVER)

    def _done(self, ready: Instant, seconds: int, *needs: str, may_be_held: bool = False) -> Instant:
        """The earliest end of a move. An outage stops all of it, and a hold only its start."""
        holds = () if may_be_held else self._start.holds
        outages = self._network.blocked(*needs)
        if outages or holds:
            while (later := Calendar(holds).earliest(Calendar(tuple(outages)).earliest(ready, seconds))) != ready:
                ready = later
        return ready + seconds
