"""Fastest ways over the road or rail links."""

from collections.abc import Callable
from typing import NamedTuple

from models.port.site import Links
from models.times import seconds_up


class Leg(NamedTuple):
    source: str
    target: str
    seconds: int


class Path(NamedTuple):
    seconds: int
    legs: tuple[Leg, ...]


Paths = dict[tuple[str, str], Path]


def fastest_paths(links: Links, places: list[str], to_seconds: Callable[[float], int] = seconds_up) -> Paths:
    """For each pair of `places` that is connected, the fastest path. A direct link wins a tie."""
    paths: Paths = {(place, place): Path(0, ()) for place in places}
    for (source, target), minutes in links.items():
        if (source, source) in paths and (target, target) in paths:
            paths[source, target] = Path(to_seconds(minutes), (Leg(source, target, to_seconds(minutes)),))
    for via in places:
        for source in places:
            if (first := paths.get((source, via))) is None:
                continue
            for target in places:
                second, best = paths.get((via, target)), paths.get((source, target))
                if second and (best is None or first.seconds + second.seconds < best.seconds):
                    paths[source, target] = Path(first.seconds + second.seconds, first.legs + second.legs)
    return paths
