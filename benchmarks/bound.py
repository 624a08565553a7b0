"""How tight the proven bound is at each case's first step, and what it costs.

usage: python -m benchmarks.bound [--match TEXT] [--trucks N] [--shuttles N] [--plan-seconds S]
"""

import argparse
import csv
import time
from datetime import datetime
from pathlib import Path

from adapters.intake import read_path
from adapters.site.file import read_site
from models.history.facts import Fact, apply_fact
from models.planning.bound.bound import Bound
from models.planning.planner import plan
from models.planning.window import Window
from models.port.site import Site
from models.solvers.session import Solvers, SolverSettings
from models.state.state import State
from models.times import instant

CASES = Path(__file__).parents[1] / "tests" / "cases"
HEADER = ("case", "plan", "bound", "counting", "unlimited fleet", "counting, s", "relaxation, s")


def cases_of(*groups: str) -> list[dict[str, str]]:
    with (CASES / "index.csv").open(encoding="utf-8") as file:
        return [case for case in csv.DictReader(file) if case["group"] in groups]


def first_window(case: dict[str, str], trucks: int | None = None, shuttles: int | None = None) -> Window:
    """All of the demand is known, announced or not: that makes the largest models."""
    whole = read_site(CASES / case["site"])
    fleet = {"trucks": whole.trucks[:trucks], "shuttles": whole.shuttles[:shuttles]}
    site = Site.model_validate(whole.model_dump(exclude_unset=True) | fleet)
    start = instant(datetime.fromisoformat(case["start"]), site.zone)
    state = State(site)
    for _, news in read_path(CASES / case["demand"], site, start).entries:
        apply_fact(state, Fact(start, news))
    return Window(state, start, start + site.planning.commit_seconds, start + site.planning.horizon_seconds)


def measure(window: Window) -> tuple[float, float, float, float]:
    """The final bound and the one by counting, then the seconds of counting and of the relaxation."""
    with Solvers(SolverSettings("highs")) as solvers:
        began = time.monotonic()
        bound = Bound(window, solvers, 60)
        counting, counted = bound.value, time.monotonic()
        while not bound.done:
            bound.wait(0.05)
        return bound.value, counting, counted - began, time.monotonic() - counted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="only cases whose group or name holds this text")
    parser.add_argument("--trucks", type=int, help="keep only the first N")
    parser.add_argument("--shuttles", type=int, help="keep only the first N")
    parser.add_argument("--plan-seconds", type=float, default=10, help="for the plan that the bound is set against")
    options = parser.parse_args()
    print(f"| {' | '.join(HEADER)} |\n|{' --- |' * len(HEADER)}")
    paper = []
    for case in cases_of("paper", "live", "tenfold"):
        if options.match not in f"{case['group']} {case['case']}":
            continue
        window = first_window(case, options.trucks, options.shuttles)
        bound, counting, quick, slow = measure(window)
        planned = plan(window, options.plan_seconds, SolverSettings("highs")).quality.objective
        known = case["upper_bound"] if case["group"] == "paper" else ""
        print(f"| {case['case']} | {planned:g} | {bound:g} | {counting:g} | {known} | {quick:.2f} | {slow:.1f} |")
        if known:
            paper.append((planned, bound, counting, float(known)))
    if paper:
        print(f"| paper, in all | {' | '.join(f'{sum(column):g}' for column in zip(*paper, strict=True))} | | |")


if __name__ == "__main__":
    main()
