"""The solver processes of one step."""

import threading

from models.solvers.messages import Backend
from models.solvers.process import SolverProcess


class ProcessPool:
    """A process starts when it is first needed, and an idle one is used again."""

    def __init__(self) -> None:
        self._idle: list[SolverProcess] = []
        self._busy: list[SolverProcess] = []
        self._lock = threading.Lock()

    @property
    def holds_a_seat(self) -> bool:
        with self._lock:
            return any(process.backend == "gurobi" for process in self._busy)

    def take(self, backend: Backend) -> SolverProcess:
        with self._lock:
            process = next((idle for idle in self._idle if idle.backend == backend and idle.alive), None)
            if process:
                self._idle.remove(process)
            self._busy.append(process or SolverProcess(backend))
            return self._busy[-1]

    def give_back(self, process: SolverProcess, *, reusable: bool) -> None:
        if not reusable:
            process.discard()
        with self._lock:
            self._busy.remove(process)
            if reusable:
                self._idle.append(process)

    def close(self) -> None:
        """For when no solve is running."""
        while self._idle:
            self._idle.pop().discard()
