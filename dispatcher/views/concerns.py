"""What in the port needs a person now, a sentence each. The service adds those about itself."""

from collections.abc import Sequence

from dispatcher.store import Store
from dispatcher.store.feeds import FileRecord
from dispatcher.views.explain import TaskAtRisk
from dispatcher.views.tracking import short_trains, silent_crews
from models.history.ledger import Ledger
from models.state.state import Stage, State
from models.state.totals import is_delivered
from models.times import DAY, Instant

_RECENT_SECONDS = DAY
"""A rejected file or a missed box is a concern for so long."""
_MOST_NAMED = 5


def port_concerns(store: Store, ledger: Ledger, at_risk: Sequence[TaskAtRisk], now: Instant) -> list[str]:
    """Worst first."""
    rejected = store.feeds.rejected_since(now - _RECENT_SECONDS)
    found = [_on_rejected(store, file) for file in rejected[:_MOST_NAMED]]
    if more := rejected[_MOST_NAMED:]:
        found.append(f"Also rejected, whole or in part: {_listed([file.name for file in more])}. See rejected/.")
    if short := short_trains(ledger, now):
        found.append(f"Falling short of the minimum load: {_listed(short)}.")
    if at_risk:
        teu = sum(task.teu for task in at_risk)
        found.append(f"{teu:,} TEU at risk of being late: {_listed([task.task for task in at_risk])}.")
    if missed := _lately_missed(ledger.state, now):
        found.append(
            f"{sum(missed.values()):,} TEU overdue in the last day, and not yet gone: {_listed(list(missed))}."
        )
    if ledger.site.planning.tracking and (silent := silent_crews(store, ledger, now)):
        found.append(f"No longer reporting: {_listed(silent)}.")
    return found


def _on_rejected(store: Store, file: FileRecord) -> str:
    rows = "1 row" if file.rejected == 1 else f"{file.rejected:,} rows"
    what = f"{rows} of {file.name} rejected" if file.taken else f"The file {file.name} was rejected"
    error = store.feeds.first_error(file)
    return f"{what}: {error}" if error else f"{what}."


def _lately_missed(state: State, now: Instant) -> dict[str, int]:
    """TEU by task. One that has since gone late needs nobody."""
    missed: dict[str, int] = {}
    for box in state.boxes.values():
        task = state.task_of(box)
        is_waiting = box.stage is not Stage.GONE or (now < box.ready and not is_delivered(state, box))
        if is_waiting and not task.cancelled and now - _RECENT_SECONDS < task.due <= now:
            missed[box.task] = missed.get(box.task, 0) + box.teu
    return missed


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(dict.fromkeys(names[:_MOST_NAMED])) + more
