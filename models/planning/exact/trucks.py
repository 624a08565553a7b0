"""Trucks as a flow over place, time and cargo.

The paper lets boxes flow beside the trucks, so that they can change trucks on the road, or a 40 ft box lie on
two. With the cargo in the node, every unit of flow is one truck's tour, with any number of stops.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from models.calendar import Span
from models.planning.exact.commodities import Commodity
from models.planning.exact.network import LEAVES, LOADS, UNLOADS, Cargo, Network, TruckArc
from models.port.network import Link, fastest_paths
from models.solvers.balance import Balance
from models.state.state import Stage
from models.times import NEVER, Instant, seconds_up

Node = tuple[str, Cargo]


def add_trucks(network: Network) -> None:
    """Trucks with the same capacity and outages are one team."""
    teams: dict[tuple[int, tuple[Span, ...]], list[str]] = defaultdict(list)
    for truck in network.site.truck.values():
        teams[truck.capacity_teu, tuple(network.outages(truck.id))].append(truck.id)
    for (capacity, outages), trucks in teams.items():
        team = _Team(network, tuple(trucks), capacity, list(outages))
        team.start_trucks()
        team.add_arcs()
        team.conserve_trucks()


def truck_start(network: Network, truck: str) -> tuple[int, Node]:
    where = network.state.vehicles[truck]
    aboard = [(c, pool) for c in network.commodities for pool in c.groups if pool.at == truck]
    cargo = tuple(commodity for commodity, pool in aboard for _ in pool.boxes)
    return network.grid.first_from(where.free), (where.at, cargo)


class _Team:
    def __init__(self, network: Network, trucks: tuple[str, ...], capacity: int, outages: list[Span]) -> None:
        self._network, self._trucks, self._capacity, self._outages = network, trucks, capacity, outages
        site, grid = network.site, network.grid
        self._paths = fastest_paths(site.roads, list(site.terminal), lambda m: grid.steps(seconds_up(m)))
        self._order = {commodity: number for number, commodity in enumerate(network.commodities)}
        self._released: dict[str, dict[Commodity, int]] = defaultdict(dict)
        for commodity in network.commodities:
            for pool in commodity.groups:
                if pool.stage is Stage.QUAY:
                    first = self._released[pool.at].get(commodity, NEVER)
                    self._released[pool.at][commodity] = min(first, grid.first_from(pool.ready))
        self._nodes: dict[Node, Balance] = defaultdict(Balance)
        self._reached: dict[Node, float] = {}
        self._starts = [truck_start(network, truck) for truck in trucks]
        self._legs = cache(self._useful_legs)

    def start_trucks(self) -> None:
        """R2, equation (4): each truck starts where, when and as laden as the carried state has it."""
        for step, node in self._starts:
            self._nodes[node].supply(step, 1)
            self._reached[node] = min(self._reached.get(node, NEVER), step)

    def add_arcs(self) -> None:
        """R2 and R3, equations (10) to (12). Only nodes that a truck can have reached get arcs."""
        for step in range(self._network.steps):
            for phase, add in ((UNLOADS, self._add_unloads), (LOADS, self._add_loads), (LEAVES, self._add_drives)):
                for node, first in list(self._reached.items()):
                    at = step + (0 if self._handling(node[0]) else phase)
                    if first <= at and self._network.grid.instant(step) < self._deadline(node[1]):
                        add(node, at)
            self._network.carry_on()

    def conserve_trucks(self) -> None:
        """R2, equation (7): a truck leaves a node only after it came. One that does not, waits."""
        for (place, cargo), node in self._nodes.items():
            node.require(self._network.model, f"trucks:{self._trucks[0]}:{place}:{_named(cargo)}")
            self._network.carry_on()

    def _add_loads(self, node: Node, at: float) -> None:
        quay, cargo = node
        grid, step, seconds = self._network.grid, int(at), self._handling(quay)
        if (until := self._end_of_move(quay, quay, at, seconds)) is None:
            return
        waiting = [
            commodity
            for commodity, released in self._released.get(quay, {}).items()
            if released <= step and grid.instant(step) < commodity.deadline and grid.is_clear(commodity.holds, step)
            for _ in range(min(commodity.boxes - cargo.count(commodity), self._capacity))
        ]
        for taken in _selections(waiting, self._capacity - sum(commodity.teu for commodity in cargo)):
            after = tuple(sorted(cargo + taken, key=self._order.__getitem__))
            column = self._add(TruckArc(at, until, self._trucks, "load", quay, quay, seconds, cargo, after))
            for commodity in taken:
                self._network.stocks[commodity, Stage.QUAY, quay].flow(at, column, -1)
            self._network.stranded[column] = sum(commodity.teu for commodity in taken)

    def _add_unloads(self, node: Node, at: float) -> None:
        yard, cargo = node
        seconds = self._handling(yard)
        if (until := self._end_of_move(yard, yard, at, seconds)) is None:
            return
        for left in _selections([commodity for commodity in cargo if yard in self._drops(commodity)], NEVER):
            after = tuple((Counter(cargo) - Counter(left)).elements())
            column = self._add(TruckArc(at, until, self._trucks, "unload", yard, yard, seconds, cargo, after))
            for commodity in left:
                self._network.stocks[commodity, Stage.YARD, yard].flow(until, column)

    def _add_drives(self, node: Node, at: float) -> None:
        place, cargo = node
        if all(self._network.grid.is_clear(commodity.holds, int(at)) for commodity in cargo):
            for target in self._legs(cargo).get(place, ()):
                seconds = seconds_up(self._network.site.roads[place, target])
                if (until := self._end_of_move(place, target, at, seconds)) is not None:
                    self._add(TruckArc(at, until, self._trucks, "drive", place, target, seconds, cargo, cargo))

    def _end_of_move(self, source: str, target: str, at: float, seconds: int) -> float | None:
        """None if an outage or the horizon forbids the move."""
        network, step = self._network, int(at)
        until = step + network.grid.steps(seconds) if seconds else at + LOADS
        outages = self._outages + network.outages(source, target)
        return until if until <= network.steps and network.grid.is_clear(outages, step, seconds) else None

    def _add(self, arc: TruckArc) -> int:
        name = f"{arc.action}:{arc.team[0]}:{arc.source}:{_named(arc.before)}>{arc.target}:{_named(arc.after)}"
        column, target = self._network.add_arc(name, arc, len(arc.team), arc.seconds), (arc.target, arc.after)
        self._nodes[arc.source, arc.before].flow(arc.at, column, -1)
        self._nodes[target].flow(arc.until, column)
        self._reached[target] = min(self._reached.get(target, NEVER), arc.until)
        return column

    def _useful_legs(self, cargo: Cargo) -> dict[str, list[str]]:
        """Between two stops a truck loses nothing by the fastest path, unless an outage or hold can block it."""
        network = self._network
        legs = [Link(source, target, 0) for source, target in network.site.roads]
        if not (self._outages or network.outages(*network.site.terminal) or any(c.holds for c in cargo)):
            room = self._capacity - sum(commodity.teu for commodity in cargo)
            fitting = {quay: [c for c in waiting if c.teu <= room] for quay, waiting in self._released.items()}
            could_have_left = [c for c in network.commodities if c.teu <= room]
            sources = [place for _, (place, aboard) in self._starts if aboard == cargo]
            sources += [quay for quay, waiting in self._released.items() if any(c in waiting for c in cargo)]
            sources += [yard for commodity in could_have_left for yard in self._drops(commodity)]
            targets = [quay for quay in fitting if fitting[quay]] + [yard for c in cargo for yard in self._drops(c)]
            pairs = [(source, target) for source in dict.fromkeys(sources) for target in dict.fromkeys(targets)]
            legs = [leg for pair in pairs if pair in self._paths for leg in self._paths[pair].links]
        onward: dict[str, list[str]] = defaultdict(list)
        for source, target in dict.fromkeys(leg[:2] for leg in legs):
            onward[source].append(target)
        return onward

    def _drops(self, commodity: Commodity) -> tuple[str, ...]:
        """With no shuttle to take it on, a box gains nothing in a yard that has no train for it."""
        if commodity.starts_aboard or self._network.site.shuttle.values():
            return commodity.yards
        return tuple(dict.fromkeys(train.yard for train in commodity.trains))

    def _handling(self, place: str) -> int:
        return seconds_up(self._network.site.terminal[place].truck_handling_minutes)

    @staticmethod
    def _deadline(cargo: Cargo) -> Instant:
        return min((commodity.deadline for commodity in cargo), default=NEVER)


def _selections(boxes: list[Commodity], room: int) -> Iterator[Cargo]:
    """Each different choice of one or more of `boxes` within `room` TEU. Equal boxes stand together in the list."""
    for place, first in enumerate(boxes):
        if first.teu <= room and (place == 0 or boxes[place - 1] is not first):
            yield (first,)
            yield from ((first, *rest) for rest in _selections(boxes[place + 1 :], room - first.teu))


def _named(cargo: Cargo) -> str:
    return "+".join(commodity.name for commodity in cargo) or "empty"
