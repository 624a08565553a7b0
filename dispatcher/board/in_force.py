"""The news and decisions that can still be taken back, each with the row that does so."""

from typing import Any

from dispatcher.store import Store
from models.demand import Task
from models.events import TRAIN_KINDS, Event
from models.history.ledger import Ledger
from models.port.site import Site
from models.state.state import Stage, State
from models.times import DAY, HOUR, Instant

_FORMS_FILE = "board.json"
"""The name under which `news-form.js` posts. What it takes back has another, and so is not listed in turn."""
_TASK_SECONDS, _MOVE_SECONDS = DAY, HOUR
"""News of a task, or of a move, is listed for so long."""


def in_force(store: Store, ledger: Ledger, now: Instant) -> list[dict[str, Any]]:
    state = ledger.state
    events = [_event(store, event) for event in state.events.values() if _still_matters(event, state, now)]
    rows = store.feeds.last_words_of(_FORMS_FILE, now - _TASK_SECONDS)
    return [*events, *filter(None, (_task(state, row, earlier, now) for row, earlier in rows))]


def _still_matters(event: Event, state: State, now: Instant) -> bool:
    if event.kind in TRAIN_KINDS:
        return now < (state.leaves(event.target) or now)
    if event.is_about_a_move:
        return now - _MOVE_SECONDS < event.announced
    if event.kind == "assign":
        return _is_in_port(state, event.target, now)
    return event.kind in ("outage", "hold") and max(now, event.start) < event.end


def _is_in_port(state: State, task: str, now: Instant) -> bool:
    boxes = (state.boxes[name] for name in state.visits[task].boxes) if task in state.visits else ()
    return any(box.stage is not Stage.GONE or now < box.ready for box in boxes)


def _event(store: Store, event: Event) -> dict[str, Any]:
    move = store.batches.move(event.target) if event.is_about_a_move else None
    return {
        "kind": event.kind,
        "target": event.target,
        "start": event.start,
        "end": event.end,
        "vehicle": event.vehicle,
        "move": move[:10] if move else None,
        "undo": {"id": event.id, "event": event.kind, "target": event.target, "status": "cancelled"},
    }


def _task(state: State, row: Task, earlier: Task | None, now: Instant) -> dict[str, Any] | None:
    if not _is_in_port(state, row.id, now):
        return None
    if earlier is None or earlier.cancelled or earlier.release <= state.visits[row.id].last_visit_ended:
        return None if row.cancelled else {"kind": "new", "target": row.id, "undo": _cancelling(row)}
    before = _whole_row(earlier, state.site)
    if row.cancelled:
        return {"kind": "cancelled", "target": row.id, "undo": before}
    after = _whole_row(row, state.site)
    changed = {term: value for term, value in after.items() if value != before[term]}
    return {"kind": "revised", "target": row.id, "changed": changed, "undo": before} if changed else None


def _cancelling(task: Task) -> dict[str, Any]:
    return {"task": task.id, "status": "cancelled"}


def _whole_row(task: Task, site: Site) -> dict[str, Any]:
    return {
        "task": task.id,
        "origin": task.origin,
        "destination": task.destination,
        "boxes": task.boxes,
        "size": task.size,
        "release": site.iso(task.release),
        "due": site.iso(task.due),
        "priority": task.priority,
        "train": task.train or "",
        "weight": f"{task.kg} kg" if task.kg else "",
        "needs": " ".join(task.needs),
    }
