"""Where a study's jobs run: on this machine's cores, or on a Dask cluster."""

import os
import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.pool import ThreadPool
from typing import Any, Protocol

from adapters.problems import quoted, refusal
from dispatcher.study.jobs import Job
from dispatcher.study.worker import Outcome, perform_apart


class Pool(Protocol):
    def perform(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        """Each job with its outcome, as it ends."""


@dataclass(frozen=True)
class LocalPool:
    workers: int | None = None

    def perform(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        # Unlike an executor's, these threads do not keep an interrupted program alive.
        with ThreadPool(min(self.workers or cores or 1, len(jobs))) as threads:
            yield from threads.imap_unordered(lambda job: (job, perform_apart(pickle.dumps(job))), jobs)


@dataclass(frozen=True)
class DaskPool:
    scheduler: str

    def perform(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Outcome]]:
        try:
            import distributed
        except ModuleNotFoundError:
            raise refusal("--scheduler", "Dask is not installed: install this project with its [dask] extra") from None
        dask: Any = distributed  # It is only partly annotated.
        try:
            # A client that is given a malformed address hangs when it is disposed of.
            dask.comm.get_address_host_port(self.scheduler)
            client = dask.Client(self.scheduler, set_as_default=False)
        except (OSError, ValueError) as error:
            raise refusal("--scheduler", f"no Dask scheduler answers at {quoted(self.scheduler)}: {error}") from None
        with client:
            job_of = {client.submit(perform_apart, pickle.dumps(job), pure=False): job for job in jobs}
            for future in dask.as_completed(job_of, loop=client.loop):
                try:
                    outcome = future.result()
                except Exception as error:  # A lost worker or scheduler, or a worker without this package.
                    outcome = Outcome({}, f"the cluster failed it: {type(error).__name__}: {error}")
                yield job_of.pop(future), outcome
