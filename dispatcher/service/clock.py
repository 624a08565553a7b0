"""The service's time: the host's, or a rehearsal's."""

import threading
import time
from collections.abc import Callable
from queue import SimpleQueue
from typing import Protocol

from models.times import NEVER, Instant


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


class DrivenClock(RehearsalClock):
    """With `--speed 0`: it moves only when it is set, and whoever sets it waits for that instant's decisions."""

    def __init__(self, start: Instant) -> None:
        super().__init__(start, 0)
        self._turn = threading.Lock()
        self._answers: SimpleQueue[str | None] = SimpleQueue()
        self._is_awaited = self._is_closed = False

    @property
    def is_awaited(self) -> bool:
        return self._is_awaited

    def seconds_until(self, at: Instant) -> float:
        return 0 if at <= self.now() else NEVER

    def set(self, at: Instant, wake: Callable[[], None]) -> str | None:
        """Returns what went wrong with the decisions. Raises `ValueError` for a time that has passed."""
        with self._turn:
            with self._lock:
                if self._is_closed:
                    return "The service is stopping."
                if at < self._reading:
                    raise ValueError(f"the clock never goes back, and this is {self.now() - at} s behind it")
                self._reading, self._is_awaited = at, True
            wake()
            return self._answers.get()

    def answer(self, fault: str | None, *, is_last: bool = False) -> None:
        with self._lock:
            self._is_closed |= is_last
            if self._is_awaited:
                self._is_awaited = False
                self._answers.put(fault)
