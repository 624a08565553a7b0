"""Warnings about good rows, which show only once a whole file has been read."""

from collections.abc import Iterator
from itertools import starmap

from adapters.feasibility.tasks import Fault, Feasibility
from adapters.problems import Problem
from adapters.reading import Reading
from adapters.rows.header import Header
from models.demand import Task
from models.port.site import Site
from models.times import Instant


def add_doubts(reading: Reading, header: Header, site: Site, arrival: Instant) -> None:
    latest = {news.id: (row, news) for row, news in reading.entries if isinstance(news, Task)}
    tasks = {row: task for row, task in latest.values() if not task.cancelled}
    if not tasks:
        return

    def warning(row: int | None, fault: Fault) -> Problem:
        return Problem("warning", reading.file, row, header.heading(fault.column), fault.cause)

    feasibility = Feasibility(site)
    for row, task in tasks.items():
        if fault := feasibility.obstacle(task, arrival):
            reading.obstacles[row] = warning(row, fault)
    for task, fault in feasibility.overfull_arrivals(tasks.values()):
        row = latest[task.id][0]
        reading.obstacles.setdefault(row, warning(row, fault))
    reading.problems += [*reading.obstacles.values(), *starmap(warning, _assumptions(tasks, site))]


def _assumptions(tasks: dict[int | None, Task], site: Site) -> Iterator[tuple[int | None, Fault]]:
    """Each is said once a file."""
    if site.minds_weight and (rows := [row for row, task in tasks.items() if task.kg is None]):
        cause = f"there is no weight, so each TEU counts as {site.default_tonnes_per_teu:g} tonnes"
        yield rows[0], Fault("weight", f"{_in(rows)} {cause} (default_tonnes_per_teu)")
    for name in sorted(site.hinterland & site.terminal.keys()):
        if rows := [row for row, task in tasks.items() if task.destination == name]:
            cause = f"{name} is both a terminal and where a slot goes, and is taken to be the slot's destination"
            yield rows[0], Fault("destination", f"{_in(rows)} {cause}")


def _in(rows: list[int | None]) -> str:
    return f"in this row and {len(rows) - 1:,} more," if len(rows) > 1 else "in this row,"
