"""Choose which runs a flow model may use.

With a flexible timetable there are hundreds, and a solver needs seconds for its first good answer. The linear
relaxation takes a fiftieth of that, and uses only a few dozen of them.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from models.planning.flow.model import FlowModel
from models.planning.scheduling.problem import Run
from models.solvers.model import Model

SolveModel = Callable[[Model], list[float] | None]

_ZERO = 1e-4
_HARMLESS = 0.6
"""A guess that costs the relaxation less than this is taken without trying others."""
_MOST_RELAXATIONS = 48
_LIKELY_ENOUGH = 0.25
_FEW_ENOUGH = 6
"""So many undecided runs are left to the solver."""


class Relaxed(NamedTuple):
    gain: float
    shares: dict[Run, float]
    """How much of each run is used, for those that are."""

    @property
    def undecided(self) -> list[Run]:
        """The most used first."""
        return sorted((run for run, share in self.shares.items() if share < 1 - _ZERO), key=lambda r: -self.shares[r])


def relax(flow: FlowModel, solve: SolveModel, fixed: Mapping[Run, int] | None = None) -> Relaxed:
    model = flow.model
    lower, upper = list(model.lower), list(model.upper)
    for run, value in (fixed or {}).items():
        lower[flow.runs[run]] = upper[flow.runs[run]] = value
    values = solve(replace(model, name="flow-relaxed", lower=lower, upper=upper, integer=[False] * model.columns))
    if values is None:
        return Relaxed(-math.inf, {})
    gain = sum(value * gain for value, gain in zip(values, model.gain, strict=True))
    return Relaxed(gain, {run: values[column] for run, column in flow.runs.items() if values[column] > _ZERO})


def dive(flow: FlowModel, solve: SolveModel, relaxed: Relaxed, in_a_hurry: Callable[[], bool]) -> set[Run]:
    """Settle the runs that the relaxation is surest of, a few at a time, and return those that it then uses."""
    fixed: dict[Run, int] = {}
    budget = _MOST_RELAXATIONS
    while len(relaxed.undecided) > _FEW_ENOUGH and budget > 0:
        if in_a_hurry():
            return {run for run, share in relaxed.shares.items() if share > _LIKELY_ENOUGH}
        tried = []
        for guess in _guesses(relaxed):
            tried.append((relax(flow, solve, fixed | guess), guess))
            if tried[-1][0].gain > relaxed.gain - _HARMLESS:
                break
        budget -= len(tried)
        best, guess = max(tried, key=lambda trial: trial[0].gain)
        if not best.shares:
            break
        relaxed, fixed = best, fixed | guess
    return set(relaxed.shares)


def _guesses(relaxed: Relaxed) -> Iterator[dict[Run, int]]:
    undecided = relaxed.undecided
    whole = dict.fromkeys(relaxed.shares.keys() - undecided, 1)
    likely = [run for run in undecided[: len(undecided) // 4] if relaxed.shares[run] > 0.6]
    if len(likely) > 1:
        yield whole | dict.fromkeys(likely, 1)
    yield {undecided[0]: 1}
    yield {undecided[0]: 0}
    yield {undecided[1]: 1}
