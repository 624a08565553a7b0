"""Rail cranes: every lift on or off a shuttle or train takes one."""

from collections import defaultdict
from collections.abc import Iterator

from models.calendar import Span
from models.planning.exact.network import LEAVES, Lift, Network
from models.state.state import Stage
from models.times import seconds_up

GangLifts = dict[tuple[str, int], list[tuple[tuple[str, ...], int]]]
"""For a yard and a step: each gang of cranes, with the column of the lifts that it starts."""


class Cranes:
    """One yard's cranes on the grid. A crane makes `in_a_row` lifts in a turn, which lasts `steps`."""

    def __init__(self, network: Network, yard: str) -> None:
        self._network, self.yard = network, yard
        terminal = network.site.terminal[yard]
        self.lift_seconds = seconds_up(terminal.lift_minutes)
        self.in_a_row = max(1, network.grid.seconds // self.lift_seconds)
        self.turn_seconds = self.lift_seconds * self.in_a_row
        self.steps = network.grid.steps(self.turn_seconds)
        self.most_lifts = terminal.rail_cranes * self.in_a_row
        self.gangs: dict[tuple[Span, ...], list[str]] = defaultdict(list)
        """Cranes that are busy at the same times are interchangeable."""
        for crane in terminal.cranes:
            self.gangs[network.prospects.calendars.working(crane).closed].append(crane)

    def turns(self, first: int, last: int, closed: list[Span]) -> Iterator[int]:
        """The steps from `first` to `last` at which some crane could start a turn that misses `closed`."""
        grid = self._network.grid
        for step in range(first, min(last + 1, self._network.steps)):
            if any(grid.is_clear([*busy, *closed], step, self.turn_seconds) for busy in self.gangs):
                yield step

    def add_lift(self, lift: Lift) -> int | None:
        """The column of these lifts, tied to the yard's stock; None if the boxes are on hold."""
        network, commodity, step = self._network, lift.commodity, int(lift.at)
        last_start = self.turn_seconds - self.lift_seconds
        if lift.action == "load" and not network.grid.is_clear(commodity.holds, step, last_start + 1):
            return None
        name = f"{lift.action}:{lift.wagon}:{self.yard}:{commodity.name}"
        column = network.add_arc(name, lift, min(self.most_lifts, commodity.boxes), self.lift_seconds)
        network.lifts[self.yard, step].append(column)
        stock = network.stocks[commodity, Stage.YARD, self.yard]
        if lift.action == "load":
            stock.flow(step + LEAVES, column, -1)
        else:
            stock.flow(step + self.steps, column)
        return column


def require_crane_rate(network: Network, cranes: dict[str, Cranes]) -> GangLifts:
    """R2 and R5, equations (15) and (16): a crane lifts one box at a time, on or off."""
    model = network.model
    started: GangLifts = defaultdict(list)
    under_way: dict[tuple[tuple[str, ...], int], list[int]] = defaultdict(list)
    for (yard, step), lifts in network.lifts.items():
        here = cranes[yard]
        for busy, gang in here.gangs.items():
            if network.grid.is_clear(busy, step, here.turn_seconds):
                column = model.add_column(f"lifts:{gang[0]}@{step}", upper=len(gang) * here.in_a_row, integer=True)
                started[yard, step].append((tuple(gang), column))
                for later in range(step, step + here.steps):
                    under_way[tuple(gang), later].append(column)
        terms = [*((lift, 1) for lift in lifts), *((column, -1) for _, column in started[yard, step])]
        model.add_row(f"crane_rate:{yard}@{step}", terms, lower=0, upper=0)
    for (names, step), columns in under_way.items():
        if len(columns) > 1:
            model.add_row(f"one_lift:{names[0]}@{step}", ((column, 1) for column in columns), upper=len(names))
    return started
