"""The least of the bounds that are proven so far."""

import math
import time
from collections.abc import Iterator, Mapping
from itertools import chain

from models.planning.bound.counting import counting_bound
from models.planning.bound.fleet import COARSE, FINE, limit_fleet
from models.planning.bound.relaxation import Relaxation
from models.planning.problem.prospects import Prospects
from models.planning.problem.units import attainable, common_unit
from models.planning.window import Window
from models.solvers.model import Model
from models.solvers.session import Solve, Solvers

_BRANCHING_SECONDS, _LINEAR_SECONDS = 3, 20
_MOST_COLUMNS_TO_BRANCH_ON = 10_000
_MOST_NODES = 50
_FEW_TRAINS = 60
_MOST_RIDERS = 60_000
"""Pairs of a group and a train. Beyond so many, counting is the bound."""
_SOLVER_TOLERANCE = 1e-6

# Only the dual bound counts, and HiGHS would spend most of its time looking for solutions.
_BRANCHING = {
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_effort": 0.0,
    **{f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rens", "rins", "root_reduced_cost")},
}
_LINEAR = {"solver": "ipm", "run_crossover": "choose"}


class Bound:
    """Counting gives a bound at once. After `start`, a relaxation lowers it, without the fleet and with it."""

    def __init__(self, window: Window, solvers: Solvers, seconds: float) -> None:
        """`seconds` is the most that the solves may take together, from `start`."""
        self._solvers, self._seconds = solvers, seconds
        self._prospects = Prospects(window)
        self._already_sent = window.worth_sent(window.state)
        self._unit = common_unit(self._prospects.groups)
        self._to_come = attainable(counting_bound(self._prospects), self._unit)
        self._solves: Iterator[Solve] | None = None
        self._solve: Solve | None = None
        self._deadline = self._cut_off = math.inf
        self.has_fleet = False

    @property
    def value(self) -> float:
        """Valid at all times, and never rising. Reading it takes in what the solver has proven since."""
        self._poll()
        return self._already_sent + self._to_come

    @property
    def done(self) -> bool:
        """It was started, and will fall no further."""
        self._poll()
        return self._solves is not None and self._solve is None

    @property
    def is_running(self) -> bool:
        self._poll()
        return self._solve is not None

    def start(self, *, with_fleet: bool = True) -> None:
        """The fleet's rows are many, and gain nothing where a plan has found vehicles for all that its trains take."""
        if self._solves is None:
            self._deadline = time.monotonic() + self._seconds
            self._solves = self._relaxations(with_fleet=with_fleet)
        elif with_fleet and not self.has_fleet:
            self._solves = chain(self._solves, self._with_fleet())
        self.has_fleet |= with_fleet
        self._solve = self._solve or next(self._solves, None)

    def wait(self, timeout: float) -> None:
        """Start if need be, and sleep until the solver has news, or for `timeout` seconds."""
        if self._solves is None:
            self.start()
        if self._solve:
            self._solve.wait(timeout)

    @property
    def _may_fall(self) -> bool:
        riders = sum(len(train.boarding) for train in self._prospects.trains)
        return bool(self._to_come) and riders <= _MOST_RIDERS and time.monotonic() < self._deadline

    def _relaxations(self, *, with_fleet: bool) -> Iterator[Solve]:
        """Branching among many trains is slow, so the fleet then comes first."""
        stages = [self._without_fleet(), *([self._with_fleet()] if with_fleet else [])]
        return chain(*(stages if len(self._prospects.trains) <= _FEW_TRAINS else reversed(stages)))

    def _without_fleet(self) -> Iterator[Solve]:
        if self._may_fall:
            yield from self._branching(Relaxation(self._prospects).model)

    def _with_fleet(self) -> Iterator[Solve]:
        before, models = self._to_come, []
        for stretches in (COARSE, FINE):
            if not self._may_fall:
                return
            relaxation = Relaxation(self._prospects)
            is_finest = limit_fleet(relaxation, stretches)
            models.append(relaxation.model)
            yield self._begin(relaxation.model.relaxed(), _LINEAR_SECONDS, _LINEAR)
            if is_finest:
                break
        # Branching on these larger models seldom gains unless the fleet is what limits the plan.
        for model in models if self._to_come < before else ():
            yield from self._branching(model)

    def _branching(self, model: Model) -> Iterator[Solve]:
        if self._may_fall and model.columns <= _MOST_COLUMNS_TO_BRANCH_ON:
            yield self._begin(model, min(_BRANCHING_SECONDS, self._seconds / 2), _BRANCHING)

    def _begin(self, model: Model, seconds: float, options: Mapping[str, object]) -> Solve:
        # The solve is not told of its cut-off: with so little time, a slow Gurobi server would count as failed.
        now, gap = time.monotonic(), max(self._unit * 0.49, 1e-6)
        self._cut_off = now + seconds
        return self._solvers.start(
            model, seconds=max(self._deadline - now, 0), absolute_gap=gap, nodes=_MOST_NODES, highs_options=options
        )

    def _poll(self) -> None:
        while self._solve and self._solves:
            if not self._solve.wait(0) and time.monotonic() > self._cut_off:
                self._solve.stop()
            if math.isfinite(self._solve.bound):
                proven = self._solve.bound * (1 + _SOLVER_TOLERANCE)
                self._to_come = min(self._to_come, attainable(proven, self._unit))
            if not self._solve.done:
                return
            self._solve = next(self._solves, None)
