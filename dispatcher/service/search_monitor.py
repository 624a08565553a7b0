"""The service's searches: they are watched as they run, and give no plan that can no longer be used."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import structlog

from dispatcher.engine.planner import Planner
from dispatcher.service.signals import Signals
from dispatcher.service.state import ServiceState
from models.planning.plan import Plan
from models.planning.window import Window

log = structlog.get_logger()


class Abandoned(Exception):
    """The search's plan is not to be committed."""


@dataclass(frozen=True)
class _VettedPlanner(Planner):
    vet: Callable[[Window], None] = field(kw_only=True)

    def plan(self, window: Window, seconds: float) -> Plan:
        plan = super().plan(window, seconds)
        self.vet(window)
        return plan


class SearchMonitor:
    def __init__(self, running: ServiceState, signals: Signals, save_models_in: Path | None) -> None:
        self.planner: Planner = _VettedPlanner(save_models_in=save_models_in, watch=self._watch, vet=self._vet)
        self.overruns = 0
        """How many plans in a row were ready only after their first moves were due."""
        self.has_yielded = False
        """Whether urgent news cut the last search short."""
        self._running, self._signals = running, signals
        self._yields_from = math.inf

    @property
    def is_stopping(self) -> bool:
        return self._signals.stop

    @contextmanager
    def watched(self, yields_after: float | None = None) -> Iterator[None]:
        self._yields_from = math.inf if yields_after is None else time.monotonic() + yields_after
        self.has_yielded = False
        try:
            yield
            self.overruns = 0
        finally:
            self._running.search = None

    def _watch(self, objective: float, bound: float) -> bool:
        running = self._running
        running.pulse.beat()
        running.search = objective, bound
        self.has_yielded = time.monotonic() >= self._yields_from and running.reception.has_urgent_news.is_set()
        return self.is_stopping or self.has_yielded

    def _vet(self, window: Window) -> None:
        running = self._running
        if self.is_stopping:
            raise Abandoned
        if not running.is_rehearsal and running.clock.now() >= window.start:
            self.overruns = min(self.overruns + 1, 6)
            running.counters.late_plans.inc()
            log.warning("plan came too late, planning again from now", start=window.site.iso(window.start))
            raise Abandoned
