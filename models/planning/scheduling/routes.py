"""Truck routes. A route fixes the order of its hauls; their times follow from it, so a new haul can push others."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from models.moves import Move
from models.planning.scheduling import calendar
from models.planning.scheduling.travel import Travel
from models.times import NEVER, Instant


class Rider(NamedTuple):
    """A box that is `ready` on its quay, and `needed` in its yard."""

    box: str
    teu: int
    ready: Instant
    needed: Instant


class Haul(NamedTuple):
    """One truck job: load, drive and unload, in `seconds`."""

    quay: str
    yard: str
    seconds: int
    riders: tuple[Rider, ...]
    teu: int
    ready: Instant
    needed: Instant

    def carrying(self, riders: tuple[Rider, ...]) -> "Haul":
        teu = sum(rider.teu for rider in riders)
        ready, needed = max(rider.ready for rider in riders), min(rider.needed for rider in riders)
        return Haul(self.quay, self.yard, self.seconds, riders, teu, ready, needed)


@dataclass(frozen=True, slots=True)
class Route:
    truck: str
    capacity: int
    places: list[str]
    """Where the truck is before each haul, and after the last."""
    free: list[Instant]
    """The soonest that it is free at each of `places`."""
    hauls: list[Haul]
    latest: list[Instant]
    """The latest that each haul may start."""
    working: int = 0

    def with_hauls(self, hauls: list[Haul], travel: Travel) -> "Route":
        places, free, working = [self.places[0]], [self.free[0]], 0
        for haul in hauls:
            working += travel.road_seconds[places[-1]][haul.quay] + haul.seconds
            free.append(soonest_start(travel, self.truck, places[-1], free[-1], haul) + haul.seconds)
            places.append(haul.yard)
        latest = [NEVER] * len(hauls)
        for index in range(len(hauls) - 1, -1, -1):
            haul = hauls[index]
            ends = haul.needed
            if index + 1 < len(hauls):
                ends = min(ends, _last_leaving(travel, self.truck, haul.yard, hauls[index + 1].quay, latest[index + 1]))
            latest[index] = ends - haul.seconds
            if travel.outages:
                blocked = travel.blocked(self.truck, haul.quay, haul.yard)
                latest[index] = calendar.latest(blocked, latest[index], haul.seconds)
        return replace(self, places=places, free=free, hauls=hauls, latest=latest, working=working)

    @property
    def is_in_time(self) -> bool:
        return all(ends <= haul.needed for haul, ends in zip(self.hauls, self.free[1:], strict=True))

    def cheapest_place(self, haul: Haul, travel: Travel, haste: float, limit: float) -> tuple[float, int] | None:
        """The cost and index of the best place for a new haul, if it costs less than `limit`.

        The cost is the added empty driving, and `haste` times the seconds that this and the next haul are put off.
        """
        road, hauls, free = travel.road_seconds, self.hauls, self.free
        last_start, onward = haul.needed - haul.seconds, road[haul.yard]
        best = None
        for index in range(bisect_left(self.latest, haul.ready + haul.seconds), len(free)):
            if free[index] > last_start:
                break
            from_here = road[self.places[index]]
            cost: float = from_here[haul.quay]
            start = max(free[index] + from_here[haul.quay], haul.ready)
            if travel.outages:
                start = soonest_start(travel, self.truck, self.places[index], free[index], haul)
            if start > last_start:
                continue
            cost += haste * (start - haul.ready)
            if index < len(hauls):
                following = hauls[index]
                arrives = start + haul.seconds + onward[following.quay]
                if travel.outages:
                    arrives = travel.arrival(self.truck, haul.yard, following.quay, start + haul.seconds)
                if arrives > self.latest[index]:
                    continue
                cost += onward[following.quay] - from_here[following.quay]
                cost += haste * max(0, arrives + following.seconds - free[index + 1]) * (len(hauls) - index) ** 0.5
            if cost < limit:
                limit, best = cost, (cost, index)
        return best

    def shared_haul(self, quay: str, yard: str, rider: Rider, travel: Travel) -> tuple[int, int] | None:
        """How long the haul must wait, and its index, for the best haul that has room and time for the rider."""
        best = None
        for index, haul in enumerate(self.hauls):
            if haul.quay == quay and haul.yard == yard and haul.teu + rider.teu <= self.capacity:
                planned = self.free[index + 1] - haul.seconds
                start = max(planned, rider.ready)
                if travel.outages:
                    start = calendar.earliest(travel.blocked(self.truck, quay, yard), start, haul.seconds)
                if start <= min(self.latest[index], rider.needed - haul.seconds):
                    best = min(best or (NEVER, 0), (start - planned, index))
        return best

    def moves(self, travel: Travel) -> Iterator[Move]:
        """The truck drives to a quay no sooner than it must, so that the next step can still send it elsewhere."""
        for haul, place, ends in zip(self.hauls, self.places, self.free[1:], strict=False):
            start, boxes = ends - haul.seconds, tuple(rider.box for rider in haul.riders)
            yield from travel.journey(
                self.truck, place, haul.quay, travel.last_start(self.truck, place, haul.quay, start)
            )
            yield travel.truck_handling("load", self.truck, haul.quay, start, boxes)
            yield from travel.journey(self.truck, haul.quay, haul.yard, start + travel.handling[haul.quay], boxes)
            yield travel.truck_handling("unload", self.truck, haul.yard, ends - travel.handling[haul.yard], boxes)


def soonest_start(travel: Travel, truck: str, place: str, free: Instant, haul: Haul) -> Instant:
    if not travel.outages:
        return max(free + travel.road_seconds[place][haul.quay], haul.ready)
    start = max(travel.arrival(truck, place, haul.quay, free), haul.ready)
    return calendar.earliest(travel.blocked(truck, haul.quay, haul.yard), start, haul.seconds)


def _last_leaving(travel: Travel, truck: str, place: str, quay: str, arrival: Instant) -> Instant:
    if not travel.outages:
        return arrival - travel.road_seconds[place][quay]
    return travel.last_start(truck, place, quay, arrival)
