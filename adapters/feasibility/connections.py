"""Where the site's equipment could bring a box, given all the time in the world."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce
from operator import and_

from models.calendar import ALWAYS_OPEN, Calendar
from models.port.fleet import Vehicle
from models.port.network import Network
from models.port.site import Site
from models.port.terminals import Terminal
from models.state.journey import Journey
from models.times import DAY, NEVER, Instant, seconds_down

_ANY_WEEK = (1_800_000_000, 1_800_000_000 + 8 * DAY)
"""Hours repeat weekly, so one week shows whether they ever meet."""


class Connections:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.roads, self.rails = Network.roads(site, seconds_down), Network.rails(site, seconds_down)
        either = {
            link: min(site.roads.get(link, NEVER), site.rails.get(link, NEVER)) for link in site.roads | site.rails
        }
        self._either = Network(either, site.terminal, seconds_down, None)
        self.served_by = cache(self._served_by)

    def reached(self, journey: Journey, start: str, is_on_quay: bool) -> set[str]:
        """The terminals in whose yard the box can come to stand, and its destination if it can be unloaded there."""
        site, found = self.site, set() if is_on_quay else {start}
        if is_on_quay and site.terminal[start].transfer_minutes is not None:
            found.add(start)
        stops = {name for name in site.terminal if journey.ends_at(name)}
        stops |= {yard for yard in site.yards if journey.may_stop_in(yard)}
        rounds = {self.served_by(*vehicle) for vehicle in self._fleet() if journey.fits(vehicle[0].limits)}
        while True:
            before = len(found)
            for places, by_rail in rounds:
                if places & found or (start in places and not by_rail):
                    found |= places & stops
            if len(found) == before:
                return found

    def least_seconds(self, start: str, is_on_quay: bool, target: str) -> int:
        """No box gets there sooner: the quickest links of either kind, and one handling at each end."""
        first, last = self.site.terminal[start], self.site.terminal[target]
        if start != target:
            return _handling(first) + self._either.paths[start, target].seconds + _handling(last)
        transfer = NEVER if first.transfer_minutes is None else seconds_down(first.transfer_minutes)
        return min(transfer, 2 * _handling(first)) if is_on_quay else 0

    def lifts(self, yard: str, start: Instant, end: Instant) -> int:
        """The most boxes that the yard's cranes can lift in that time."""
        terminal = self.site.terminal[yard]
        return terminal.rail_cranes * self._open([yard], start, end).turns(start, end, lift_seconds(terminal))

    def _fleet(self) -> Iterator[tuple[Vehicle, bool]]:
        yield from ((truck, False) for truck in self.site.trucks if truck.count != 0)
        yield from ((shuttle, True) for shuttle in self.site.shuttles if shuttle.count != 0)

    def _served_by(self, entry: Vehicle, by_rail: bool) -> tuple[frozenset[str], bool]:
        """The terminals to which it can travel, and that can handle it during one of its shifts."""
        network, places = self.rails if by_rail else self.roads, set()
        name = entry.each()[0].id
        for terminal in self.site.terminals:
            if (entry.start, terminal.id) in network.paths and (terminal.rail_cranes or not by_rail):
                seconds = lift_seconds(terminal) if by_rail else seconds_down(terminal.truck_handling_minutes)
                if self._open([name, terminal.id], *_ANY_WEEK).earliest(_ANY_WEEK[0], seconds) < _ANY_WEEK[1]:
                    places.add(terminal.id)
        return frozenset(places), by_rail

    def _open(self, names: Iterable[str], start: Instant, end: Instant) -> Calendar:
        hours = self.site.hours
        return reduce(and_, (hours[name].calendar(start, end) for name in names if name in hours), ALWAYS_OPEN)


def lift_seconds(terminal: Terminal) -> int:
    return seconds_down(terminal.lift_minutes)


def _handling(terminal: Terminal) -> int:
    by_truck = seconds_down(terminal.truck_handling_minutes)
    return min(by_truck, lift_seconds(terminal)) if terminal.rail_cranes else by_truck
