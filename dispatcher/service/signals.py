"""What the loop is asked to do. A signal only sets a flag."""

import signal
from contextlib import suppress
from queue import Empty, SimpleQueue


class Signals:
    def __init__(self) -> None:
        self.stop = False
        self.reload = False
        # Unlike an Event, this queue is safe to use in a signal handler.
        self._calls: SimpleQueue[None] = SimpleQueue()

    def listen(self) -> None:
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            signal.signal(number, self._note)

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
        else:
            self.stop = True
        self.wake()
