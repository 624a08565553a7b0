"""How trucks and shuttles get about, and when outages stop them."""

from collections.abc import Iterable

from models.calendar import Span, merged
from models.moves import Action, Move
from models.planning.scheduling import calendar
from models.planning.window import Window
from models.port.network import Paths, fastest_paths
from models.times import NEVER, Instant, seconds_up


class Travel:
    def __init__(self, window: Window) -> None:
        site = window.site
        self.site = site
        self.roads = fastest_paths(site.roads, list(site.terminal))
        self.rails = fastest_paths(site.rails, list(site.yards))
        self.road_seconds = {
            source: {
                target: path.seconds if (path := self.roads.get((source, target))) else NEVER
                for target in site.terminal
            }
            for source in site.terminal
        }
        self.handling = {t.id: seconds_up(t.truck_handling_minutes) for t in site.terminals}
        self.transfer = {t.id: seconds_up(t.transfer_minutes) for t in site.terminals if t.transfer_minutes is not None}
        self.outages = {
            target: spans
            for target, spans in window.state.disruptions.outages.items()
            if spans[-1][1] > window.start and target not in site.crane_yard
        }
        self._blocked: dict[tuple[str, str, str], list[Span]] = {}

    def paths_of(self, vehicle: str) -> Paths:
        return self.roads if vehicle in self.site.truck else self.rails

    def outages_of(self, targets: Iterable[str]) -> list[Span]:
        return merged(span for target in targets for span in self.outages.get(target, ()))

    def blocked(self, vehicle: str, source: str, target: str) -> list[Span]:
        """When the vehicle, or a terminal on its way, is out."""
        key = (vehicle, source, target)
        if key not in self._blocked:
            path = self.paths_of(vehicle).get((source, target))
            self._blocked[key] = self.outages_of(
                [vehicle, source, *(leg.target for leg in (path.links if path else ()))]
            )
        return self._blocked[key]

    def arrival(self, vehicle: str, source: str, target: str, free: Instant) -> Instant:
        """The soonest that a vehicle which is `free` at `source` can be at `target`."""
        path = self.paths_of(vehicle).get((source, target))
        if path is None:
            return NEVER
        return (
            calendar.earliest(self.blocked(vehicle, source, target), free, path.seconds) + path.seconds
            if path.links
            else free
        )

    def last_start(self, vehicle: str, source: str, target: str, arrival: Instant) -> Instant:
        """The latest that it can leave `source` and be at `target` by `arrival`."""
        path = self.paths_of(vehicle).get((source, target))
        if path is None:
            return -NEVER
        if not path.links:
            return arrival
        return calendar.latest(self.blocked(vehicle, source, target), arrival - path.seconds, path.seconds)

    def journey(
        self, vehicle: str, source: str, target: str, start: Instant, boxes: tuple[str, ...] = ()
    ) -> list[Move]:
        moves = []
        for leg in self.paths_of(vehicle)[source, target].links:
            move = Move("truck", "drive", vehicle, None, leg.source, leg.target, start, start + leg.seconds, boxes)
            moves.append(move if vehicle in self.site.truck else move._replace(kind="train", action="shuttle"))
            start += leg.seconds
        return moves

    def truck_handling(self, action: Action, truck: str, at: str, start: Instant, boxes: tuple[str, ...]) -> Move:
        return Move(
            "crane", action, self.site.terminal[at].stack, truck, at, at, start, start + self.handling[at], boxes
        )

    def transferred(self, terminal: str, ready: Instant) -> Instant:
        """The soonest that a box which is `ready` on the quay can be in the terminal's own yard."""
        seconds = self.transfer[terminal]
        return calendar.earliest(self.outages.get(terminal, ()), ready, seconds) + seconds

    def transfer_move(self, terminal: str, needed: Instant) -> Move:
        """As late as can be: on its quay a box can still go anywhere, and is never stranded."""
        seconds = self.transfer[terminal]
        start = calendar.latest(self.outages.get(terminal, ()), needed - seconds, seconds)
        stack = self.site.terminal[terminal].stack
        return Move("crane", "transfer", stack, None, terminal, terminal, start, start + seconds, ())
