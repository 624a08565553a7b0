"""Solving the assignment model. Each solve ends on a count of nodes."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from models.planning.assign.dive import Dive
from models.planning.assign.flows import Flows
from models.planning.assign.model import AssignmentModel
from models.planning.assign.penalties import Penalties
from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Assignment, Problem
from models.planning.search import Search
from models.solvers.messages import Basis
from models.solvers.model import Model
from models.solvers.solve import Solve

_SHARE_OF_TIME = 0.8
"""The rest is for scheduling the answer."""
_GAP = 0.2
_RELAXATION = {"presolve": "off"}
# Measured on the flexible timetables: these heuristics take more time than they save.
_SEARCH = {
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Answer(NamedTuple):
    trains: list[TrainOption]
    assignments: list[Assignment]
    delivered: float
    """If every assignment is met."""


class AssignmentSolver:
    """It gives None if the solver has no answer in time. `kept` is each box's train in the plan in hand."""

    def __init__(
        self, search: Search, problem: Problem, flows: Flows, penalties: Penalties, kept: Mapping[str, TrainOption]
    ) -> None:
        self._search, self._problem, self._flows, self._penalties, self._kept = search, problem, flows, penalties, kept

    def answer(self, turn: int, nodes: int) -> Answer | None:
        """A dive narrows the trains down, and branch and bound decides the rest within so many `nodes`."""
        trains: list[TrainOption] | None = self._flows.within_budget(set(self._kept.values()), turn)
        if trains and len(trains) > self._problem.params.few_trains:
            # Counting first pays where many slots are alike. Every third round tries the other way.
            counts_first = (self._flows.spacing > 1) != (turn % 3 == 2)
            trains = Dive(self._model(trains), self._relaxed).trains(counts_first=counts_first)
        if trains is None:
            return None
        it = self._model(trains)
        options = _SEARCH if any(it.model.integer) else _RELAXATION
        solve = self._finished(it.model, absolute_gap=_GAP, nodes=nodes, seed=turn, highs_options=options)
        if solve is None or (values := solve.values) is None:
            return None
        return Answer(it.trains(values), it.assignments(values, self._kept), it.delivered(values))

    def _model(self, trains: Collection[TrainOption]) -> AssignmentModel:
        return AssignmentModel(self._problem, self._flows, trains, self._penalties, self._kept)

    def _relaxed(self, model: Model, basis: Basis | None) -> Solve | None:
        return self._finished(model, basis=basis, highs_options=_RELAXATION)

    def _finished(self, model: Model, **settings: Any) -> Solve | None:
        search = self._search
        if search.should_stop():
            return None
        solve = search.solvers.start(model, seconds=search.seconds_left * _SHARE_OF_TIME, **settings)
        search.finished(solve)
        return solve
