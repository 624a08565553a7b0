"""Choosing trains by the model's relaxation: fix what it is surest of, solve it again, and so on."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from models.planning.assign.model import AssignmentModel
from models.planning.problem.options import TrainOption
from models.solvers.messages import Basis
from models.solvers.model import ZERO, Bounds, Model
from models.solvers.solve import Solve


class _Relaxed(NamedTuple):
    gain: float
    delivered: float
    values: list[float]
    bounds: Bounds
    basis: Basis | None = None


class Dive:
    def __init__(self, it: AssignmentModel, solve: Callable[[Model, Basis | None], Solve | None]) -> None:
        self._it, self._solve, self._params = it, solve, it.problem.params
        self._left = self._params.most_relaxations
        self._at = self._relaxed({}, None)

    def trains(self, *, counts_first: bool) -> list[TrainOption] | None:
        """Those that are in use when few are undecided. None if the solver has no answer."""
        runs, params = self._it.runs, self._params
        if not self._at.values:
            return None
        if counts_first:
            while (counts := self._fractional(self._it.counts)) and self._take_one_of(self._roundings(counts)):
                pass
        self._left = params.most_relaxations
        while len(undecided := self._fractional(runs.values())) > params.few_undecided:
            if not self._take_one_of(self._guesses(undecided)):
                break
        return [train for train, run in runs.items() if self._at.values[run] > ZERO or train.is_promised]

    def _fractional(self, columns: Iterable[int]) -> list[int]:
        values = self._at.values
        return [column for column in columns if ZERO < values[column] % 1 < 1 - ZERO]

    def _roundings(self, counts: list[int]) -> list[Bounds]:
        count = max(counts, key=lambda column: self._at.values[column] % 1)
        value, (lower, upper) = self._at.values[count], self._at.bounds.get(count, (0, math.inf))
        return [{count: (math.ceil(value), upper)}, {count: (lower, math.floor(value))}]

    def _guesses(self, undecided: list[int]) -> Iterator[Bounds]:
        values = self._at.values
        undecided.sort(key=lambda run: -values[run])
        whole = [run for run in self._it.runs.values() if values[run] >= 1 - ZERO]
        likely = [run for run in undecided[: len(undecided) // 4] if values[run] > 0.6]
        if len(likely) > 1:
            yield dict.fromkeys([*whole, *likely], (1, 1))
        yield {undecided[0]: (1, 1)}
        yield {undecided[0]: (0, 0)}
        if len(undecided) > 1:
            yield {undecided[1]: (1, 1)}

    def _take_one_of(self, guesses: Iterable[Bounds]) -> bool:
        """The first that does no harm, or else the best. False: none is possible, or the dive has had its solves."""
        at, tried = self._at, []
        for guess in guesses if self._left > 0 else ():
            self._left -= 1
            tried.append(trial := self._relaxed(at.bounds | guess, at.basis))
            loses_no_box = trial.delivered > at.delivered - 0.25
            if trial.gain > at.gain - (self._params.harmless_tie_breaks if loses_no_box else self._params.harmless):
                self._at = trial
                return True
        self._at = max((trial for trial in tried if trial.values), key=lambda trial: trial.gain, default=at)
        return self._at is not at

    def _relaxed(self, bounds: Bounds, basis: Basis | None) -> _Relaxed:
        solve = self._solve(self._it.model.relaxed(bounds), basis)
        if solve is None or solve.values is None or solve.objective is None:
            return _Relaxed(-math.inf, 0, [], bounds)
        return _Relaxed(solve.objective, self._it.delivered(solve.values), solve.values, bounds, solve.basis)
