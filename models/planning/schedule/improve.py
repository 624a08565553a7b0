"""Improving schedules by the kernel's search, and dropping the trains that stay below their minimum."""

from array import array
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from models.planning.routing import commands
from models.planning.routing.native import KERNEL
from models.planning.routing.ruin_and_recreate import WORTH_A_COPY
from models.planning.routing.tables import KEPT, PRIZE, RECORD, WORK, Tables
from models.planning.schedule.schedule import Schedule

NO_PRIZE_IS_ENOUGH = 2**62
_STAGES = 64


class Effort(NamedTuple):
    """Temperatures are in the kernel's cost, which is seconds. The search ends early at a prize that is `enough`."""

    work: int
    first_temperature: float
    last_temperature: float
    enough: int = NO_PRIZE_IS_ENOUGH


def annealed(schedules: Sequence[Schedule], effort: Effort) -> list[Schedule]:
    """For each, the best that a search from it finds, which is never worse. They are searched side by side."""
    runner, jobs = schedules[0].runner, []
    if not schedules[0].layout.boxes or effort.work <= 1 or runner.should_stop():
        return list(schedules)
    ratio = effort.last_temperature / effort.first_temperature
    temperatures = array("q", (round(effort.first_temperature * ratio ** (n / (_STAGES - 1))) for n in range(_STAGES)))
    for chain, schedule in enumerate(schedules):
        trial = schedule.copy()
        tuning = replace(
            trial.tables.tuning, work=effort.work, enough=effort.enough, temperatures=temperatures, stages=_STAGES
        )
        jobs.append(partial(_anneal, schedule, trial, replace(runner.ready(trial.tables, chain), tuning=tuning)))
    return runner.side_by_side(jobs, resumable=True)


def _anneal(start: Schedule, trial: Schedule, tables: Tables) -> Schedule:
    best, cells = start, tables.scratch.cells
    cells[WORK], cells[RECORD], cells[KEPT] = 0, tables.sums[PRIZE], tables.sums[PRIZE]
    while (has_record := KERNEL.run(tables, commands.ANNEAL) == WORTH_A_COPY) or trial.runner.resumes(tables):
        if has_record:
            best = trial.copy()
    return trial if trial.rank > best.rank else best


def best_of(schedules: Sequence[Schedule]) -> Schedule:
    return max(schedules, key=lambda schedule: schedule.rank)


def fix_short_trains(schedule: Schedule, effort: Effort) -> Schedule:
    """Drop short trains, the emptiest first, and find their boxes others. Only promised trains can stay short."""
    while short := [train for train in schedule.short_trains if not train.is_promised]:
        schedule = schedule.copy()
        short.sort(key=lambda train: schedule.teu_on(train) / train.departure.minimum)
        emptiest = {train.departure.destination: train for train in reversed(short)}
        schedule.drop_trains(set(short if schedule.runner.should_stop() else emptiest.values()))
        if schedule.short_trains:
            (schedule,) = annealed([schedule], effort)
    return schedule
