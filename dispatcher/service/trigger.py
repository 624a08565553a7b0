"""APScheduler's part: it says when a step is due. Which step that is follows from the store."""

import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Self

from apscheduler.schedulers.background import BackgroundScheduler

from dispatcher.service.clock import Clock
from models.times import Instant


class Trigger:
    def __init__(self, clock: Clock, wake: Callable[[], None]) -> None:
        self._clock, self._wake = clock, wake
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults={"misfire_grace_time": None})
        self._fired = threading.Event()
        self._armed_for: Instant | None = None
        self._fires_at = 0.0

    def __enter__(self) -> Self:
        self._scheduler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._scheduler.remove_all_jobs()
        self._scheduler.shutdown()

    def has_fired(self, due: Instant) -> bool:
        """Whether the step that is due then may begin. If not, the loop is woken when it may."""
        fired, left = self._fired.is_set(), self._clock.seconds_until(due)
        if fired and left <= 0:
            return True
        has_drifted = abs(time.time() + max(left, 0) - max(self._fires_at, time.time())) > 1
        if fired or has_drifted or (due != self._armed_for and left > 0) or self._armed_for is None:
            self._arm(due, left)
        # The scheduler sleeps on the monotonic clock, so by itself it would sleep through a jump of the host's.
        self._scheduler.wakeup()
        return False

    def reset(self) -> None:
        self._fired.clear()
        self._armed_for = None

    def _arm(self, due: Instant, left: float) -> None:
        self._scheduler.remove_all_jobs()
        self._fired.clear()
        self._armed_for, self._fires_at = due, time.time() + max(left, 0)
        self._scheduler.add_job(self._fire, "date", run_date=datetime.fromtimestamp(self._fires_at, UTC), name="step")

    def _fire(self) -> None:
        self._fired.set()
        self._wake()
