"""The tasks that stand once every row of some files has been applied, for when there is no state to apply them to."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from adapters.problems import Problem, quoted
from adapters.reading import Reading
from models.demand import Task
from models.events import Event


class Standing(NamedTuple):
    file: str
    row: int | None
    task: Task


def standing_tasks(readings: Iterable[Reading]) -> list[Standing]:
    """For each id, the row announced last, else the later row; less the cancelled."""
    latest: dict[str, Standing] = {}
    for reading in readings:
        for row, news in reading.entries:
            if isinstance(news, Task) and (news.id not in latest or news.announced >= latest[news.id].task.announced):
                latest[news.id] = Standing(reading.file, row, news)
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
    for file, row, task in tasks:
        group, _, number = task.id.rpartition("#")
        is_box_number = number.isascii() and number.isdigit() and not number.startswith("0")
        if task.boxes == 1 and is_box_number and int(number) <= groups.get(group, 0):
            message = f"{quoted(task.id)} is also the id of box {number} of task {quoted(group)}: rename one of them"
            yield Problem("error", file, row, "task", message)
