"""What the planner sends, how long it takes and how much memory it needs, beside its two baselines.

usage: python -m benchmarks.planning [--match PATTERN] [--methods auto thumb exact]
"""

import argparse
import logging
import re
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from adapters.reading import Entry, Reading
from benchmarks.cases import Case, all_cases
from dispatcher.engine.planner import Planner
from dispatcher.logs import set_up_logs
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store
from models.planning.plan import Plan, Quality
from models.planning.schedule.scheduler import first_schedule
from models.planning.search import Search
from models.planning.window import Window
from models.solvers.session import Solvers, SolverSettings
from models.times import EPOCH

EXACT_SECONDS = 120
EXACT_CASES = (
    "complete-large-periodic-DS1",
    "complete-small-flexible-DS2",
    "incomplete-large-periodic-DS1",
    "incomplete-small-periodic-DS2",
)


class Result(NamedTuple):
    delivered: int
    stranded: int
    truck_minutes: int
    first_bound: float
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


def measure(case: Case, method: str) -> Result:
    """For a process of its own, whose peak memory is then the case's."""
    set_up_logs(logging.WARNING, readable=True)
    if method == "exact":
        case = case.with_planning(method="exact", time_limit_seconds=EXACT_SECONDS)
    reading = Reading(case.name, [Entry(None, task) for task in case.tasks])
    with TemporaryDirectory() as folder:
        out, began = Path(folder), time.monotonic()
        summary = simulate(
            case.site, [reading], out, case.start, case.end, RuleOfThumb() if method == "thumb" else None
        )
        seconds = time.monotonic() - began
        peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        if violations := verify_folder(out)["violations"]:
            raise RuntimeError(f"{case.name} breaks the rules: {violations[0]}")
        with Store(out) as store:
            moves = store.batches.published(EPOCH)
    trucking = sum(move.end - move.start for move in moves if move.carrier in case.site.truck) // 60
    sent, stranded, bound = summary["delivered_teu"], summary["stranded_teu"], summary["steps"][0]["bound"]
    return Result(sent, stranded, trucking, bound, seconds, peak // 1024)


def show(name: str, method: str, result: Result) -> None:
    bound = f"{result.first_bound:.0f}" if method == "auto" else ""
    figures = f"{result.delivered:7}{result.stranded:9}{result.truck_minutes:10}{bound:>12}"
    print(f"{name:36}{method:6}{figures}{result.seconds:9.1f}{result.megabytes:6}", flush=True)


def total(results: list[Result]) -> Result:
    """Sums, with the median time and the largest memory."""
    delivered, stranded, trucking, bounds, seconds, megabytes = zip(*results, strict=True)
    sums = sum(delivered), sum(stranded), sum(trucking), sum(bounds)
    return Result(*sums, statistics.median(seconds), max(megabytes))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="a regular expression for GROUP/CASE")
    parser.add_argument("--methods", nargs="+", choices=("auto", "thumb", "exact"), default=("auto", "thumb", "exact"))
    options = parser.parse_args()
    chosen = [case for case in all_cases() if re.search(options.match, f"{case.group}/{case.name}")]
    print(f"{'':42}{'TEU':>7}{'stranded':>9}{'truck min':>10}{'first bound':>12}{'seconds':>9}{'MB':>6}")
    for method in options.methods:
        cases = [case for case in chosen if method != "exact" or case.name in EXACT_CASES]
        # The paper's model keeps one core busy for many minutes a case; `auto` uses two.
        with ProcessPoolExecutor(2 if method == "exact" else 1, max_tasks_per_child=1) as pool:
            measured = zip(cases, pool.map(measure, cases, [method] * len(cases)), strict=True)
            for group, members in groupby(measured, key=lambda pair: pair[0].group):
                results = []
                for case, result in members:
                    results.append(result)
                    show(case.name, method, result)
                if len(results) > 1:
                    show(f"== {group}", method, total(results))


if __name__ == "__main__":
    main()
