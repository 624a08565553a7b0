"""How soon a box could be on a train if every vehicle and crane served it alone. No plan does better."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from models.disruptions import Span, merged
from models.network import Paths, fastest_paths
from models.planning.scheduling.calendar import earliest
from models.site import Site
from models.state import Stage
from models.times import NEVER, Instant, seconds_down
from models.timetable import Departure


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
    def __init__(self, site: Site) -> None:
        self.site = site
        self.roads = fastest_paths(site.roads, list(site.terminal), seconds_down)
        self.rails = fastest_paths(site.rails, list(site.yards), seconds_down)

    def fleet(self, paths: Paths, at: str, teu: int) -> list[str]:
        """The trucks or shuttles that can come to a terminal, and have room for such a box."""
        vehicles = self.site.trucks if paths is self.roads else self.site.shuttles
        return [v.id for v in vehicles if v.capacity_teu >= teu and (v.start, at) in paths]


class Reach:
    def __init__(self, network: Network, start: Start, outages: Mapping[str, Sequence[Span]] | None = None) -> None:
        self._network, self._site = network, network.site
        self._start, self._outages = start, outages or {}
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
            for shuttle in self._network.fleet(self._network.rails, yard, self._start.teu):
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
        trucks = self._network.fleet(self._network.roads, start.at, start.teu)
        # Trucks that are never out are all alike.
        for truck in {truck in self._outages and truck: truck for truck in trucks}.values():
            loaded = self._done(start.ready, self._handling(start.at), start.at, truck)
            for yard, at in self._carried(truck, start.at, loaded).items():
                found[yard] = min(at, found.get(yard, NEVER))
        return found

    def _carried(self, vehicle: str, source: str, leaves: Instant) -> dict[str, Instant]:
        is_truck, found = vehicle in self._site.truck, {}
        for yard in self._yards:
            if path := (self._network.roads if is_truck else self._network.rails).get((source, yard)):
                at = (self._done(leaves, 0, vehicle, source) if path.legs else leaves) + path.seconds
                if is_truck:
                    found[yard] = self._done(at, self._handling(yard), yard, vehicle, may_be_held=True)
                else:
                    found[yard] = self._lifted(yard, at, vehicle, may_be_held=True)
        return {yard: at for yard, at in found.items() if at < NEVER}

    def _handling(self, terminal: str) -> int:
        return seconds_down(self._site.terminal[terminal].truck_handling_minutes)

    def _lifted(self, yard: str, ready: Instant, *wagon: str, may_be_held: bool = False) -> Instant:
        terminal = self._site.terminal[yard]
        seconds = seconds_down(terminal.lift_minutes)
        ends = (self._done(ready, seconds, yard, crane, *wagon, may_be_held=may_be_held) for crane in terminal.cranes)
        return min(ends, default=NEVER)

    def _done(self, ready: Instant, seconds: int, *needs: str, may_be_held: bool = False) -> Instant:
        """The earliest end of a move. An outage stops all of it, and a hold only its start."""
        holds = () if may_be_held else self._start.holds
        if self._outages or holds:
            outages = merged(span for target in needs for span in self._outages.get(target, ()))
            while (later := earliest(holds, earliest(outages, ready, seconds), 0)) != ready:
                ready = later
        return ready + seconds
