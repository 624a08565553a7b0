"""Travel over the road or rail links: rounded up for plans, and down for the rules, the bound and `explain`."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from models.calendar import ALWAYS_OPEN, Calendar, Span
from models.port.hours import Traffic
from models.port.site import Links, Site
from models.times import NEVER, Instant, seconds_up

Rounding = Callable[[float], int]
"""From minutes to seconds."""


class Link(NamedTuple):
    source: str
    target: str
    seconds: int


class Path(NamedTuple):
    """Its seconds are those outside rush hours."""

    seconds: int
    links: tuple[Link, ...]


Paths = dict[tuple[str, str], Path]


class Network:
    def __init__(self, links: Links, places: Iterable[str], rounding: Rounding, traffic: Traffic | None) -> None:
        self.places = list(places)
        self.paths = fastest_paths(links, self.places, rounding)
        self._links, self._rounding, self._traffic = links, rounding, traffic or None
        self._in_traffic: dict[tuple[str, Instant], dict[str, Instant]] = {}

    @classmethod
    def roads(cls, site: Site, rounding: Rounding = seconds_up) -> "Network":
        return cls(site.roads, site.terminal, rounding, site.traffic)

    @classmethod
    def rails(cls, site: Site, rounding: Rounding = seconds_up) -> "Network":
        return cls(site.rails, site.yards, rounding, None)

    def link_seconds(self, source: str, target: str, factor: float) -> int:
        return self._rounding(self._links[source, target] * factor)

    def first_drive(self, source: str, target: str, leaves: Instant, calendar: Calendar = ALWAYS_OPEN) -> Span:
        """The drive over one link that ends soonest. It waits out a rush hour where that is quicker."""
        start, end = self._open_drive(source, target, leaves, calendar)
        for later in self._traffic.changes(leaves, end) if self._traffic and end < NEVER else ():
            if (waited := self._open_drive(source, target, later, calendar))[1] <= end:
                start, end = waited
        return start, end

    def arrival(self, source: str, target: str, leaves: Instant) -> Instant:
        """The soonest, by any way. NEVER if there is none."""
        path = self.paths.get((source, target))
        if path is None or leaves >= NEVER:
            return NEVER
        traffic = self._traffic
        if not traffic or not any(
            traffic.factor_at(at) > 1 for at in (leaves, *traffic.changes(leaves, leaves + path.seconds))
        ):
            return leaves + path.seconds
        if (source, leaves) not in self._in_traffic:
            self._in_traffic[source, leaves] = self._arrivals_in_traffic(source, leaves)
        return self._in_traffic[source, leaves][target]

    def _open_drive(self, source: str, target: str, start: Instant, calendar: Calendar) -> Span:
        while start < NEVER:
            seconds = self.link_seconds(source, target, self._traffic.factor_at(start) if self._traffic else 1)
            if (later := calendar.earliest(start, seconds)) == start:
                return start, start + seconds
            start = later
        return NEVER, NEVER

    def _arrivals_in_traffic(self, source: str, leaves: Instant) -> dict[str, Instant]:
        """Dijkstra's search. One long link begun before a rush hour can beat the path that is fastest otherwise."""
        waiting, reached = {source: leaves}, {}
        while waiting:
            place = min(waiting, key=waiting.__getitem__)
            at = reached[place] = waiting.pop(place)
            for target in self.places:
                if target in reached or (place, target) not in self._links:
                    continue
                if at + self.link_seconds(place, target, 1) < (known := waiting.get(target, NEVER)):
                    waiting[target] = min(known, self.first_drive(place, target, at)[1])
        return reached


def fastest_paths(links: Links, places: list[str], rounding: Rounding = seconds_up) -> Paths:
    """For each pair of `places` that is connected, the fastest path. A direct link wins a tie."""
    paths: Paths = {(place, place): Path(0, ()) for place in places}
    for (source, target), minutes in links.items():
        if (source, source) in paths and (target, target) in paths:
            paths[source, target] = Path(rounding(minutes), (Link(source, target, rounding(minutes)),))
    for via in places:
        for source in places:
            if (first := paths.get((source, via))) is None:
                continue
            for target in places:
                second, best = paths.get((via, target)), paths.get((source, target))
                if second and (best is None or first.seconds + second.seconds < best.seconds):
                    paths[source, target] = Path(first.seconds + second.seconds, first.links + second.links)
    return paths
