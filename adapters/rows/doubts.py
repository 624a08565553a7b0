"""Warnings about good rows, which show only once a whole file has been read."""

from collections.abc import Iterator

from adapters.feasibility.tasks import Fault, Feasibility
from adapters.problems import Problem
from adapters.reading import Entry
from adapters.rows.header import Header
from models.demand import Task
from models.port.site import Site
from models.times import Instant


def doubts_about(file: str, header: Header, entries: list[Entry], site: Site, arrival: Instant) -> Iterator[Problem]:
    latest = {news.id: (row, news) for row, news in entries if isinstance(news, Task)}
    tasks = {row: task for row, task in latest.values() if not task.cancelled}
    for row, (column, cause) in _faults(tasks, site, arrival) if tasks else ():
        yield Problem("warning", file, row, header.heading(column), cause)


def _faults(tasks: dict[int | None, Task], site: Site, arrival: Instant) -> Iterator[tuple[int | None, Fault]]:
    feasibility = Feasibility(site)
    yield from ((row, fault) for row, task in tasks.items() if (fault := feasibility.obstacle(task, arrival)))
    overfull = {task.id: fault for task, fault in feasibility.overfull_arrivals(tasks.values())}
    yield from ((row, overfull[task.id]) for row, task in tasks.items() if task.id in overfull)
    if site.minds_weight and (rows := [row for row, task in tasks.items() if task.kg is None]):
        cause = f"there is no weight, so each TEU counts as {site.default_tonnes_per_teu:g} tonnes"
        yield rows[0], Fault("weight", f"{_in(rows)} {cause} (default_tonnes_per_teu)")
    for name in sorted(site.hinterland & site.terminal.keys()):
        if rows := [row for row, task in tasks.items() if task.destination == name]:
            cause = f"{name} is both a terminal and where a slot goes, and is taken to be the slot's destination"
            yield rows[0], Fault("destination", f"{_in(rows)} {cause}")


def _in(rows: list[int | None]) -> str:
    return f"in this row and {len(rows) - 1:,} more," if len(rows) > 1 else "in this row,"
