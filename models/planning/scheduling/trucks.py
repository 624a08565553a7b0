"""The truck fleet's routes, and which box rides where."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from models.moves import Move
from models.planning.scheduling.routes import Haul, Rider, Route
from models.planning.scheduling.travel import Travel
from models.planning.window import Window
from models.times import Instant


@dataclass(slots=True)
class Trucks:
    travel: Travel
    haste: float
    """Seconds of empty driving that are worth starting a haul one second sooner."""
    routes: list[Route]
    route_of: dict[str, int]
    with_room: dict[tuple[str, str], frozenset[int]]
    """By quay and yard, the routes that may have a haul with room to spare."""

    @classmethod
    def of(cls, window: Window, travel: Travel, haste: float) -> "Trucks":
        routes = [
            Route(truck.id, truck.capacity_teu, [now.at], [max(now.free, window.start)], [], [])
            for truck in window.site.truck.values()
            if not (now := window.state.vehicles[truck.id]).cargo
        ]
        return cls(travel, haste, routes, {}, {})

    def copy(self) -> "Trucks":
        return replace(self, routes=list(self.routes), route_of=dict(self.route_of), with_room=dict(self.with_room))

    @property
    def working_seconds(self) -> int:
        return sum(route.working for route in self.routes)

    def carry(self, quay: str, yard: str, rider: Rider) -> bool:
        """Put the box on a haul that has room, or else on the cheapest new one."""
        return self.share(quay, yard, rider) or self._add_haul(quay, yard, rider)

    def share(self, quay: str, yard: str, rider: Rider) -> bool:
        options = [
            (*found, number)
            for number in self.with_room.get((quay, yard), ())
            if (found := self.routes[number].shared_haul(quay, yard, rider, self.travel))
        ]
        if not options:
            return False
        _, index, number = min(options)
        haul = self.routes[number].hauls[index]
        self._splice(number, index, 1, haul.carrying((*haul.riders, rider)))
        self.route_of[rider.box] = number
        return True

    def _add_haul(self, quay: str, yard: str, rider: Rider) -> bool:
        travel = self.travel
        seconds = travel.handling[quay] + travel.road_seconds[quay][yard] + travel.handling[yard]
        haul = Haul(quay, yard, seconds, (rider,), rider.teu, rider.ready, rider.needed)
        cost, place = math.inf, None
        for number, route in enumerate(self.routes):
            if route.capacity >= rider.teu and (found := route.cheapest_place(haul, travel, self.haste, cost)):
                cost, place = found[0], (number, found[1])
        if place is None:
            return False
        self._splice(*place, 0, haul)
        self.route_of[rider.box] = place[0]
        return True

    def drop(self, box: str) -> bool:
        """False, and nothing changes, in the rare case that the shorter route runs into an outage."""
        number, index, haul = self._find(box)
        before = self.routes[number]
        riders = tuple(rider for rider in haul.riders if rider.box != box)
        self._splice(number, index, 1, haul.carrying(riders) if riders else None)
        if self.travel.outages and not self.routes[number].is_in_time:
            self.routes[number] = before
            return False
        del self.route_of[box]
        return True

    def arrival(self, box: str) -> Instant:
        number, index, _ = self._find(box)
        return self.routes[number].free[index + 1]

    def set_needed(self, needed: dict[str, Instant]) -> None:
        """Change when boxes must be in their yard. No time may be before the box's arrival."""
        for number in {self.route_of[box] for box in needed}:
            hauls = [
                haul.carrying(tuple(r._replace(needed=needed.get(r.box, r.needed)) for r in haul.riders))
                for haul in self.routes[number].hauls
            ]
            self.routes[number] = self.routes[number].with_hauls(hauls, self.travel)

    def moves(self) -> Iterator[Move]:
        for route in self.routes:
            yield from route.moves(self.travel)

    def _find(self, box: str) -> tuple[int, int, Haul]:
        number = self.route_of[box]
        for index, haul in enumerate(self.routes[number].hauls):
            for rider in haul.riders:
                if rider.box == box:
                    return number, index, haul
        raise KeyError(box)

    def _splice(self, number: int, index: int, replaced: int, haul: Haul | None) -> None:
        route = self.routes[number]
        hauls = [*route.hauls[:index], *([haul] if haul else []), *route.hauls[index + replaced :]]
        self.routes[number] = route.with_hauls(hauls, self.travel)
        if haul:
            pair = (haul.quay, haul.yard)
            has_room = any((h.quay, h.yard) == pair and h.teu < route.capacity for h in hauls)
            others = self.with_room.get(pair, frozenset())
            self.with_room[pair] = others | {number} if has_room else others - {number}
