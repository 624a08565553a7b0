"""TEU against time on the `road` cases: this planner, PyVRP and VROOM, one after another.

usage: python -m benchmarks.peers [--match PATTERN] [--seconds S ...] [--plot FILE]
"""

import argparse
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.cases import Case, cases_matching
from benchmarks.hauls import Hauls, by_pyvrp, by_vroom
from dispatcher.engine.planner import Planner
from models.planning.routing.native import KERNEL
from models.planning.window import Window
from tests.ports import state_of

Curves = dict[str, list[tuple[float, int]]]
"""For each contender, the seconds that it took and the TEU that it had."""


def by_us(case: Case, seconds: float) -> int:
    """One checked plan for the whole case. The time includes the check and the bound."""
    window = Window(state_of(case.site, *case.tasks), case.start, case.end, case.end)
    return round(Planner(strict=True).plan(window, seconds).score.delivered)


def contenders(case: Case) -> dict[str, Callable[[float], int]]:
    hauls = Hauls(case)
    return {
        "itt-dispatcher": partial(by_us, case),
        "PyVRP, hauls required": partial(by_pyvrp, hauls, prize_minutes=None),
        "PyVRP, 45 min a TEU": partial(by_pyvrp, hauls, prize_minutes=45),
        "VROOM, exploration 1": partial(by_vroom, hauls, exploration=1),
        "VROOM, exploration 5": partial(by_vroom, hauls, exploration=5),
    }


def race(case: Case, limits: Sequence[float]) -> Curves:
    curves: Curves = {}
    for name, solve in contenders(case).items():
        for limit in limits:
            began = time.monotonic()
            teu = solve(limit)
            seconds = time.monotonic() - began
            curves.setdefault(name, []).append((seconds, teu))
            print(f"{case.name:12}{name:24}limit {limit:4g} s  took {seconds:5.1f} s {teu:6} TEU", flush=True)
    return curves


def plot(races: dict[str, Curves], path: Path) -> None:
    figure = Figure(figsize=(4 * len(races), 4), layout="constrained")
    for axes, (case, curves) in zip(figure.subplots(1, len(races), squeeze=False)[0], races.items(), strict=True):
        for name, points in curves.items():
            axes.plot(*zip(*points, strict=True), marker="o", label=name)
        axes.set(title=case, xscale="log", xlabel="seconds", ylabel="TEU delivered")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=len(curves))
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="a regular expression for the case's name")
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 6, 60])
    parser.add_argument("--plot", type=Path, default=Path("build/peers.png"))
    options = parser.parse_args()
    KERNEL.prepare(None)
    plot({case.name: race(case, options.seconds) for case in cases_matching(f"^road/.*{options.match}")}, options.plot)


if __name__ == "__main__":
    main()
