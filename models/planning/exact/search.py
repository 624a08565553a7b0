"""Planning by the paper's model: deliver the most, and then waste the least."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from models.moves import Move
from models.planning.exact.decode import decode
from models.planning.exact.formulation import Formulation
from models.planning.exact.network import Abandoned
from models.planning.exact.objective import TIE_BREAK_SHARE, send_most, waste_least
from models.planning.exact.start import start_from
from models.planning.problem.units import FINEST_UNIT, attainable, common_unit
from models.planning.score import Score, working_seconds
from models.planning.search import POLL_SECONDS, Candidate, Search
from models.solvers.solve import Solve

_MOST_COLUMNS = 600_000
"""A larger model would take gigabytes, and give no plan."""
_SHARE_FOR_SENDING = 0.9
_WASTE_GAP_STEPS = 0.01

# So many flows tie that the simplex method stalls on the first LP of a large network.
_LARGE_COLUMNS = 10_000
_FOR_A_LARGE_MODEL = {"mip_lp_solver": "ipm", "mip_detect_symmetry": False}


def adopt_optimum(search: Search, hint: Callable[[], Sequence[Move]]) -> bool:
    """True: the model gave a checked plan no worse than `search.best`, which that plan now is.

    The solver sets out from the plan that `hint` gives.
    """
    try:
        formulation = Formulation(search.window, search.should_stop, _MOST_COLUMNS)
    except Abandoned as reason:
        search.solvers.warn(f"The paper's model was not solved: {reason}.")
        return False
    exact = _ExactSearch(search, formulation)
    if (values := exact.send_most(hint())) is not None and not search.should_stop():
        exact.waste_least(values)
    return exact.adopted is not None


class _ExactSearch:
    def __init__(self, search: Search, formulation: Formulation) -> None:
        self._search, self._formulation, self._network = search, formulation, formulation.network
        self._unit = common_unit(self._network.prospects.groups)
        self._highs_options = _FOR_A_LARGE_MODEL if self._network.model.columns > _LARGE_COLUMNS else {}
        self.adopted: Candidate | None = None

    def send_most(self, hint: Sequence[Move]) -> list[float] | None:
        search, unit = self._search, self._unit or FINEST_UNIT
        send_most(self._network, unit)
        solve = search.solvers.start(
            self._network.model,
            seconds=search.seconds_left,
            start=start_from(self._formulation, hint),
            absolute_gap=unit / 2,
            highs_options=self._highs_options,
        )
        if self._formulation.covers_every_plan:
            search.follow(lambda: self._proven(solve.bound + TIE_BREAK_SHARE * unit))
        leave_for_waste = search.seconds_left * (1 - _SHARE_FOR_SENDING)
        while self._take_in(solve):
            if self.adopted and (search.seconds_left < leave_for_waste or search.cannot_improve):
                break
        self._finish(solve)
        return solve.values

    def waste_least(self, values: list[float]) -> None:
        search, model = self._search, self._network.model
        waste_least(self._network, values)
        start = {column: round(value) for column, value in enumerate(values) if model.integer[column]}
        solve = search.solvers.start(
            model,
            seconds=search.seconds_left,
            start=start,
            absolute_gap=_WASTE_GAP_STEPS,
            highs_options=self._highs_options,
        )
        best, gained = solve.objective, time.monotonic()
        while self._take_in(solve) and time.monotonic() - gained < search.window.site.planning.stall_seconds:
            if solve.objective != best:
                best, gained = solve.objective, time.monotonic()
        self._finish(solve)

    def _proven(self, bound: float) -> float:
        window = self._search.window
        return window.worth_sent(window.state) + attainable(bound, self._unit) if math.isfinite(bound) else math.inf

    def _take_in(self, solve: Solve) -> bool:
        """Wait a moment, and check any new incumbent. False: the solve is over, or must be."""
        before = solve.values
        if solve.wait(POLL_SECONDS) and solve.values is not None and (solve.values is not before or solve.done):
            self._consider(solve.values)
        return not (solve.done or self._search.should_stop())

    def _finish(self, solve: Solve) -> None:
        before = solve.values
        solve.stop()
        if solve.values is not None and solve.values is not before:
            self._consider(solve.values)

    def _consider(self, values: list[float]) -> None:
        search = self._search
        candidate = search.checked(decode(self._formulation, values))
        if candidate is None:
            return
        if not (
            _goal(self.adopted).beats(_goal(candidate)) if self.adopted else search.best.score.gains_on(candidate.score)
        ):
            self.adopted = search.best = candidate


def _goal(candidate: Candidate) -> Score:
    """The contract's order. The model leaves out the tie-breaks with which `auto` provides for later demand."""
    return replace(candidate.score, tie_break=-working_seconds(candidate.moves))
