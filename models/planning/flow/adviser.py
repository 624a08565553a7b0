"""Solve the flow model, over few runs or many, and read orders from its answer."""

from collections import Counter
from collections.abc import Collection
from itertools import accumulate
from typing import NamedTuple

from models.planning.flow.model import FlowModel
from models.planning.flow.narrowing import dive, relax
from models.planning.flow.outlook import Outlook
from models.planning.scheduling.problem import Order, Problem, Run
from models.planning.scheduling.schedule import Schedule
from models.planning.search import Search
from models.solvers.model import Model

_SMALL_MODEL = 24
"""With no more runs than this, narrowing saves nothing."""
_MEDIUM_MODEL = 80
"""With no more runs than this, a thorough search looks at them all."""
_FIRST_BUDGET = 20_000
"""A model with more flows than this leaves its last trains to the rule of thumb, until there is time for more."""
_POLL_SECONDS = 0.05
_SHARE_OF_TIME = 0.8
"""The rest is for scheduling the answer."""
_RELAXATION = {"presolve": "off"}
# Measured on the flexible timetables: these heuristics take more time than they save.
_SEARCH = {
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Advice(NamedTuple):
    orders: list[Order]
    worth: float
    """What the orders send if all are met."""

    def is_met_by(self, schedule: Schedule) -> bool:
        return schedule.worth > self.worth - 1e-3


class Adviser:
    """Each method gives None if the solver has no answer in time."""

    def __init__(self, search: Search, problem: Problem, outlook: Outlook, drafted: dict[str, Run]) -> None:
        self._search, self._problem, self._outlook, self._drafted = search, problem, outlook, drafted
        self._budget = _FIRST_BUDGET
        self._flows: Counter[Run] = Counter()
        for lot in problem.lots:
            self._flows.update({run: len(lot.ways[run.yard]) for run in lot.runs})

    def look_further(self) -> None:
        self._budget *= 2

    def quickly(self) -> Advice | None:
        search, half_time = self._search, self._search.seconds_left / 2
        runs = self._promising_runs()
        if len(runs) > _SMALL_MODEL:
            flow = self._model(runs)
            runs = dive(flow, self._solve, relax(flow, self._solve), lambda: search.seconds_left < half_time) or runs
        return self.among(runs)

    def thoroughly(self, known: Collection[Run], also: Collection[Run], nodes: int) -> Advice | None:
        """Start from the `known` runs. `nodes` limits the search, so that a slower machine finds the same plan."""
        runs = self._problem.runs
        flow = self._model(set(runs) if len(runs) <= _MEDIUM_MODEL else {*self._promising_runs(), *known, *also})
        return self._advice(flow, self._solve(flow.model, nodes, flow.start_with(known)))

    def among(self, runs: Collection[Run]) -> Advice | None:
        if self._search.should_stop():
            return None
        flow = self._model(runs)
        return self._advice(flow, self._solve(flow.model))

    @staticmethod
    def _advice(flow: FlowModel, values: list[float] | None) -> Advice | None:
        return None if values is None else Advice(flow.orders(values), flow.worth(values))

    def _promising_runs(self) -> set[Run]:
        runs = set(self._problem.runs)
        return runs if len(runs) <= _SMALL_MODEL else set(relax(self._model(runs), self._solve).shares)

    def _model(self, runs: Collection[Run]) -> FlowModel:
        """The soonest of `runs`, as far as the budget of flows goes."""
        ordered = [run for run in self._problem.runs if run in runs]
        sizes = accumulate(self._flows[run] for run in ordered)
        affordable = {run for run, size in zip(ordered, sizes, strict=True) if size <= self._budget + self._flows[run]}
        return FlowModel(self._problem, affordable, self._outlook, self._drafted)

    def _solve(self, model: Model, nodes: int = 1, start: dict[int, float] | None = None) -> list[float] | None:
        search = self._search
        if search.should_stop():
            return None
        options = _SEARCH if any(model.integer) else _RELAXATION
        seconds = search.seconds_left * _SHARE_OF_TIME
        solve = search.solvers.start(
            model, seconds=seconds, start=start, absolute_gap=0.2, nodes=nodes, highs_options=options
        )
        while not solve.done and not search.should_stop():
            solve.wait(_POLL_SECONDS)
        solve.stop()
        return solve.values
