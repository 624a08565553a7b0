"""One window in, one checked plan out, within the time limit."""

import time

from models.planning.auto import search_in_rounds
from models.planning.bound.bound import Bound
from models.planning.paper import search_exactly
from models.planning.params import Params
from models.planning.plan import Outcome, Plan, Quality
from models.planning.routing.native import KERNEL
from models.planning.search import POLL_SECONDS, Search, Watch
from models.planning.window import Window
from models.solvers.session import Solvers, SolverSettings
from models.state.journey import beyond_the_paper
from models.state.state import Stage


def plan(
    window: Window,
    seconds: float,
    settings: SolverSettings,
    watch: Watch | None = None,
    params: Params | None = None,
    stated: Window | None = None,
) -> Plan:
    """If `window` has slack in it, `stated` is the one without: the bound must hold for every lawful plan."""
    began, faults = time.monotonic(), list[str]()
    method = window.site.planning.method
    if method == "exact" and _has_boxes_beyond_the_paper(window):
        method, faults = "auto", ["The paper's model cannot plan the boxes that are in the port, so auto planned them."]
    KERNEL.prepare()
    with Solvers(settings) as solvers:
        search = Search(window, params or Params(seed=window.site.planning.seed), solvers, seconds, watch)
        bound = Bound(stated or window, solvers, seconds)
        search.follow(lambda: bound.value)
        try:
            has_solved = _search(search, bound, exactly=method == "exact")
        except Exception as error:
            if settings.strict:
                raise
            # Trying again would fail again, and the cranes need the checked plan that is in hand.
            has_solved, faults = False, [*faults, f"The search failed: {error!r}"]
        was_cut_short = search.should_stop()
        _await_bound(search, bound, seconds)
        outcome, best, proven = _outcome(search, has_solved, was_cut_short), search.best, search.bound
    faults += [f"The rules refused a plan: {why}" for why in dict.fromkeys(search.refusals)]
    if KERNEL.fault:
        faults.append(f"The routing kernel is not compiled, so it runs a hundred times slower: {KERNEL.fault}")
    quality = Quality(
        horizon_end=window.horizon_end,
        solver=solvers.name,
        method=method,
        outcome=outcome,
        seconds=round(time.monotonic() - began, 3),
        objective=best.score.delivered,
        bound=round(proven, 6),
        columns=solvers.columns,
        rows=solvers.rows,
        solver_reason=solvers.reason,
        warnings=(*solvers.warnings, *faults),
        licence_failed=solvers.licence_failed,
    )
    return Plan(best.moves, best.score, quality)


def _search(search: Search, bound: Bound, *, exactly: bool) -> bool:
    """False if no solver answered."""
    window = search.window
    search.counted_bound = bound.value
    if all(move.start >= window.start for move in window.draft):
        search.offer(window.draft)
        search.refusals.clear()  # News may well have spoilt a draft: that is no fault.
    if exactly:
        return search_exactly(search, bound)
    return search.cannot_improve or search_in_rounds(search, bound)


def _await_bound(search: Search, bound: Bound, seconds: float) -> None:
    """The plan is made. A lower bound is worth some waiting, since it tells the planner's gap from the bound's."""
    share = search.params.fleet_bound_share if bound.has_fleet else search.params.bound_share
    until = time.monotonic() + min(seconds * share, search.window.site.planning.stall_seconds)
    while bound.is_running and not (search.meets_bound or search.should_stop()) and time.monotonic() < until:
        bound.wait(POLL_SECONDS)


def _has_boxes_beyond_the_paper(window: Window) -> bool:
    """Such rows are refused as they come, but may have been taken before the site asked for `exact`."""
    state = window.state
    tasks = {
        state.task_of(box)
        for box in state.boxes.values()
        if box.stage is not Stage.GONE and not state.task_of(box).cancelled
    }
    return bool(state.disruptions.assigned) or any(beyond_the_paper(window.site, task) for task in tasks)


def _outcome(search: Search, has_solved: bool, was_cut_short: bool) -> Outcome:
    if not has_solved:
        return "fallback"
    if search.meets_bound:
        return "optimal"
    return "time_limit" if was_cut_short else "stalled"
