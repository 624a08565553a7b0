"""What the loop is asked to do. A signal only sets a flag."""

import os
import signal
from contextlib import suppress
from queue import Empty, SimpleQueue

_SECONDS_TO_STOP = 7


class Signals:
    def __init__(self) -> None:
        self.stop = False
        self.reload = False
        # Unlike an Event, this queue is safe to use in a signal handler.
        self._calls: SimpleQueue[None] = SimpleQueue()

    def listen(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._note)
        # Work that does not see the flag in time is cut off. That loses nothing, as no crash does.
        signal.signal(signal.SIGALRM, lambda *_: os._exit(0))

    def wake(self) -> None:
        self._calls.put(None)

    def sleep(self, seconds: float) -> None:
        """Until woken, at the latest after `seconds`."""
        with suppress(Empty):
            self._calls.get(timeout=max(seconds, 0))
            while True:
                self._calls.get_nowait()

    def _note(self, number: int, _: object) -> None:
        if number == signal.SIGHUP:
            self.reload = True
        elif not self.stop:
            self.stop = True
            signal.alarm(_SECONDS_TO_STOP)
        self.wake()
