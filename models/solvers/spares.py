"""Idle HiGHS processes, kept a short while for the next step."""

import atexit
import os
import threading

from models.solvers.process import SolverProcess

_KEEP_SECONDS = 20.0
"""A simulation's next step comes sooner. A service's comes hours later, and the memory is better given back."""
_MOST_KEPT = 2
"""One for the plan, and one for the bound."""


class Spares:
    def __init__(self) -> None:
        self._kept: dict[SolverProcess, threading.Timer] = {}
        self._lock = threading.Lock()

    def keep(self, process: SolverProcess) -> None:
        with self._lock:
            if len(self._kept) < _MOST_KEPT:
                timer = self._kept[process] = threading.Timer(_KEEP_SECONDS, self._end, [process])
                timer.daemon = True
                timer.start()
                return
        process.close()

    def take(self) -> SolverProcess | None:
        with self._lock:
            while self._kept:
                process, timer = self._kept.popitem()
                timer.cancel()
                if process.alive:
                    return process
                process.close()
        return None

    def end_all(self) -> None:
        while process := self.take():
            process.close()

    def disown_all(self) -> None:
        """A fork must not talk to its parent's processes."""
        for process in self._kept:
            process.disown()
        self._kept, self._lock = {}, threading.Lock()

    def _end(self, process: SolverProcess) -> None:
        with self._lock:
            is_due = self._kept.get(process) is threading.current_thread()
            if is_due:
                del self._kept[process]
        if is_due:
            process.close()


SPARES = Spares()
atexit.register(SPARES.end_all)
os.register_at_fork(after_in_child=SPARES.disown_all)
