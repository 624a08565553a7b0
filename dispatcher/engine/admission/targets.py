"""Whether an event names a train or a committed move that it can still act on."""

from dispatcher.store import Store
from models.events import TRAIN_KINDS, Event
from models.history.conflicts import lost_places
from models.history.ledger import Ledger


def fault_of_target(event: Event, store: Store, ledger: Ledger) -> str | None:
    if event.is_tracking_report:
        return f"{event.kind} is not followed: report a move that went wrong as move_failed or move_late"
    too_old = f"it is from before {ledger.site.iso(ledger.since)}, and can no longer be changed"
    if event.kind in TRAIN_KINDS:
        departure, arrival = ledger.state.departure(event.target), ledger.state.arrival(event.target)
        ends = departure.departs if departure else arrival.leaves if arrival else ledger.since
        return too_old if ends < ledger.since else None
    if not event.is_about_a_move:
        return None
    move = store.batches.move(event.target)
    if move is None or move.action == "revoke":
        return f'"{event.target}" is not the id of a committed move'
    if event.kind == "move_late" and move.action in ("depart", "cancel"):
        return f"{move.id} takes no time, so it cannot end late: report a late train as delay_train"
    if event.kind == "move_late" and event.end < move.end:
        return f"{move.id} was planned to end at {ledger.site.iso(move.end)}, which is after this row's end"
    for site, until in ledger.state.earlier_sites.values():
        if move.start < until and (lost := lost_places(site, ledger.site)):
            return f"the site has lost the quay or yard of {min(lost)} since {move.id}, so it can no longer be undone"
    return too_old if move.start < ledger.since else None
