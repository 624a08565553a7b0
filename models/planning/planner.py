"""One window in, one checked plan out, within the time limit."""

import time

from models.planning.auto import search_by_flow
from models.planning.bound import Bound
from models.planning.fallback import fall_back
from models.planning.plan import Outcome, Plan, Quality
from models.planning.scheduling.problem import Problem
from models.planning.search import Search, Watch
from models.planning.timespace import search_exactly
from models.planning.window import Window
from models.solvers.session import Solvers, SolverSettings


def plan(window: Window, seconds: float, settings: SolverSettings, watch: Watch | None = None) -> Plan:
    began, method = time.monotonic(), window.site.planning.method
    faults: list[str] = []
    with Solvers(settings) as solvers:
        search = Search(window, solvers, began + seconds, watch)
        bound = Bound(window, solvers, seconds)
        search.follow(lambda: bound.value)
        try:
            has_solved = _search_exactly(search, bound) if method == "exact" else _search(search, bound)
        except Exception as error:
            if settings.strict:
                raise
            # Trying again would fail again, and the cranes need the checked plan that is in hand.
            has_solved, faults = False, [f"The search failed: {error!r}"]
        outcome, best, proven = _outcome(search, has_solved), search.best, search.bound
    faults += [f"The rules refused a plan: {why}" for why in dict.fromkeys(search.refusals)]
    quality = Quality(
        horizon_end=window.horizon_end,
        solver=solvers.name,
        method=method,
        outcome=outcome,
        seconds=round(time.monotonic() - began, 3),
        objective=best.merit.worth,
        bound=round(proven, 6),
        columns=solvers.columns,
        rows=solvers.rows,
        solver_reason=solvers.reason,
        warnings=(*solvers.warnings, *faults),
        licence_failed=solvers.licence_failed,
    )
    return Plan(best.moves, best.merit, quality)


def _search(search: Search, bound: Bound) -> bool:
    _keep_draft(search)
    if search.is_settled:
        return True
    problem = Problem(search.window)
    return search_by_flow(search, problem, fall_back(search, problem), bound)


def _search_exactly(search: Search, bound: Bound) -> bool:
    _keep_draft(search)
    fall_back(search, Problem(search.window))
    if not search.meets_bound:
        bound.start()
    has_solved = search_exactly(search)
    while not (search.meets_bound or bound.done or search.should_stop()):
        bound.wait(0.05)
    return has_solved


def _keep_draft(search: Search) -> None:
    window = search.window
    if all(move.start >= window.start for move in window.draft):
        search.offer(window.draft)
        search.refusals.clear()  # News may well have spoilt a draft: that is no fault.


def _outcome(search: Search, has_solved: bool) -> Outcome:
    if not has_solved:
        return "fallback"
    if search.meets_bound:
        return "optimal"
    return "time_limit" if search.should_stop() else "stalled"
