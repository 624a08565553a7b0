"""Work that may fail: the failure is logged and counted, shows as a fault, and is tried again ever more slowly."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager

import structlog
from prometheus_client import Counter

from adapters.protocols import Unreachable

_OUTSIDE_FAULTS = (OSError, sqlite3.OperationalError, Unreachable)
"""Faults of the disk or the network, of which a traceback tells nothing."""

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 10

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
            self._next_try = time.monotonic() + min(
                _FIRST_PAUSE_SECONDS * 2 ** min(self.failed, 10), _LONGEST_PAUSE_SECONDS
            )
            self.failed += 1
            ours = not isinstance(error, _OUTSIDE_FAULTS)
            cause = f"{type(error).__name__}: {error}" if ours else str(error)
            self._failures.inc()
            self.fault = f"The {self.part} is failing, and is being tried again: {cause}"
            log.error("failed, will retry", part=self.part, cause=cause, tries=self.failed, exc_info=ours)

    def succeeded(self) -> None:
        if self.failed:
            log.info("recovered", part=self.part)
        self.failed, self.fault = 0, None
