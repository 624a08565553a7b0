"""A solver's process, as its parent sees it."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from models.solvers.messages import Backend, Report
from models.solvers.worker import SEAT_RELEASE_SECONDS


class SolverProcess:
    """A plain subprocess: a fork is unsafe with either solver, and a daemonic process may not use multiprocessing."""

    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        roots = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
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

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, pickled_job: bytes) -> None:
        with suppress(OSError, ValueError):  # `receive` tells of a dead or closed process.
            self._jobs.write(pickled_job)
            self._jobs.flush()

    def receive(self) -> Report | None:
        """Wait for the next report. None: the process has ended."""
        try:
            report: Report = pickle.load(self._reports)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None
        return report

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        """End the process and reap it. Gurobi gets a moment to return its seat: a server is slow to miss a client."""
        grace = threading.Timer(SEAT_RELEASE_SECONDS if self.backend == "gurobi" else 0, self.kill)
        grace.start()
        with suppress(OSError):
            self._jobs.close()
        self._process.wait()
        grace.cancel()

    def discard(self) -> None:
        """For the thread that reads the reports, once it has read the last."""
        self.close()
        self._reports.close()
