"""The proven bound: no plan that obeys the rules sends more by the end of the horizon."""

import math
import time
from collections.abc import Iterator

from models.planning.bound.counting import counting_bound
from models.planning.bound.fleet import limit_fleet
from models.planning.bound.prospects import Prospects
from models.planning.bound.relaxation import Relaxation
from models.planning.bound.units import attainable, common_unit
from models.planning.window import Window
from models.solvers.model import Model
from models.solvers.session import Solve, Solvers

_SHARE_WITHOUT_FLEET = 0.4


class Bound:
    """Counting gives a bound at once. After `start`, two relaxations lower it: without the fleet, then with it."""

    def __init__(self, window: Window, solvers: Solvers, seconds: float) -> None:
        """`seconds` is the time that the relaxations may take together, from `start`."""
        self._solvers, self._seconds = solvers, seconds
        self._prospects = Prospects(window)
        self._already_sent = window.worth_sent(window.state)
        self._unit = common_unit(self._prospects.pools)
        self._to_come = attainable(counting_bound(self._prospects), self._unit)
        self._solves: Iterator[Solve] | None = None
        self._solve: Solve | None = None

    @property
    def value(self) -> float:
        """Valid at all times, and never rising. Reading it takes in what the solver has proven since."""
        self._poll()
        return self._already_sent + self._to_come

    @property
    def done(self) -> bool:
        """It was started or stopped, and will fall no further."""
        self._poll()
        return self._solves is not None and self._solve is None

    def start(self) -> None:
        if self._solves is None:
            self._solves = self._relaxations(time.monotonic() + self._seconds)
            self._solve = next(self._solves, None)

    def wait(self, timeout: float) -> None:
        """Sleep until the solver has news, or for `timeout` seconds."""
        if self._solve:
            self._solve.wait(timeout)

    def stop(self) -> None:
        self._solves = iter(())
        if self._solve:
            self._solve.stop()
        self._poll()

    def _relaxations(self, deadline: float) -> Iterator[Solve]:
        if not self._to_come:
            return
        relaxation = Relaxation(self._prospects)
        yield self._begin(relaxation.model, (deadline - time.monotonic()) * _SHARE_WITHOUT_FLEET)
        if self._to_come and self._window_has_a_fleet and time.monotonic() < deadline:
            limit_fleet(relaxation)
            yield self._begin(relaxation.model, deadline - time.monotonic())

    @property
    def _window_has_a_fleet(self) -> bool:
        return bool(self._prospects.window.site.vehicle)

    def _begin(self, model: Model, seconds: float) -> Solve:
        return self._solvers.start(model, seconds=seconds, absolute_gap=max(self._unit * 0.49, 1e-6))

    def _poll(self) -> None:
        while self._solve and self._solves:
            self._solve.wait(0)
            if math.isfinite(self._solve.bound):
                self._to_come = min(self._to_come, attainable(self._solve.bound, self._unit))
            if not self._solve.done:
                return
            self._solve = next(self._solves, None)
