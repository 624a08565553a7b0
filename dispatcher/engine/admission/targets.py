"""Whether an event names a train or a committed move that it can still act on."""

from dispatcher.store import Store
from models.events import TRAIN_KINDS, Event
from models.history.conflicts import lost_places
from models.history.ledger import Ledger
from models.history.tracking.progress import is_followed
from models.moves import Move
from models.times import EPOCH, MINUTE

_CLOCK_SKEW_SECONDS = 5 * MINUTE


def fault_of_target(event: Event, store: Store, ledger: Ledger) -> str | None:
    is_a_report = is_followed(ledger.site, event)
    happened = event.start if event.kind == "move_started" else event.end
    if is_a_report and happened > event.announced + _CLOCK_SKEW_SECONDS:
        return f"it tells of {ledger.site.iso(happened)}, which is still to come: check the sender's clock"
    if event.is_about_a_box:
        return too_old(ledger) if event.end < ledger.since else None
    if event.kind in TRAIN_KINDS:
        return too_old(ledger) if (ledger.state.leaves(event.target) or ledger.since) < ledger.since else None
    if not (event.is_about_a_move or event.kind in ("move_started", "move_done")):
        return None
    move = store.batches.move(event.target)
    if move is None or not move.is_an_order:
        return f'"{event.target}" is not the id of a committed move'
    if is_a_report and (event.kind != "move_late" or move.action not in ("depart", "cancel")):
        return too_old(ledger) if move.start < ledger.since else _fault_of_report(event, move, ledger)
    if event.kind == "move_late" and move.action in ("depart", "cancel"):
        return f"{move.id} takes no time, so it cannot end late: report a late train as delay_train"
    if event.kind == "move_late" and event.end < move.end:
        return f"{move.id} was planned to end at {ledger.site.iso(move.end)}, which is after this row's end"
    for site, until in ledger.state.earlier_sites.values():
        if move.start < until and (lost := lost_places(site, ledger.site)):
            return f"the site has lost the quay or yard of {min(lost)} since {move.id}, so it can no longer be undone"
    return too_old(ledger) if move.start < ledger.since else None


def too_old(ledger: Ledger) -> str:
    return f"it is from before {ledger.site.iso(ledger.since)}, and can no longer be changed"


def _fault_of_report(report: Event, move: Move, ledger: Ledger) -> str | None:
    first = report.end if report.start == EPOCH else report.start
    if first < max(move.step - ledger.site.planning.commit_seconds, ledger.since):
        return f"it tells of {ledger.site.iso(first)}, before {move.id} was planned: check the sender's clock"
    if report.boxes is not None and move.action != "depart" and set(report.boxes) != set(move.boxes):
        return f"{move.id} is no departure, so its boxes cannot differ: report those as box_loaded or box_unloaded"
    return None
