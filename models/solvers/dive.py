"""Making a model's choices by its LP: fix what that is surest of, solve it again, and so on.

A dive runs in the solver's process, where each solve goes on from the one before.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from models.solvers.model import ZERO, Bounds

Resolve = Callable[[Bounds], tuple[float, list[float]] | None]
"""The LP's objective and values, with these bounds in place of the model's. None if it has no answer."""
_LIKELY = 0.6
_LEAST_LOSS = 0.25


class Dive(NamedTuple):
    choices: Mapping[int, str]
    """Binary columns, each with its family. Those of one family compete for the same things."""
    counts: Mapping[int, str]
    """Integer columns, which are made whole first."""
    goal: Mapping[int, float]
    """By column, the part of its gain that is no tie-break."""
    harmless: float
    harmless_tie_breaks: float
    """No other guess is tried if one costs less: in all, or in tie-breaks alone."""
    few_undecided: int
    most_solves: int


class _Point(NamedTuple):
    objective: float
    goal: float
    values: list[float]
    bounds: Bounds

    def fractional(self, columns: Iterable[int]) -> list[int]:
        return [column for column in columns if ZERO < self.values[column] % 1 < 1 - ZERO]

    def keeps_the_goal(self, other: "_Point") -> bool:
        return self.goal > other.goal - _LEAST_LOSS


def dived(dive: Dive, resolve: Resolve) -> tuple[float, list[float]] | None:
    """With every choice made, unless the last few lose some of the goal: they are then left for branching."""
    diver = _Diver(dive, resolve)
    at = diver.solved({})
    if not at.values:
        return None
    while (counts := at.fractional(dive.counts)) and (rounded := diver.best_of(at, _roundings(at, counts))):
        at = rounded
    while len(at.fractional(dive.choices)) > dive.few_undecided and (deeper := diver.deeper(at)):
        at = deeper
    narrowed = at
    while at.fractional(dive.choices):
        if not (deeper := diver.deeper(at)) or not deeper.keeps_the_goal(narrowed):
            return narrowed.objective, narrowed.values
        at = deeper
    return at.objective, at.values


def _roundings(at: _Point, counts: list[int]) -> list[Bounds]:
    count = max(counts, key=lambda column: at.values[column] % 1)
    value, (lower, upper) = at.values[count], at.bounds.get(count, (0, math.inf))
    return [{count: (math.ceil(value), upper)}, {count: (lower, math.floor(value))}]


class _Diver:
    def __init__(self, dive: Dive, resolve: Resolve) -> None:
        self._dive, self._resolve, self._left = dive, resolve, dive.most_solves
        self._family = {**dive.choices, **dive.counts}
        self._needed: Bounds = {}

    def deeper(self, at: _Point) -> _Point | None:
        """None: no guess is possible, or the dive has had its solves."""
        undecided = sorted(at.fractional(self._dive.choices), key=lambda choice: -at.values[choice])
        best = self.best_of(at, self._guesses(at, undecided))
        return best if best and best.keeps_the_goal(at) else self._with_room_for(at, undecided[0]) or best

    def best_of(self, at: _Point, guesses: Iterable[Bounds]) -> _Point | None:
        """The first that does no harm, or else the best."""
        dive, tried = self._dive, []
        for guess in guesses if self._left > 0 else ():
            trial = self.solved(at.bounds | guess)
            if trial.objective > at.objective - (
                dive.harmless_tie_breaks if trial.keeps_the_goal(at) else dive.harmless
            ):
                return trial
            tried += [trial] if trial.values else []
        return max(tried, key=lambda trial: trial.objective, default=None)

    def solved(self, bounds: Bounds) -> _Point:
        self._left -= 1
        objective, values = self._resolve(bounds) or (-math.inf, [])
        goal = sum(values[column] * gain for column, gain in self._dive.goal.items()) if values else -math.inf
        return _Point(objective, goal, values, bounds)

    def _guesses(self, at: _Point, undecided: list[int]) -> Iterator[Bounds]:
        whole = [choice for choice in self._dive.choices if at.values[choice] >= 1 - ZERO]
        likely = [choice for choice in undecided[: len(undecided) // 4] if at.values[choice] > _LIKELY]
        if len(likely) > 1:
            yield dict.fromkeys([*whole, *likely], (1, 1))
        yield {undecided[0]: (1, 1)}
        yield {undecided[0]: (0, 0)}

    def _with_room_for(self, at: _Point, choice: int) -> _Point | None:
        """The goal needs this choice, but earlier guesses in its family have taken what it needs. They are undone."""
        others = {column: fixed for column, fixed in at.bounds.items() if self._family[column] != self._family[choice]}
        if others | self._needed == at.bounds or self._left <= 0:
            return None
        trial = self.solved(others | self._needed | {choice: (1, 1)})
        if not trial.keeps_the_goal(at):
            return None
        self._needed[choice] = (1, 1)
        return trial
