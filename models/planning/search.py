"""One step's search: its deadline, the best checked plan so far, and the bound."""

import math
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

from models import rules
from models.moves import Move, in_order
from models.planning.params import Params
from models.planning.score import Score, score_of
from models.planning.window import Window
from models.solvers.session import Solve, Solvers
from models.state.state import Stage, State

Watch = Callable[[float, float], bool]
"""Is told the objective and bound several times a second, and answers True to end the search."""
POLL_SECONDS = 0.05
_WATCH_SECONDS = 0.1
_LONGEST_SECONDS = 86_400
_CLOSING_SECONDS_A_BOX = 0.0004
"""To write the last schedule out as moves and check them, with room to spare on a slow machine."""


class Candidate(NamedTuple):
    moves: tuple[Move, ...]
    score: Score
    state: State


class Search:
    def __init__(
        self, window: Window, params: Params, solvers: Solvers, seconds: float, watch: Watch | None = None
    ) -> None:
        self.window, self.params, self.solvers, self.deadline = window, params, solvers, time.monotonic() + seconds
        budget = min(seconds, _LONGEST_SECONDS) * params.work_a_second
        self.work_to_polish, self.work_left = int(budget * params.polish_share), budget * (1 - params.polish_share)
        """Of the kernel's work. They follow from the time limit, and never from the clock."""
        self.counted_bound = math.inf
        """The bound that was there at once. Unlike later ones, it is the same on every run."""
        self.best = Candidate((), score_of(window, params, (), window.state), window.state)
        self.in_sight = 0.0
        """What the best schedule delivers that is not yet written out and checked."""
        self.refusals: list[str] = []
        self._bounds: list[Callable[[], float]] = []
        self._watch, self._watched, self._interrupted = watch, 0.0, False
        self._closing_seconds = _CLOSING_SECONDS_A_BOX * len(window.boxes)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - self._closing_seconds - time.monotonic())

    @property
    def bound(self) -> float:
        return min((bound() for bound in self._bounds), default=math.inf)

    @property
    def meets_bound(self) -> bool:
        return self.best.score.delivered >= self.bound - 1e-6

    @property
    def cannot_improve(self) -> bool:
        """No plan delivers more, and no box is left on a vehicle, stranded, or waiting to be sent late."""
        _, score, state = self.best
        may_send_more = self.window.site.planning.send_late and any(
            state.boxes[b.id].stage is not Stage.GONE for b in self.window.boxes
        )
        return (
            score.is_tidy
            and not may_send_more
            and not any(now.cargo for now in state.vehicles.values())
            and self.meets_bound
        )

    def follow(self, bound: Callable[[], float]) -> None:
        """Take in a proven bound that may still be falling."""
        self._bounds.append(bound)

    def should_stop(self, grace: float = 0) -> bool:
        now = time.monotonic()
        if now - self._watched >= _WATCH_SECONDS:
            self._watched, bound = now, self.bound  # Reading it starts the bound's next solve.
            self._interrupted |= bool(self._watch and self._watch(max(self.best.score.delivered, self.in_sight), bound))
        return self._interrupted or now + self._closing_seconds >= self.deadline + grace

    def finished(self, solve: Solve) -> list[float] | None:
        """Wait for the solve, or until the search must stop, and return its best values."""
        while not solve.done and not self.should_stop():
            solve.wait(POLL_SECONDS)
        solve.stop()
        return solve.values

    def checked(self, moves: Iterable[Move]) -> Candidate | None:
        """The moves as a candidate, if the rules accept them. If not, `refusals` says why."""
        ordered = tuple(in_order(moves))
        try:
            state = rules.after(self.window.state, ordered)
        except rules.Refusal as refusal:
            self.refusals.append(str(refusal))
            return None
        return Candidate(ordered, score_of(self.window, self.params, ordered, state), state)

    def offer(self, moves: Iterable[Move]) -> bool:
        """Keep the moves if they beat the best plan. False: the rules refuse them."""
        candidate = self.checked(moves)
        margin = self.params.worth_a_change if self.best.moves and self.best.moves == self.window.draft else 0
        if candidate and candidate.score.beats(self.best.score, margin):
            self.best = candidate
        return candidate is not None
