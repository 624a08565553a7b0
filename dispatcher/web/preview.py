"""What a file would change, before anybody sends it."""

import threading
from dataclasses import replace

from fastapi import HTTPException

from adapters.intake import read_delivery
from adapters.problems import InputRefused, has_error
from adapters.protocols import Delivery
from dispatcher.board.source import BoardSource
from dispatcher.engine.planner import Planner
from dispatcher.offline.what_if import WhatIf
from dispatcher.views.comparison import Comparison
from models.planning.plan import Plan
from models.planning.window import Window

_SECONDS_A_PLAN = 4


class _HighsPlanner(Planner):
    def plan(self, window: Window, seconds: float) -> Plan:
        return super().plan(_for_highs(window), seconds)

    def bound(self, window: Window, reached: float, seconds: float) -> float:
        return super().bound(_for_highs(window), reached, seconds)


def _for_highs(window: Window) -> Window:
    return replace(window, state=replace(window.state, site=window.site.with_planning(solver="highs")))


class Previews:
    """One at a time, briefly, and by HiGHS: the real plan needs the processor and Gurobi's licence more."""

    def __init__(self, source: BoardSource) -> None:
        self._source, self._turn = source, threading.Lock()

    def of(self, delivery: Delivery) -> Comparison:
        """Raises `InputRefused` if any row is bad."""
        if not self._turn.acquire(blocking=False):
            raise HTTPException(429, "another preview is being worked out: try again in a few seconds")
        try:
            question = WhatIf(self._source.store, self._source.now())
            reading = read_delivery(delivery, question.site, question.now)
            if has_error(reading.problems):
                raise InputRefused(reading.problems)
            found = question.compare([reading], _HighsPlanner(), _SECONDS_A_PLAN)
        finally:
            self._turn.release()
        found.warnings[:0] = [problem.message for problem in reading.problems]
        return found
