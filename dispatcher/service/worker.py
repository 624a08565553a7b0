"""A source's or a publisher's own thread."""

import threading
from abc import ABC, abstractmethod

from adapters.protocols import Publisher, Source
from dispatcher.service.attempts import Attempts

_TURN_SECONDS = 0.5


class Worker(ABC):
    def __init__(self, adapter: Source | Publisher, attempts: Attempts) -> None:
        self.attempts = attempts
        self._adapter = adapter
        self._stopping, self._woken = threading.Event(), threading.Event()
        self._predecessor: Worker | None = None
        # A daemon, so that an adapter that hangs cannot keep the service from ending.
        self._thread = threading.Thread(target=self._run, name=attempts.part, daemon=True)

    @abstractmethod
    def take_turn(self) -> None: ...

    def is_called_for(self) -> bool:
        """Whether to take a turn even in the pause after a failure."""
        return False

    def start(self, after: "Worker | None") -> None:
        """It waits for the worker that it replaces, so that nothing is done twice at once, or out of order."""
        self._predecessor = after
        self._thread.start()

    def wake(self) -> None:
        self._woken.set()

    def stop(self) -> None:
        self._stopping.set()
        self._woken.set()

    def join(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def _run(self) -> None:
        if self._predecessor:
            self._predecessor.join()
            self._predecessor = None
        while not self._stopping.is_set():
            self._woken.clear()
            if not self.attempts.seconds_to_wait or self.is_called_for():
                self.attempts.hurry()
                with self.attempts.guarded():
                    self.take_turn()
            self._woken.wait(_TURN_SECONDS)
        with self.attempts.guarded():
            self._adapter.close()
