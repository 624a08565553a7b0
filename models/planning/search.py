"""One step's search: its deadline, the best checked plan so far, and the bound."""

import math
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from models import rules
from models.moves import Move, in_order
from models.planning.merit import WORKING_SECOND, Merit, merit_of
from models.planning.window import Window
from models.solvers.session import Solvers
from models.state.state import State
from models.times import MINUTE

Watch = Callable[[float, float], bool]
"""Is told the objective and bound several times a second, and answers True to end the search."""

_WATCH_SECONDS = 0.1
_WORTH_A_CHANGE = 30 * MINUTE * WORKING_SECOND
"""People have seen the draft: it does not change for less."""


class Candidate(NamedTuple):
    moves: tuple[Move, ...]
    merit: Merit
    state: State


class Search:
    def __init__(self, window: Window, solvers: Solvers, deadline: float, watch: Watch | None = None) -> None:
        """`deadline` is on the clock of `time.monotonic`."""
        self.window = window
        self.solvers = solvers
        self.deadline = deadline
        self.best = Candidate((), merit_of(window, (), window.state), window.state)
        self.refusals: list[str] = []
        self.last_gain = time.monotonic()
        self._bounds: list[Callable[[], float]] = []
        self._watch = watch
        self._watched = 0.0
        self._interrupted = False
        self._closing_seconds = 0.0

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - self._closing_seconds - time.monotonic())

    @property
    def bound(self) -> float:
        return min((bound() for bound in self._bounds), default=math.inf)

    @property
    def meets_bound(self) -> bool:
        return self.best.merit.worth >= self.bound - 1e-6

    @property
    def is_settled(self) -> bool:
        """No plan sends more, every open train leaves, and no box is stranded or left on a vehicle."""
        _, merit, state = self.best
        is_tidy = merit.promises == merit.unstranded == 0 and not any(now.cargo for now in state.vehicles.values())
        return is_tidy and self.meets_bound

    def follow(self, bound: Callable[[], float]) -> None:
        """Take in a proven bound that may still be falling."""
        self._bounds.append(bound)

    def should_stop(self, grace: float = 0) -> bool:
        now = time.monotonic()
        if self._watch and now - self._watched >= _WATCH_SECONDS:
            self._watched = now
            self._interrupted |= self._watch(self.best.merit.worth, self.bound)
        return self._interrupted or now + self._closing_seconds >= self.deadline + grace

    def checked(self, moves: Iterable[Move]) -> Candidate | None:
        """The moves as a candidate, if the rules accept them. If not, `refusals` says why."""
        began = time.monotonic()
        ordered = tuple(in_order(moves))
        try:
            state = rules.after(self.window.state, ordered)
        except rules.Refusal as refusal:
            self.refusals.append(str(refusal))
            return None
        # The last plan found must still be written out as moves and checked, which takes a while in a large port.
        self._closing_seconds = max(self._closing_seconds, 3 * (time.monotonic() - began))
        return Candidate(ordered, merit_of(self.window, ordered, state), state)

    def offer(self, moves: Iterable[Move]) -> bool:
        """Keep the moves if they beat the best plan."""
        candidate = self.checked(moves)
        margin = _WORTH_A_CHANGE if self.best.moves and self.best.moves == self.window.draft else 0
        if candidate is None or not candidate.merit.beats(self.best.merit, margin):
            return False
        self.adopt(candidate)
        return True

    def adopt(self, candidate: Candidate) -> None:
        if candidate.merit[:-1] > self.best.merit[:-1]:
            self.last_gain = time.monotonic()
        self.best = candidate
