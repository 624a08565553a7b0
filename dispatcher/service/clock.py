"""The service's time: the host's, or a rehearsal's."""

import threading
import time
from typing import Protocol

from models.times import Instant


class Clock(Protocol):
    def now(self) -> Instant: ...

    def seconds_until(self, at: Instant) -> float:
        """Real seconds, if the clock runs on."""

    def run_to(self, limit: Instant) -> None:
        """Nothing is to be done before `limit`."""

    def hold(self) -> None:
        """Something is being decided."""


class WallClock:
    def now(self) -> Instant:
        return int(time.time())

    def seconds_until(self, at: Instant) -> float:
        return at - time.time()

    def run_to(self, limit: Instant) -> None:
        """It always runs."""

    def hold(self) -> None:
        """It waits for nobody."""


class RehearsalClock:
    """It runs fast, and stands still at each decision, so that no speed changes what is decided."""

    def __init__(self, start: Instant, speed: float) -> None:
        self._speed = speed
        self._lock = threading.RLock()
        self._reading, self._read_at, self._limit = float(start), time.monotonic(), start

    def now(self) -> Instant:
        return int(self._read())

    def seconds_until(self, at: Instant) -> float:
        return (at - self._read()) / self._speed

    def run_to(self, limit: Instant) -> None:
        with self._lock:
            self._read()
            self._limit = limit

    def hold(self) -> None:
        self.run_to(self.now())

    def _read(self) -> float:
        with self._lock:
            before, self._read_at = self._read_at, time.monotonic()
            running = self._reading + (self._read_at - before) * self._speed
            self._reading = max(self._reading, min(running, self._limit))
            return self._reading
