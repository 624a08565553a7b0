"""Solving the assignment model, over few trains or many. Each solve ends on a count of nodes."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from models.planning.assign.flows import Flows
from models.planning.assign.model import AssignmentModel
from models.planning.assign.penalties import Penalties
from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Assignment, Problem
from models.planning.search import Search
from models.solvers.model import Model

_ZERO = 1e-4
_HARMLESS = 0.6
"""TEU. A guess that costs the relaxation less than this is taken without trying others."""
_FEW_UNDECIDED = 6
"""So many are left to the solver."""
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


class _Relaxed(NamedTuple):
    gain: float
    shares: dict[TrainOption, float]
    """How much of each train is used, for those that are."""

    @property
    def undecided(self) -> list[TrainOption]:
        """The most used first."""
        return sorted((t for t, share in self.shares.items() if share < 1 - _ZERO), key=lambda t: -self.shares[t])


class AssignmentSolver:
    """Each method gives None if the solver has no answer in time. `kept` is each box's train in the plan in hand."""

    def __init__(
        self, search: Search, problem: Problem, flows: Flows, penalties: Penalties, kept: Mapping[str, TrainOption]
    ) -> None:
        self._search, self._problem, self._flows, self._penalties, self._kept = search, problem, flows, penalties, kept
        self._incumbent = set(kept.values())

    def dive(self, turn: int) -> Answer | None:
        """Fix the trains that the relaxation is surest of, a few at a time. That is far quicker than a search."""
        trains = self._flows.within_budget(self._incumbent, turn)
        if len(trains) <= self._problem.params.few_trains:
            return self.with_trains(trains)
        it = self._model(trains)
        relaxed, fixed, budget = self._relaxed(it, {}), dict[TrainOption, int](), self._problem.params.most_relaxations
        while len(relaxed.undecided) > _FEW_UNDECIDED and budget > 0:
            tried = []
            for guess in _guesses(relaxed):
                tried.append((self._relaxed(it, fixed | guess), guess))
                if tried[-1][0].gain > relaxed.gain - _HARMLESS:
                    break
            budget -= len(tried)
            best, guess = max(tried, key=lambda trial: trial[0].gain)
            if not best.shares:
                break
            relaxed, fixed = best, fixed | guess
        return (
            self.with_trains([train for train in trains if train in relaxed.shares or train.is_promised])
            if relaxed.gain > -math.inf
            else None
        )

    def search(self, nodes: int, turn: int) -> Answer | None:
        """Branch and bound from the incumbent's trains."""
        it = self._model(self._flows.within_budget(self._incumbent, turn))
        start = {column: float(train in self._incumbent or train.is_promised) for train, column in it.runs.items()}
        return self._answer(it, self._solved(it.model, nodes, start, turn))

    def with_trains(self, trains: Collection[TrainOption]) -> Answer | None:
        it = self._model(trains)
        return self._answer(it, self._solved(it.model))

    def _model(self, trains: Collection[TrainOption]) -> AssignmentModel:
        return AssignmentModel(self._problem, self._flows, trains, self._penalties, self._kept)

    def _answer(self, it: AssignmentModel, values: list[float] | None) -> Answer | None:
        return (
            None
            if values is None
            else Answer(it.trains(values), it.assignments(values, self._kept), it.delivered(values))
        )

    def _relaxed(self, it: AssignmentModel, fixed: Mapping[TrainOption, int]) -> _Relaxed:
        model = it.model
        lower, upper = list(model.lower), list(model.upper)
        for train, value in fixed.items():
            lower[it.runs[train]] = upper[it.runs[train]] = value
        values = self._solved(
            replace(model, name="assignment-relaxed", lower=lower, upper=upper, integer=[False] * model.columns)
        )
        if values is None:
            return _Relaxed(-math.inf, {})
        gain = sum(value * gain for value, gain in zip(values, model.gain, strict=True))
        return _Relaxed(gain, {train: values[column] for train, column in it.runs.items() if values[column] > _ZERO})

    def _solved(
        self, model: Model, nodes: int = 1, start: dict[int, float] | None = None, seed: int = 0
    ) -> list[float] | None:
        search = self._search
        if search.should_stop():
            return None
        options = _SEARCH if any(model.integer) else _RELAXATION
        seconds = search.seconds_left * _SHARE_OF_TIME
        return search.finished(
            search.solvers.start(
                model, seconds=seconds, start=start, absolute_gap=_GAP, nodes=nodes, seed=seed, highs_options=options
            )
        )


def _guesses(relaxed: _Relaxed) -> Iterator[dict[TrainOption, int]]:
    undecided = relaxed.undecided
    whole = {train: 1 for train in relaxed.shares if train not in undecided}
    likely = [train for train in undecided[: len(undecided) // 4] if relaxed.shares[train] > 0.6]
    if len(likely) > 1:
        yield whole | dict.fromkeys(likely, 1)
    yield {undecided[0]: 1}
    yield {undecided[0]: 0}
    yield {undecided[1]: 1}
