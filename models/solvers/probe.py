"""Whether a Gurobi licence solves models of any size. The question outlasts the step that asks it."""

import pickle
import threading
import time
from collections.abc import Mapping

from models.solvers import licence
from models.solvers.messages import Finished, Job, Refused
from models.solvers.process import SolverProcess

_PATIENCE_SECONDS = 60.0
_WAIT_SECONDS = 1.0
"""How long a new probe may hold up planning."""


class Probe:
    def __init__(self, parameters: Mapping[str, int | float | str], refusal: Refused | None) -> None:
        self.is_full: bool | None = None
        """None until the licence has solved the model, or found it too large."""
        self.refusal = refusal
        """The last refusal, which stands until this probe has a better answer."""
        self._began = time.monotonic()
        job = Job(licence.size_probe(), self._began + _PATIENCE_SECONDS, gurobi_parameters=dict(parameters))
        self._thread = threading.Thread(target=self._ask, args=[job], name="licence probe", daemon=True)
        self._thread.start()

    @property
    def has_failed(self) -> bool:
        return not self._thread.is_alive() and self.is_full is None

    def wait(self) -> None:
        self._thread.join(max(self._began + _WAIT_SECONDS - time.monotonic(), 0))

    def _ask(self, job: Job) -> None:
        answer = _answer_to(job)
        if isinstance(answer, Refused) and answer.code != licence.TOO_LARGE:
            self.refusal = answer
        else:
            self.is_full, self.refusal = isinstance(answer, Finished), None


_probes: dict[str, Probe] = {}


def probe_of(setup: str, parameters: Mapping[str, int | float | str]) -> Probe:
    """An answer holds while the licence's `setup` is the same. After a refusal, the licence is asked again."""
    last = _probes.get(setup)
    if last is None or last.has_failed:
        _probes[setup] = Probe(parameters, last.refusal if last else None)
    return _probes[setup]


def _answer_to(job: Job) -> Finished | Refused:
    """The seat is free again when this returns."""
    try:
        process = SolverProcess("gurobi")
    except OSError as error:
        return Refused(licence.NOT_RUN, str(error))
    alarm = threading.Timer(_PATIENCE_SECONDS, process.kill)
    alarm.daemon = True
    alarm.start()
    process.send(pickle.dumps(job))
    while (report := process.receive()) is not None and not isinstance(report, Finished | Refused):
        pass
    alarm.cancel()
    process.close()
    if report is None and time.monotonic() >= job.deadline:
        return Refused(licence.JOB_REJECTED, f"no answer within {_PATIENCE_SECONDS:.0f} s")
    if report is None or (isinstance(report, Finished) and report.status == "failed"):
        return Refused(licence.NOT_RUN, report.reason if report else "its process was killed or crashed")
    return report
