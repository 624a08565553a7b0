"""Work that may fail: the failure is logged and counted, shows as a fault, and is tried again ever more slowly."""

import math
import random
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager

import structlog
from prometheus_client import Counter

from adapters.protocols import Declined, Unreachable

_OUTSIDE_FAULTS = (OSError, sqlite3.OperationalError, Unreachable)
"""Faults of the disk or the network, of which a traceback tells nothing."""

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 10
_LONGEST_PAUSE_AFTER_A_NO_SECONDS = 60
_JITTER = 0.25
"""A pause is shortened by up to this share, so that senders that failed together do not return together."""

log = structlog.get_logger()


class Attempts:
    def __init__(self, part: str, failures: Counter) -> None:
        self.part = part
        self.failed = 0
        """In a row."""
        self.fault: str | None = None
        self._failures = failures
        self._next_try = 0.0

    @property
    def seconds_to_wait(self) -> float:
        return max(self._next_try - time.monotonic(), 0)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            pause = self._pause_after(error)
            self._next_try = time.monotonic() + pause
            self.failed += 1
            ours = not isinstance(error, _OUTSIDE_FAULTS)
            cause = f"{type(error).__name__}: {error}" if ours else str(error)
            self._failures.inc()
            state = "is failing, and is being tried again" if pause < math.inf else "has stopped"
            self.fault = f"The {self.part} {state}: {cause}"
            log.error("failed, will retry", part=self.part, cause=cause, tries=self.failed, exc_info=ours)

    def succeeded(self) -> None:
        if self.failed:
            log.info("recovered", part=self.part)
        self.failed, self.fault = 0, None

    def hurry(self) -> None:
        """Someone has dealt with the cause."""
        self._next_try = 0.0

    def _pause_after(self, error: Exception) -> float:
        longest = _LONGEST_PAUSE_AFTER_A_NO_SECONDS if isinstance(error, Declined) else _LONGEST_PAUSE_SECONDS
        doubled: float = min(_FIRST_PAUSE_SECONDS * 2 ** min(self.failed, 10), longest)
        asked = error.wait_seconds if isinstance(error, Unreachable) else 0
        return max(doubled * (1 - _JITTER * random.random()), asked)
