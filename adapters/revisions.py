"""How a row changes what is known of its id, and what stands once every row of some files has been applied."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from adapters.feasibility.events import misplaced_end
from adapters.feasibility.tasks import Fault, contradictions
from adapters.problems import Problem, quoted
from adapters.reading import Reading, Revision
from models.demand import Task
from models.events import Event
from models.ids import identity
from models.port.site import Site


class Standing(NamedTuple):
    file: str
    row: int | None
    task: Task


def revised(revision: Revision, known: Task | Event | None, file: str, site: Site) -> Task | Event | Problem:
    """The whole row that a revision amounts to, or why it is refused. `known` is the latest whole row of its id.

    A task that results may still be one that no plan can serve: `Feasibility.obstacle` tells.
    """
    if known is None or known.cancelled:
        if isinstance(revision.otherwise, str):
            what = "is cancelled" if known else f"is not a known {'task' if revision.of is Task else 'event'}"
            return Problem("error", file, revision.row, None, f"{quoted(revision.id)} {what}, and {revision.otherwise}")
        return revision.otherwise
    whole = replace(known, announced=revision.announced, **revision.changes)
    if isinstance(whole, Task):
        faults = contradictions(whole, site)
    elif isinstance(known, Event) and (known.kind, identity(known.target)) != (whole.kind, identity(whole.target)):
        cause = f"{quoted(known.id)} is another event, {known.kind} of {known.target}"
        faults = [Fault("id", f"{cause}: to change that, give both the event and the target")]
    else:
        faults = misplaced_end(whole.kind, whole.target, whole.start, whole.end, site)
    return Problem("error", file, revision.row, *faults[0]) if faults else whole


def standing_tasks(readings: Iterable[Reading]) -> list[Standing]:
    """For each id, the row announced last, else the later row; less the cancelled."""
    latest: dict[str, Standing] = {}
    for reading in readings:
        for row, news in reading.entries:
            if isinstance(news, Task) and (news.id not in latest or news.announced >= latest[news.id].task.announced):
                file, row = reading.place_of(row) if reading.parts else (reading.file, row)
                latest[news.id] = Standing(file, row, news)
    return [standing for standing in latest.values() if not standing.task.cancelled]


def standing_events(readings: Iterable[Reading]) -> list[Event]:
    """For each id, the row announced last, else the later row; less the withdrawn."""
    latest: dict[str, Event] = {}
    for reading in readings:
        for _, news in reading.entries:
            if isinstance(news, Event) and news.announced >= latest.get(news.id, news).announced:
                latest[news.id] = news
    return [event for event in latest.values() if not event.cancelled]


def box_id_clashes(tasks: list[Standing]) -> Iterator[Problem]:
    """The one box of task `A#2` has the id of the second box of task `A`."""
    groups = {task.id: task.boxes for _, _, task in tasks if task.boxes > 1}
    for file, row, task in tasks if groups else ():
        group, _, number = task.id.rpartition("#")
        is_box_number = number.isascii() and number.isdigit() and not number.startswith("0")
        if task.boxes == 1 and is_box_number and int(number) <= groups.get(group, 0):
            message = f"{quoted(task.id)} is also the id of box {number} of task {quoted(group)}: rename one of them"
            yield Problem("error", file, row, "task", message)
