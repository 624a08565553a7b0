"""A solver's process, as its parent sees it."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from models.solvers.messages import Backend, Report
from models.solvers.worker import SEAT_RELEASE_SECONDS


class SolverProcess:
    """A plain subprocess: a fork is unsafe with either solver, and a daemonic process may not use multiprocessing."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        root = Path(__file__).parents[__name__.count(".")]
        roots = [str(root), *filter(None, [os.environ.get("PYTHONPATH")])]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "models.solvers.worker", backend],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(roots), "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl-C is for the parent, which still has a plan to commit.
        )
        assert self._process.stdin and self._process.stdout
        self._jobs, self._reports = self._process.stdin, self._process.stdout
        self.pid = self._process.pid
        self._killed = False

    @property
    def alive(self) -> bool:
        return not self._killed and self._process.poll() is None

    def send(self, pickled: bytes) -> None:
        with suppress(OSError, ValueError):  # `receive` tells of a dead or closed process.
            self._jobs.write(pickled)
            self._jobs.flush()

    def receive(self) -> Report | None:
        """Wait for the next report. None: the process has ended."""
        try:
            report: Report = pickle.load(self._reports)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None
        return report

    def kill(self) -> None:
        self._killed = True
        self._process.kill()

    def close(self) -> None:
        """End the process and reap it. Gurobi gets a moment to return its seat: a server is slow to miss a client."""
        with suppress(OSError):
            self._jobs.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(SEAT_RELEASE_SECONDS if self.backend == "gurobi" else 0)
        self.kill()
        self._process.wait()
        self._reports.close()

    def disown(self) -> None:
        """In a fork of the parent, let go of the pipes: the process knows by them that its parent has ended."""
        self._jobs.close()
        self._reports.close()
