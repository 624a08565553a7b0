"""The time-space network that every family of constraints adds to, and that the decoder reads."""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal, NamedTuple

from models.calendar import Span
from models.planning.exact.commodities import Commodity, commodities_of
from models.planning.exact.grid import Grid
from models.planning.problem.groups import BoxGroup
from models.planning.problem.prospects import Prospects
from models.planning.window import Window
from models.solvers.balance import Balance
from models.solvers.model import Model
from models.state.state import Stage, TrainStatus

# A move that takes no time still has its place in the order of one instant.
UNLOADS, LOADS, LEAVES = 0.0, 0.25, 0.5

Cargo = tuple[Commodity, ...]


class Abandoned(Exception):
    """Time ran out, or the model grew too large, before it was whole."""


class Transfer(NamedTuple):
    at: float
    terminal: str
    commodity: Commodity


class TruckArc(NamedTuple):
    """Trucks of one `team`, each with `before` aboard, make one move. They are free at `until`, with `after`."""

    at: float
    until: float
    team: tuple[str, ...]
    action: Literal["load", "unload", "drive"]
    source: str
    target: str
    seconds: int
    before: Cargo
    after: Cargo


class ShuttleRun(NamedTuple):
    at: float
    shuttle: str
    source: str
    target: str
    seconds: int


class Lift(NamedTuple):
    """`pool` says which of an open train's boxes come off it."""

    at: float
    action: Literal["load", "unload"]
    yard: str
    wagon: str
    commodity: Commodity
    pool: BoxGroup | None = None


Arc = Transfer | TruckArc | ShuttleRun | Lift


class Network:
    def __init__(self, window: Window, should_stop: Callable[[], bool], most_columns: int) -> None:
        self.window, self.site, self.state = window, window.site, window.state
        self.model = Model("timespace")
        self.grid = Grid(window)
        self.prospects = Prospects(window)
        self.commodities = commodities_of(self.prospects)
        self.open_trains = [
            train
            for train in self.state.trains.values()
            if train.status is TrainStatus.OPEN and train.departure.departs <= window.horizon_end
        ]
        departures = [train.option.departure.departs for train in self.prospects.trains]
        self.steps = self.grid.first_from(window.horizon_end if self.open_trains else max(departures, default=0))
        """No move that starts later can gain anything."""
        self.arcs: dict[int, Arc] = {}
        self.stocks: dict[tuple[Commodity, Stage, str], Balance] = defaultdict(Balance)
        self.lifts: dict[tuple[str, int], list[int]] = defaultdict(list)
        """The columns of the lifts that start in each yard at each step."""
        self.worth: dict[int, float] = {}
        self.promises: dict[int, float] = {}
        self.stranded: dict[int, float] = {}
        self.working_seconds: dict[int, float] = {}
        self._should_stop, self._most_columns = should_stop, most_columns

    def add_arc(self, name: str, arc: Arc, most: int, working_seconds: int = 0) -> int:
        """Equations (20) and (21): vehicles and boxes move in whole numbers."""
        column = self.model.add_column(f"{name}@{int(arc.at)}", upper=most, integer=True)
        self.arcs[column] = arc
        self.working_seconds[column] = working_seconds
        if len(self.arcs) % 500 == 0:
            self.carry_on()
        return column

    def carry_on(self) -> None:
        if self._should_stop():
            raise Abandoned("time ran out while it was built")
        if self.model.columns > self._most_columns:
            raise Abandoned(f"it has more than {self._most_columns:,} columns")

    def outages(self, *targets: str) -> list[Span]:
        outages = self.state.disruptions.outages
        return [span for target in targets for span in outages.get(target, ()) if span[1] > self.window.start]
