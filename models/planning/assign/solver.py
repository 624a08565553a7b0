"""Solving the assignment model. Each solve ends on a count of nodes."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from models.planning.assign.flows import Flows
from models.planning.assign.model import AssignmentModel
from models.planning.assign.penalties import Penalties
from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Assignment, Problem
from models.planning.search import Search
from models.solvers.dive import Dive
from models.solvers.model import ZERO, Model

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
        self.work = 0.0
        """What its solves have cost, in the kernel's unit."""

    def answer(self, turn: int, nodes: int) -> Answer | None:
        """A dive narrows the trains down. Branch and bound decides any that it leaves open, within so many `nodes`."""
        flows, incumbent = self._flows, set(self._kept.values())
        # A sample of a dense timetable seldom has the very best slots, so every other round looks beside those in use.
        it = self._model(
            flows.near(incumbent) if turn % 2 and flows.spacing > 1 else flows.within_budget(incumbent, turn)
        )
        if len(it.runs) > self._problem.params.few_trains:
            if (values := self._dived(it, turn)) is None:
                return None
            in_use = [train for train, run in it.runs.items() if values[run] > ZERO or train.is_promised]
            if all(values[it.runs[train]] > 1 - ZERO for train in in_use):
                return self._answer(it, values)
            it = self._model(in_use)
        options = _SEARCH if any(it.model.integer) else _RELAXATION
        values = self._solved(it.model, absolute_gap=_GAP, nodes=nodes, seed=turn, highs_options=options)
        return None if values is None else self._answer(it, values)

    def _model(self, trains: Collection[TrainOption]) -> AssignmentModel:
        return AssignmentModel(self._problem, self._flows, trains, self._penalties, self._kept)

    def _answer(self, it: AssignmentModel, values: list[float]) -> Answer:
        return Answer(it.trains(values), it.assignments(values, self._kept), it.delivered(values))

    def _dived(self, it: AssignmentModel, turn: int) -> list[float] | None:
        params = self._problem.params
        # Counting first pays where many slots are alike. Every third round tries the other way.
        counts_first = (self._flows.spacing > 1) != (turn % 3 == 2)
        dive = Dive(
            choices={run: train.departure.destination for train, run in it.runs.items()},
            counts=it.counts if counts_first else {},
            goal=it.worth,
            harmless=params.harmless,
            harmless_tie_breaks=params.harmless_tie_breaks,
            few_undecided=params.few_undecided,
            most_solves=params.most_relaxations,
        )
        return self._solved(it.model.relaxed(), dive=dive, seed=turn, highs_options=_RELAXATION)

    def _solved(self, model: Model, **settings: Any) -> list[float] | None:
        search = self._search
        if search.should_stop():
            return None
        solve = search.solvers.start(model, seconds=search.seconds_left * _SHARE_OF_TIME, **settings)
        values, params = search.finished(solve), search.params
        self.work += solve.pivots * model.rows * (params.work_to_branch if any(model.integer) else params.work_to_dive)
        return values
