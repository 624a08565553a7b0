"""Tasks in one line each, to search and to list."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from dispatcher.store import Store
from models.demand import Task
from models.history.ledger import ArchivedTask, Ledger
from models.ids import identity
from models.state.state import Box, Stage
from models.times import Instant

_MOST_FINISHED = 500


def tasks_matching(store: Store, ledger: Ledger, now: Instant, text: str) -> list[dict[str, Any]]:
    """The tasks whose id holds `text`, or whose destination or train it is. Finished ones are found by id alone."""
    archive, sought = store.archive, _compact(text)
    named = archive.named([text, *archive.spellings([identity(text)])])
    similar = (task for spelling in {text, sought} for task in archive.matching(spelling, _MOST_FINISHED))
    lines = _lines(ledger, [*named, *similar], now)
    return [line for line in lines if sought in _compact(line["id"]) or sought in map(_compact, line["keywords"])]


def _compact(text: str) -> str:
    """A number is painted on a box with spaces, and feeds spell it in any way. `format.js` does the same."""
    return re.sub(r"[\s-]", "", text).lower()


def every_task(store: Store, ledger: Ledger, now: Instant) -> list[dict[str, Any]]:
    return _lines(ledger, store.archive.all(), now)


def _lines(ledger: Ledger, finished: Iterable[ArchivedTask], now: Instant) -> list[dict[str, Any]]:
    _, planned = ledger.drafted
    found = {visit.task.id: (visit.task, boxes) for visit, boxes in finished}
    for name, visit in planned.visits.items():
        found[name] = visit.task, tuple(map(planned.boxes.__getitem__, visit.boxes))
    return [_line(task, boxes, ledger, now) for task, boxes in found.values()]


def _line(task: Task, boxes: tuple[Box, ...], ledger: Ledger, now: Instant) -> dict[str, Any]:
    places = {task.origin, *(box.at for box in boxes if box.stage is Stage.GONE)}
    trains = sorted(places - ledger.site.terminal.keys())
    return {
        "id": task.id,
        "origin": task.origin,
        "destination": task.destination,
        "trains": trains,
        "keywords": [task.destination, *trains, *(train.rpartition("@")[0] or train for train in trains)],
        "size": task.size,
        "priority": task.priority,
        "due": task.due,
        "teu": sum(box.teu for box in boxes),
        "outlooks": Counter(_outlook(task.of_box(box.number), box, ledger, now) for box in boxes),
    }


def _outlook(task: Task, planned: Box, ledger: Ledger, now: Instant) -> str:
    """Coarser than `explain`, which weighs every train and so is too slow for a list."""
    is_on_time = planned.stage is Stage.GONE and planned.ready <= task.due
    is_committed = ledger.state.boxes.get(planned.id, planned).stage is Stage.GONE
    if is_on_time and is_committed:
        return "delivered" if planned.ready <= now else "committed"
    if task.cancelled:
        return "cancelled"
    return "missed" if task.due <= now else "drafted" if is_on_time else "waiting"
