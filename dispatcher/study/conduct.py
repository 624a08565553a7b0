"""Carry out a study: do the jobs that have no result yet, and gather the results."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

from pydantic import ValidationError

from adapters.io.atomic_write import write_atomically
from dispatcher.study.figures import Figures
from dispatcher.study.folder import claim_folder
from dispatcher.study.jobs import RESULT, Job, Proof, Proven
from dispatcher.study.pools import Pool
from dispatcher.study.runs import Failure, Result, Study
from dispatcher.study.worker import Outcome

Stored = TypeVar("Stored", Figures, Proven)


class Headway(NamedTuple):
    done: int
    total: int
    news: str


def conduct(study: Study, out: Path, pool: Pool, tell: Callable[[Headway], None]) -> tuple[list[Result], list[Failure]]:
    """Both lists are in the study's order. A job that fails leaves no result, so the next call tries it again."""
    claim_folder(out)
    jobs: dict[str, Job] = {}
    labels: dict[str, str] = {}
    for run in study.runs:
        for job, label in ((run.simulation, run.label), (run.proof, f"the bound of {run.label}")):
            jobs.setdefault(job.folder, job)
            labels.setdefault(job.folder, label)
    to_do = [job for job in jobs.values() if not _is_done(job, out)]
    done, reasons = len(jobs) - len(to_do), {}
    tell(Headway(done, len(jobs), f"{len(to_do)} jobs to do, {done} done earlier"))
    for job, outcome in pool.perform(to_do) if to_do else ():
        _keep(outcome, out / job.folder)
        if outcome.failure:
            reasons[job.folder] = outcome.failure
        done += 1
        tell(Headway(done, len(jobs), f"{labels[job.folder]}: {'FAILED' if outcome.failure else 'done'}"))
    return _gather(study, out, reasons)


def _is_done(job: Job, out: Path) -> bool:
    folder = out / job.folder
    return (_stored(Proven, folder) if isinstance(job, Proof) else _stored(Figures, folder)) is not None


def _stored(kind: type[Stored], folder: Path) -> Stored | None:
    try:
        return kind.model_validate_json((folder / RESULT).read_bytes())
    except (FileNotFoundError, ValidationError):
        return None


def _keep(outcome: Outcome, folder: Path) -> None:
    """The result goes last: it marks the folder as whole."""
    shutil.rmtree(folder, ignore_errors=True)
    for name in outcome.files.keys() - {RESULT}:
        write_atomically(folder / name, outcome.files[name])
    if not outcome.failure:
        write_atomically(folder / RESULT, outcome.files[RESULT])


def _gather(study: Study, out: Path, reasons: dict[str, str]) -> tuple[list[Result], list[Failure]]:
    results, failures = [], []
    for run in study.runs:
        plan, proof = run.simulation.folder, run.proof.folder
        figures, proven = _stored(Figures, out / plan), _stored(Proven, out / proof)
        if figures is None or proven is None:
            folder = plan if figures is None else proof
            failures.append(Failure(run, f"{reasons.get(folder, 'its result is gone')} (see {folder})"))
        elif figures.delivered_teu > proven.bound_teu:
            reason = f"it delivers {figures.delivered_teu} TEU, so its bound of {proven.bound_teu} is wrong"
            failures.append(Failure(run, f"{reason} (see {plan} and {proof})"))
        else:
            results.append(Result(run, figures, proven.bound_teu))
    return results, failures
