"""What the planner sends, how long it takes and how much memory it needs.

usage: python -m benchmarks.planning [--match PATTERN] [--method auto|thumb|exact]
"""

import argparse
import logging
import resource
import statistics
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from adapters.reading import Entry, Reading
from benchmarks.cases import Case, cases_matching
from dispatcher.engine.planner import Planner
from dispatcher.logs import set_up_logs
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store
from models.planning.params import Params
from models.planning.plan import Plan, Quality
from models.planning.schedule.scheduler import first_schedule
from models.planning.search import Search
from models.planning.window import Window
from models.solvers.session import Solvers, SolverSettings
from models.times import EPOCH

EXACT_SECONDS = 60
_LISTED = "^(?!odd|reshuffled)"


class Result(NamedTuple):
    delivered: int
    stranded: int
    truck_minutes: int
    empty_minutes: int
    first_bound: float
    cpu_seconds: float
    seconds: float
    megabytes: int


class RuleOfThumb(Planner):
    """The fallback alone: keep the draft's trains, and fill the others in turn."""

    def plan(self, window: Window, seconds: float) -> Plan:
        search = Search(window, self.params, Solvers(SolverSettings("highs")), seconds)
        scheduler, schedule = first_schedule(search, share=0)
        search.offer(scheduler.moves(schedule))
        moves, score, _ = search.best
        return Plan(moves, score, Quality(window.horizon_end, "none", "thumb", "fallback", 0, score.delivered, 0))


def measure(case: Case, method: str, params: Params) -> Result:
    """For a process of its own, whose peak memory is then the case's."""
    set_up_logs(logging.WARNING, readable=True)
    if method == "exact":
        case = case.with_planning(method="exact", time_limit_seconds=EXACT_SECONDS)
    planner = (RuleOfThumb if method == "thumb" else Planner)(strict=True, params=params)
    reading = Reading(case.name, [Entry(None, task) for task in case.tasks])
    with TemporaryDirectory() as folder:
        out, began = Path(folder), time.monotonic()
        summary = simulate(case.site, [reading], out, case.start, case.end, planner)
        seconds = time.monotonic() - began
        usage = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
        if violations := verify_folder(out)["violations"]:
            raise RuntimeError(f"{case.name} breaks the rules: {violations[0]}")
        with Store(out) as store:
            trucking = [move for move in store.batches.published(EPOCH) if move.carrier in case.site.truck]
    return Result(
        delivered=summary["delivered_teu"],
        stranded=summary["stranded_teu"],
        truck_minutes=sum(move.end - move.start for move in trucking) // 60,
        empty_minutes=sum(move.end - move.start for move in trucking if not move.boxes) // 60,
        first_bound=summary["steps"][0]["bound"],
        cpu_seconds=sum(used.ru_utime + used.ru_stime for used in usage),
        seconds=seconds,
        megabytes=max(used.ru_maxrss for used in usage) // 1024,
    )


def measure_each(cases: Sequence[Case], method: str, params: Params) -> Iterator[Result]:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        yield from pool.map(measure, cases, repeat(method), repeat(params))


def total(results: Sequence[Result]) -> Result:
    """Sums, with the median time and the largest memory."""
    sums = Result(*map(sum, zip(*results, strict=True)))
    return sums._replace(
        seconds=statistics.median(result.seconds for result in results),
        megabytes=max(result.megabytes for result in results),
    )


def show_header() -> None:
    names = ("best known", "TEU", "stranded", "truck min", "empty min", "1st bound", "CPU s", "seconds", "MB")
    print(f"{'':36}{''.join(f'{name:>11}' for name in names)}")


def show(name: str, best_known: int | None, result: Result) -> None:
    figures = "".join(f"{figure:11.{isinstance(figure, float):d}f}" for figure in result)
    print(f"{name:36}{'' if best_known is None else best_known:>11}{figures}", flush=True)


def show_groups(cases: Sequence[Case], results: Iterator[Result]) -> None:
    show_header()
    for group, members in groupby(cases, key=lambda case: case.group):
        of_group = []
        for case in members:
            of_group.append(next(results))
            show(case.name, case.best_known, of_group[-1])
        if len(of_group) > 1:
            show(f"== {group}", None, total(of_group))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default=_LISTED, help="a regular expression for GROUP/CASE")
    parser.add_argument("--method", choices=("auto", "thumb", "exact"), default="auto")
    options = parser.parse_args()
    cases = cases_matching(options.match)
    show_groups(cases, measure_each(cases, options.method, Params()))


if __name__ == "__main__":
    main()
