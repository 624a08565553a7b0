"""The solver processes of one step."""

import threading

from models.solvers.messages import Backend
from models.solvers.process import SolverProcess
from models.solvers.spares import SPARES


class ProcessPool:
    """A process starts when it is first needed, and an idle one is used again."""

    def __init__(self) -> None:
        self._idle: list[SolverProcess] = []
        self._busy: list[SolverProcess] = []
        self._lock = threading.Lock()

    @property
    def seats(self) -> int:
        """A Gurobi process keeps its seat while it is idle."""
        with self._lock:
            return sum(process.backend == "gurobi" for process in self._busy + self._idle)

    @property
    def needs_another_seat(self) -> bool:
        """A Gurobi solve would need a seat beside those that the step has."""
        with self._lock:
            busy, idle = ({process.backend for process in group} for group in (self._busy, self._idle))
        return "gurobi" in busy - idle

    def take(self, backend: Backend) -> SolverProcess:
        with self._lock:
            process = next((idle for idle in self._idle if idle.backend == backend and idle.alive), None)
            if process:
                self._idle.remove(process)
            elif backend == "highs":
                process = SPARES.take()
            self._busy.append(process or SolverProcess(backend))
            return self._busy[-1]

    def give_back(self, process: SolverProcess, *, reusable: bool) -> None:
        reusable = reusable and process.alive
        if not reusable:
            process.close()
        with self._lock:
            self._busy.remove(process)
            if reusable:
                self._idle.append(process)

    def close(self) -> None:
        """For when no solve is running."""
        while self._idle:
            process = self._idle.pop()
            if process.backend == "highs":
                SPARES.keep(process)
            else:
                process.close()
