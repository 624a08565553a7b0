"""Whether news can wait for the next step. `before` and `after` are the ledger without and with it."""

from collections.abc import Iterable
from dataclasses import replace

from models.demand import Task
from models.events import Event
from models.history.ledger import Ledger
from models.state.state import Stage, State, TrainStatus
from models.times import EPOCH, Instant

Row = Task | Event


def changes(before: Ledger, after: Ledger, rows: Iterable[Row]) -> list[Row]:
    """The rows that are neither a repeat, nor overruled by one announced later."""
    return [row for row in rows if _terms(before.state, row) != _terms(after.state, row)]


def needs_mending(before: Ledger, after: Ledger, changed: list[Row]) -> bool:
    """Whether work that has begun may be left unfinished, even with no move revoked."""
    if any(isinstance(row, Event) for row in changed):
        return True
    if not any(row.id in before.state.visits for row in changed):
        return False
    state = after.drafted[1]
    opened = (name for name, train in after.state.trains.items() if train.status is TrainStatus.OPEN)
    return any(state.trains[name].status is TrainStatus.OPEN for name in opened) or any(
        vehicle.cargo for vehicle in state.vehicles.values()
    )


def may_improve(before: Ledger, after: Ledger, changed: list[Row], period_end: Instant) -> bool:
    """Whether a changed task has boxes to move in this period, or could fill a train for others that have none."""
    names = [row.id for row in changed if isinstance(row, Task)]
    visits = [ledger.state.visits.get(name) for ledger in (before, after) for name in names]
    tasks = [visit.task for visit in visits if visit and not visit.task.cancelled]
    if any(task.release < period_end for task in tasks):
        return True
    soon = [task for task in tasks if task.release < period_end + after.site.planning.commit_seconds]
    if not soon:
        return False
    state = after.drafted[1]
    left = {
        state.task_of(box) for box in state.boxes.values() if box.stage is not Stage.GONE and box.ready < period_end
    }
    return any(
        other.destination == task.destination and task.release < other.due and not other.cancelled
        for task in soon
        for other in left
    )


def _terms(state: State, row: Row) -> Row | None:
    known: Row | None = state.events.get(row.id)
    if isinstance(row, Task):
        known = state.visits[row.id].task if row.id in state.visits else None
    return known and replace(known, announced=EPOCH)
