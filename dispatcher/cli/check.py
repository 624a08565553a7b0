"""`check`: read a site and its files, and plan nothing."""

import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.problems import InputRefused, Problem, has_error
from dispatcher.cli.terminal import print_problems, print_table, printable

if TYPE_CHECKING:
    from adapters.reading import Reading
    from models.demand import Task
    from models.port.site import Site


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles, so the collector would only walk them again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@_collector_paused()
def check(
    site_file: Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")],
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="Demand or event files.")] = None,
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="Judge the site and rows by what this service knows.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the tasks and problems as JSON.")] = False,
) -> None:
    """Read a site and its demand or event files, and list every problem."""
    from adapters.intake import read_path
    from adapters.plugins.registry import adapter_problems
    from adapters.revisions import box_id_clashes, standing_events, standing_tasks
    from adapters.site.file import read_site, site_warnings
    from dispatcher.cli.check_json import print_checked, print_refused
    from dispatcher.offline.check import checked_against, checked_alone

    try:
        site = read_site(site_file)
    except InputRefused as refused:
        if as_json:
            print_refused(refused.problems)
        raise

    def read(arrival: int) -> "list[Reading]":
        return [read_path(file, site, arrival) for file in files or ()]

    checked = (
        checked_against(folder, site, str(site_file), read) if folder else checked_alone(site, read, int(time.time()))
    )
    now, readings = checked.now, checked.readings
    standing = standing_tasks(readings)
    tasks = [entry.task for entry in standing]
    problems = (
        checked.site_problems + adapter_problems(site, str(site_file)) + site_warnings(site, site_file, now, tasks)
    )
    problems += [*(problem for reading in readings for problem in reading.problems), *box_id_clashes(standing)]
    print_problems(problems)
    if as_json:
        print_checked(site, tasks, standing_events(readings), problems, now)
    else:
        _print_summary(site, readings, tasks, problems)
    if has_error(problems):
        raise typer.Exit(2)


def _print_summary(site: "Site", readings: "list[Reading]", tasks: "list[Task]", problems: list[Problem]) -> None:
    from models.demand import teu_of

    sizes = {"terminal": site.terminals, "truck": site.trucks, "shuttle": site.shuttles, "slot": site.slot}
    print(f"Site {printable(site.name)}: {', '.join(_count(len(items), what) for what, items in sizes.items())}.")
    if readings:
        print()
        rows = [(reading.file, len(reading.entries), *_levels(reading.problems)) for reading in readings]
        print_table(("file", "good rows", "errors", "warnings"), rows)
        print(f"\n{_count(len(tasks), 'task')}, {sum(task.boxes * teu_of(task.size) for task in tasks):,} TEU.")
    errors, warnings = _levels(problems)
    print(f"{_count(errors, 'error')}, {_count(warnings, 'warning')}." if problems else "No problems.")


def _levels(problems: list[Problem]) -> tuple[int, int]:
    errors = sum(problem.level == "error" for problem in problems)
    return errors, len(problems) - errors


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
