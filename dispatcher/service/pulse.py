"""Whether the loop is alive."""

import time

from dispatcher.service import systemd

STUCK_SECONDS = 120


class Pulse:
    """Only the loop beats, between its turns and in its solves. So a stuck loop is not hidden by a live web server."""

    def __init__(self) -> None:
        self._beaten = time.monotonic()
        self._watchdog_seconds = systemd.watchdog_seconds()
        self._next_ping = 0.0

    def beat(self) -> None:
        self._beaten = time.monotonic()
        if self._watchdog_seconds and self._beaten >= self._next_ping:
            self._next_ping = self._beaten + min(self._watchdog_seconds / 4, 5)
            systemd.notify("WATCHDOG=1")

    @property
    def is_alive(self) -> bool:
        return time.monotonic() - self._beaten < STUCK_SECONDS
