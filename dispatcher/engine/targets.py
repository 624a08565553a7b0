"""Whether an event names a task, train or move that it can still act on."""

from adapters.problems import Problem
from adapters.reading import Reading
from dispatcher.store import Store
from models.demand import Task
from models.events import Event
from models.history.ledger import Ledger


def with_known_targets(reading: Reading, store: Store, ledger: Ledger) -> Reading:
    """The reading, with each event that has no such target turned into an error on its row."""
    checked = Reading(reading.file, [], list(reading.problems))
    in_this_file = {entry.news.id for entry in reading.entries if isinstance(entry.news, Task)}
    for entry in reading.entries:
        event = entry.news
        is_sound = isinstance(event, Task) or (event.kind == "hold" and event.target in in_this_file)
        if isinstance(event, Event) and not is_sound and (fault := _fault_of(event, store, ledger)):
            checked.problems.append(Problem("error", reading.file, entry.row, "target", fault))
        else:
            checked.entries.append(entry)
    return checked


def _fault_of(event: Event, store: Store, ledger: Ledger) -> str | None:
    target = event.target
    if event.kind == "hold":
        is_known = target in ledger.state.visits or store.feeds.names_task(target)
        return None if is_known else f'"{target}" is not a known task: send its demand row first'
    too_old = f"it is from before {ledger.site.iso(ledger.since)}, and can no longer be changed"
    if not event.is_about_a_move:
        departure = ledger.state.departure(target)
        return too_old if departure and departure.departs < ledger.since else None
    move = store.batches.move(target)
    if move is None or move.action == "revoke":
        return f'"{target}" is not the id of a committed move'
    if event.kind == "move_late" and move.action in ("depart", "cancel"):
        return f"{target} takes no time, so it cannot end late: report a late train as delay_train"
    if event.kind == "move_late" and event.end < move.end:
        return f"{target} was planned to end at {ledger.site.iso(move.end)}, which is after this row's end"
    return too_old if move.start < ledger.since else None
