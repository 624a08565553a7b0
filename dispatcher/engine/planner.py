"""The planner as a step calls it."""

import time
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import UTC
from pathlib import Path

from models import rules
from models.history.ledger import Ledger
from models.history.tracking.durations import Durations
from models.history.tracking.slack import with_slack, without_padding
from models.planning.bound.bound import Bound
from models.planning.params import Params
from models.planning.plan import Plan
from models.planning.planner import plan
from models.planning.routing.native import KERNEL
from models.planning.search import POLL_SECONDS, Watch
from models.planning.window import Window
from models.solvers.session import Solvers, SolverSettings
from models.times import Instant, local

_CAUTIOUS_SHARE = 0.7
"""Of the time limit, for the plan with slack. The rest is kept for one with less."""


@dataclass(frozen=True)
class Planner:
    strict: bool = False
    """No crane is waiting: wait for the compiled kernel, and fail if Gurobi is asked for and refuses."""
    save_models_in: Path | None = None
    watch: Watch | None = None
    params: Params = field(default_factory=Params)
    durations: Durations | None = None
    """What the crews' reports have taught, if they report."""

    def plan(self, window: Window, seconds: float) -> Plan:
        planning = window.site.planning
        folder = self.save_models_in and self.save_models_in / local(window.start, UTC).strftime("%Y%m%dT%H%M%SZ")
        settings = SolverSettings(planning.solver, planning.gurobi, self.strict, folder)
        if self.strict:
            KERNEL.prepare(None)
        params = replace(self.params, seed=planning.seed)
        params = params.for_imprecise_crews() if planning.tracking else params
        if self.durations is None or self.durations == Durations():
            return plan(window, seconds, settings, self.watch, params)

        def plan_with(durations: Durations, seconds: float, hurried: Collection[str] = ()) -> Plan:
            state = with_slack(window.state, durations, window.start, window.horizon_end, hurried)
            return plan(replace(window, state=state), seconds, settings, self.watch, params, stated=window)

        result = plan_with(self.durations, seconds * _CAUTIOUS_SHARE)
        # Slack is there to save trains, so none is given up, and no box left aboard an arrival, for its sake.
        if any(_failures(result)):
            given_up = {move.resource for move in result.moves if move.action == "cancel"}
            daring = plan_with(without_padding(self.durations), max(seconds - result.quality.seconds, 0), given_up)
            spent = round(result.quality.seconds + daring.quality.seconds, 3)
            result = daring if _failures(daring) < _failures(result) else result
            result = replace(result, quality=replace(result.quality, seconds=spent))
        objective = window.worth_sent(rules.after(window.state, result.moves))
        return replace(result, quality=replace(result.quality, objective=objective))

    def bound(self, window: Window, reached: float, seconds: float) -> float:
        """What no plan for the window can beat. Some plan delivers `reached`, so a bound so low ends the proof."""
        planning, deadline = window.site.planning, time.monotonic() + seconds
        with Solvers(SolverSettings(planning.solver, planning.gurobi, self.strict, None)) as solvers:
            bound = Bound(window, solvers, seconds)
            while round(bound.value, 6) > reached and not bound.done and time.monotonic() < deadline:
                bound.wait(POLL_SECONDS)
            return round(bound.value, 6)


def _failures(plan: Plan) -> tuple[int, int, int]:
    return plan.score.loose_ends, plan.score.left_aboard, plan.score.abandoned_trains


def window_of(ledger: Ledger, start: Instant, period_end: Instant) -> Window:
    unfinished = tuple(move for move in ledger.moves if move.end > start or move.start == start)
    horizon_end = start + ledger.site.planning.horizon_seconds
    return Window(ledger.state, start, period_end, horizon_end, unfinished, ledger.draft)
