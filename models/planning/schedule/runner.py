"""Running the kernel on threads, so that the step stays in charge of the clock."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from random import Random
from typing import TypeVar

from models.planning.routing import commands
from models.planning.routing.native import KERNEL
from models.planning.routing.tables import HALT, RANDOM, Scratch, Tables
from models.planning.schedule.layout import Layout, filled

Result = TypeVar("Result")
POLL_SECONDS = 0.02
_STOPPED, _COMPILED = 1, 2


class Runner:
    def __init__(self, layout: Layout, should_stop: Callable[[], bool], seed: int) -> None:
        self.should_stop, self.rng = should_stop, Random(seed)
        self._layout, self._scratches = layout, list[Scratch]()

    def run(self, tables: Tables, command: int, count: int) -> int:
        """Only an insertion ends early when the step must stop. It then leaves its last boxes waiting."""
        ready = self.ready(tables, 0)
        if command not in (commands.INSERT, commands.RESTORE) or (KERNEL.is_compiled and count < 200):
            return KERNEL.run(ready, command, count)
        return self.side_by_side([lambda: KERNEL.run(ready, command, count)], resumable=False)[0]

    def ready(self, tables: Tables, chain: int) -> Tables:
        """The same tables, with the scratch space of this chain and a seed of their own."""
        while len(self._scratches) <= chain:
            self._scratches.append(self._layout.new_scratch())
        scratch, first = self._scratches[chain], tables.choice.first
        if len(scratch.gains) <= len(tables.choice.prize):
            scratch.gains = filled(first[-1] + 1 if first else 1)
        scratch.cells[RANDOM], scratch.cells[HALT] = self.rng.randrange(1, 2**32), 0
        return replace(tables, scratch=scratch)

    def side_by_side(self, jobs: Sequence[Callable[[], Result]], *, resumable: bool) -> list[Result]:
        """One job a chain. A `resumable` one that began as plain Python is halted when the compiled code is there."""
        was_compiled = KERNEL.is_compiled
        with ThreadPoolExecutor(len(jobs), "routing") as threads:
            running = [threads.submit(job) for job in jobs]
            try:
                while wait(running, POLL_SECONDS).not_done:
                    if self.should_stop():
                        self._halt(_STOPPED)
                    elif resumable and not was_compiled and KERNEL.is_compiled:
                        was_compiled = True
                        self._halt(_COMPILED)
            except BaseException:
                self._halt(_STOPPED)
                raise
        return [job.result() for job in running]

    @staticmethod
    def resumes(tables: Tables) -> bool:
        """Whether a job was halted only to go on in compiled code."""
        if tables.scratch.cells[HALT] != _COMPILED:
            return False
        tables.scratch.cells[HALT] = 0
        return True

    def _halt(self, reason: int) -> None:
        for scratch in self._scratches:
            scratch.cells[HALT] = reason
