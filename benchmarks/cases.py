"""The cases of `tests/cases/`, and sites unlike them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

from adapters.intake import read_path
from adapters.site.file import read_site
from models.demand import Task
from models.port.site import Site
from models.times import Instant, instant

_FOLDER = Path(__file__).parents[1] / "tests" / "cases"
_SECONDS_A_STEP = {"road": 20, "tenfold": 30, "whole": 30}
_USUAL_SECONDS = 10
Tables = dict[str, Any]


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    site: Site
    tasks: tuple[Task, ...]
    start: Instant
    end: Instant
    best_known: int | None = None

    def with_tables(self, change: Callable[[Tables], Tables]) -> "Case":
        tables = self.site.model_dump(exclude_unset=True)
        return replace(self, site=Site.model_validate(tables | change(tables)), best_known=None)

    def with_planning(self, **planning: object) -> "Case":
        return replace(self, site=self.site.with_planning(**planning))


def all_cases() -> list[Case]:
    with (_FOLDER / "index.csv").open(encoding="utf-8") as index:
        listed = [_read(row) for row in csv.DictReader(index)]
    by_name = {case.name: case for case in listed}
    live = by_name["live"]
    return [
        *listed,
        *(_with_three_trucks(case) for case in listed if case.group == "paper"),
        *(replace(live.with_planning(seed=seed), group="seeds", name=f"live-seed-{seed}") for seed in range(1, 5)),
        *(_reshuffled(live, seed) for seed in range(1, 5)),
        *_odd_cases(by_name["complete-small-flexible-DS3"], "day"),
        *_odd_cases(live, "live"),
    ]


def cases_matching(pattern: str) -> list[Case]:
    """`pattern` is a regular expression for GROUP/CASE."""
    return [case for case in all_cases() if re.search(pattern, f"{case.group}/{case.name}")]


def _read(row: dict[str, str]) -> Case:
    site = read_site(_FOLDER / row["site"])
    site = site.with_planning(solver="highs", time_limit_seconds=_SECONDS_A_STEP.get(row["group"], _USUAL_SECONDS))
    start, end = (instant(datetime.fromisoformat(row[key]).replace(tzinfo=site.zone)) for key in ("start", "end"))
    tasks = tuple(news for _, news in read_path(_FOLDER / row["demand"], site, start).entries if isinstance(news, Task))
    return Case(row["group"], row["case"], site, tasks, start, end, int(row["best_known"]))


def _with_three_trucks(case: Case) -> Case:
    return replace(case.with_tables(lambda site: {"trucks": site["trucks"][:3], "shuttles": []}), group="three-trucks")


def _reshuffled(case: Case, seed: int) -> Case:
    """The same tasks with their destinations dealt anew."""
    destinations = Random(seed).sample([task.destination for task in case.tasks], len(case.tasks))
    tasks = tuple(replace(task, destination=to) for task, to in zip(case.tasks, destinations, strict=True))
    return replace(case, group="reshuffled", name=f"{case.name}-reshuffled-{seed}", tasks=tasks, best_known=None)


def _odd_cases(case: Case, prefix: str) -> Iterator[Case]:
    def odd(name: str, changed: Case) -> Case:
        return replace(changed, group="odd", name=f"{prefix}-{name}", best_known=None)

    changes: dict[str, Callable[[Tables], Tables]] = {
        "half-the-trucks": lambda site: {"trucks": site["trucks"][::2]},
        "no-trucks": lambda _: {"trucks": []},
        "three-teu-trucks": lambda site: {"trucks": [truck | {"capacity_teu": 3} for truck in site["trucks"]]},
        "line": _in_a_line,
        "odd-minutes": _with_odd_minutes,
    }
    for name, change in changes.items():
        yield odd(name, case.with_tables(change))
    yield odd("short-periods", case.with_planning(window_hours=3, commit_hours=1.5))
    yield odd("long-periods", case.with_planning(window_hours=12, commit_hours=12))
    backlog = [
        replace(task, id=f"{task.id}-backlog-{copy}", release=case.start, announced=case.start)
        for copy in (1, 2)
        for task in case.tasks
        if task.release < case.start + 86_400
    ]
    yield odd("backlog", replace(case, tasks=(*case.tasks, *backlog)))


def _in_a_line(site: Tables) -> Tables:
    terminals = sorted(site["terminals"], key=lambda terminal: terminal["position"])
    yards = [terminal for terminal in terminals if terminal["kind"] != "MTR"]
    return {
        "road_minutes": {here["id"]: {there["id"]: 6} for here, there in pairwise(terminals)},
        "rail_minutes": {here["id"]: {there["id"]: 12} for here, there in pairwise(yards)},
    }


def _with_odd_minutes(site: Tables) -> Tables:
    def stretched(links: dict[str, dict[str, float]]) -> Tables:
        return {here: {there: minutes * 1.07 + 0.4 for there, minutes in to.items()} for here, to in links.items()}

    return {
        "road_minutes": stretched(site["road_minutes"]),
        "rail_minutes": stretched(site["rail_minutes"]),
        "terminals": [t | {"lift_minutes": 4.3, "truck_handling_minutes": 6.5} for t in site["terminals"]],
    }
