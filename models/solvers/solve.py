"""One solve in the background, with a deadline that does not depend on the solver."""

import math
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from models.solvers.licence import JOB_REJECTED
from models.solvers.messages import (
    Backend,
    DualBound,
    Finished,
    Incumbent,
    Interrupt,
    Licensed,
    Refused,
    Report,
    Status,
)
from models.solvers.pool import ProcessPool
from models.solvers.process import SolverProcess
from models.solvers.worker import SEAT_RELEASE_SECONDS

_SHARE_FOR_A_SEAT = 0.25
_LEAST_SECONDS_FOR_A_SEAT = 2
_SECONDS_TO_HEED_A_STOP = 0.1
"""A solver that stops this soon keeps its process for the next solve."""


class SolverRefused(Exception):
    """Gurobi was asked for and will not solve. The text is advice for the user."""


class Solve:
    """The attributes change only inside `wait` and `stop`, so they always agree with each other.

    A thread talks to the process. If Gurobi refuses, `carry_on` says whether HiGHS takes the job over; where it
    does not, `wait` raises `SolverRefused` with the advice that `carry_on` returned.
    """

    def __init__(self, pool: ProcessPool, carry_on: Callable[[Refused, bool], str | None]) -> None:
        self.values: list[float] | None = None
        self.objective: float | None = None
        self.bound = math.inf
        self.pivots = 0
        """Of the simplex method, once it has ended by itself."""
        self.status: Status = "running"
        self.reason = ""
        """Why it ended, in the solver's words."""
        self._pool = pool
        self._carry_on = carry_on
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._process: SolverProcess | None = None
        self._lock = threading.Lock()
        self._sending = threading.Lock()
        """Keeps an interrupt behind its own job, and away from the process's next one."""
        self._halted = False
        self._killer: threading.Timer | None = None
        self._threads: list[threading.Thread] = []

    @property
    def done(self) -> bool:
        return self.status != "running"

    @property
    def pid(self) -> int | None:
        """The solver's process, while it works on this solve."""
        process = self._process
        return process.pid if process else None

    def begin(self, backend: Backend, pickled_job: bytes, deadline: float) -> None:
        self._process = self._pool.take(backend)
        self._in_background(lambda: self._run(pickled_job, deadline))

    def wait(self, timeout: float) -> bool:
        """True as soon as there is a new incumbent or the solve is done. A timeout of 0 only polls."""
        until = time.monotonic() + timeout
        improved = False
        with suppress(Empty):
            while not self.done:
                left = 0 if improved else min(max(until - time.monotonic(), 0), threading.TIMEOUT_MAX)
                improved |= self._take(self._reports.get(timeout=left))
        return improved or self.done

    def stop(self) -> None:
        """End it at once, and keep what it has reported."""
        self._halt(_SECONDS_TO_HEED_A_STOP)
        with suppress(SolverRefused):
            self.wait(0)

    def join(self) -> None:
        """After `stop`: wait until its process is idle or reaped."""
        for thread in self._threads:
            thread.join()

    def _take(self, report: Report) -> bool:
        if isinstance(report, Incumbent) and (self.objective is None or report.objective > self.objective + 1e-9):
            self.objective, self.values = report
            return True
        if isinstance(report, DualBound):
            self.bound = min(self.bound, report.value)
        elif isinstance(report, Finished):
            self.status, self.reason, self.pivots = report
        elif isinstance(report, Refused):
            self.status, self.reason = "failed", report.message
            raise SolverRefused(report.message)
        return False

    def _in_background(self, work: Callable[[], None]) -> None:
        thread = threading.Thread(target=work, name="solve", daemon=True)
        thread.start()
        self._threads.append(thread)

    def _halt(self, grace: float) -> None:
        with self._lock:
            if self._halted:
                return
            self._halted = True
            self._reports.put(Finished("stopped"))
            if self._process:
                has_seat = self._process.backend == "gurobi"
                self._killer = _timer(SEAT_RELEASE_SECONDS if has_seat else grace, self._kill)
                self._in_background(self._interrupt)

    def _interrupt(self) -> None:
        with self._sending:
            if self._process:
                self._process.send(pickle.dumps(Interrupt()))

    def _kill(self) -> None:
        with self._lock:
            if self._process:
                self._process.kill()

    def _run(self, pickled_job: bytes, deadline: float) -> None:
        alarm = _timer(deadline - time.monotonic(), lambda: self._halt(0))
        try:
            last = self._converse(pickled_job, deadline)
            if isinstance(last, Refused) and not self._halted:
                if advice := self._carry_on(last, self._pool.seats > 0):
                    last = Refused(last.code, advice)
                elif self._move_to_highs():
                    last = self._converse(pickled_job, deadline)
        except OSError as error:
            last = Finished("failed", str(error))
        alarm.cancel()
        if self._killer:
            self._killer.cancel()
        self._reports.put(last)

    def _move_to_highs(self) -> bool:
        with self._lock:
            if not self._halted:
                self._process = self._pool.take("highs")
            return not self._halted

    def _converse(self, pickled_job: bytes, deadline: float) -> Finished | Refused:
        process = self._process
        assert process is not None
        # A Compute Server's queue waits for ever, and Gurobi's own timeout for it can be 20 s late.
        patience = max((deadline - time.monotonic()) * _SHARE_FOR_A_SEAT, _LEAST_SECONDS_FOR_A_SEAT)
        gave_up = threading.Event()

        def give_up() -> None:
            gave_up.set()
            self._kill()

        queueing = _timer(patience, give_up) if process.backend == "gurobi" else None
        with self._sending:
            process.send(pickled_job)
            if self._halted:
                process.send(pickle.dumps(Interrupt()))
        while (report := process.receive()) is not None and not isinstance(report, Finished | Refused):
            if queueing and isinstance(report, Licensed):
                queueing.cancel()
            self._reports.put(report)
        if queueing:
            queueing.cancel()
        with self._sending, self._lock:
            self._process = None
        self._pool.give_back(process, reusable=isinstance(report, Finished) and report.status != "failed")
        if report is None and gave_up.is_set():
            return Refused(JOB_REJECTED, f"no seat within {patience:.0f} s")
        return report or Finished("failed", "its process was killed or crashed")


def _timer(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), action)
    timer.daemon = True
    timer.start()
    return timer
