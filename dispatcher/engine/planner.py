"""The planner as a step calls it."""

from dataclasses import dataclass, field, replace
from datetime import UTC
from pathlib import Path

from models.history.ledger import Ledger
from models.planning.params import Params
from models.planning.plan import Plan
from models.planning.planner import plan
from models.planning.routing.native import KERNEL
from models.planning.search import Watch
from models.planning.window import Window
from models.solvers.session import SolverSettings
from models.times import Instant, local


@dataclass(frozen=True)
class Planner:
    strict: bool = False
    """No crane is waiting: wait for the compiled kernel, and fail if Gurobi is asked for and refuses."""
    save_models_in: Path | None = None
    watch: Watch | None = None
    params: Params = field(default_factory=Params)

    def plan(self, window: Window, seconds: float) -> Plan:
        planning = window.site.planning
        folder = self.save_models_in and self.save_models_in / local(window.start, UTC).strftime("%Y%m%dT%H%M%SZ")
        settings = SolverSettings(planning.solver, planning.gurobi, self.strict, folder)
        if self.strict:
            KERNEL.prepare(None)
        return plan(window, seconds, settings, self.watch, replace(self.params, seed=planning.seed))


def window_of(ledger: Ledger, start: Instant, period_end: Instant) -> Window:
    unfinished = tuple(move for move in ledger.moves if move.end > start or move.start == start)
    horizon_end = start + ledger.site.planning.horizon_seconds
    return Window(ledger.state, start, period_end, horizon_end, unfinished, ledger.draft)
