"""Tasks in one line each, to search and to list."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from dispatcher.store import Store
from models.demand import Task
from models.history.ledger import ArchivedTask, Ledger
from models.state.state import Box, Stage
from models.times import Instant

_MOST_FINISHED = 500


def tasks_matching(store: Store, ledger: Ledger, now: Instant, text: str) -> list[dict[str, Any]]:
    """The tasks whose id holds `text`, letter case aside. Of the finished ones, only the latest."""
    lines = _lines(ledger, [*store.archive.named([text]), *store.archive.matching(text, _MOST_FINISHED)], now)
    return [line for line in lines if text.lower() in line["id"].lower()]


def every_task(store: Store, ledger: Ledger, now: Instant) -> list[dict[str, Any]]:
    return _lines(ledger, store.archive.all(), now)


def _lines(ledger: Ledger, finished: Iterable[ArchivedTask], now: Instant) -> list[dict[str, Any]]:
    _, planned = ledger.drafted
    found = {visit.task.id: (visit.task, boxes) for visit, boxes in finished}
    for name, visit in planned.visits.items():
        found[name] = visit.task, tuple(map(planned.boxes.__getitem__, visit.boxes))
    return [_line(task, boxes, ledger, now) for task, boxes in found.values()]


def _line(task: Task, boxes: tuple[Box, ...], ledger: Ledger, now: Instant) -> dict[str, Any]:
    return {
        "id": task.id,
        "origin": task.origin,
        "destination": task.destination,
        "due": task.due,
        "teu": sum(box.teu for box in boxes),
        "outlooks": Counter(_outlook(task.of_box(box.number), box, ledger, now) for box in boxes),
    }


def _outlook(task: Task, planned: Box, ledger: Ledger, now: Instant) -> str:
    """Coarser than `explain`, which weighs every train and so is too slow for a list."""
    has_train = planned.stage is Stage.GONE and planned.ready <= task.due
    is_committed = ledger.state.boxes.get(planned.id, planned).stage is Stage.GONE
    if has_train and is_committed:
        return "delivered" if planned.ready <= now else "committed"
    if task.cancelled:
        return "cancelled"
    return "missed" if task.due <= now else "drafted" if has_train else "waiting"
