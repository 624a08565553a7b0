"""`replan`: ask the running service to plan again."""

import time
from typing import TYPE_CHECKING, Any

from adapters.problems import refusal
from dispatcher.cli.options import AsJson, Folder
from dispatcher.cli.short_time import short_time
from dispatcher.cli.terminal import print_json, print_table
from dispatcher.views.changes import count_changes

if TYPE_CHECKING:
    from dispatcher.store import Store

_MOST_SHOWN = 40
_SPARE_SECONDS, _POLL_SECONDS = 60, 0.1


def replan(folder: Folder, as_json: AsJson = False) -> None:
    """Ask the running service to plan the committed period again, and show what changed."""
    from dispatcher.engine.publishing import batch_of
    from dispatcher.store import Store

    with Store(folder) as store:
        site, before = store.ledger().site, store.batches.last_sequence()
        # A step's search may have just begun, and the replan's follows it.
        _ask_and_wait(store, 2 * site.planning.time_limit_seconds + _SPARE_SECONDS)
        batches = store.batches.after(before)
        moves = [dict(move) for batch in batches for move in batch_of(store, batch, site.zone).moves]
    counts = count_changes(str(move["action"]) for move in moves)
    gain = sum(batch.quality.gained_teu or 0 for batch in batches if batch.quality)
    if as_json:
        print_json(counts | {"gained_teu": gain, "moves": moves})
    elif moves:
        print(f"Planned again. Moves added: {counts['added']:,}; retimed: {counts['retimed']:,};", end=" ")
        print(f"revoked: {counts['revoked']:,}. TEU on time: {gain:+,}.\n")
        _print_moves(moves)
    else:
        print("Planned again. No committed move changes.")


def _ask_and_wait(store: "Store", seconds: float) -> None:
    from dispatcher.store.presence import Presence

    presence, deadline = Presence(store.folder), time.monotonic() + seconds
    if presence.is_running() is False:
        raise refusal(store.folder, "no service is running in this folder: start it with `itt-dispatcher run`")
    presence.replan_request.touch()
    try:
        while presence.replan_request.exists() or store.settings.replan_at is not None:
            if presence.is_running() is False:
                raise OSError("the service stopped before it had planned again")
            if time.monotonic() > deadline:
                raise TimeoutError(f"the service has not planned again in {seconds:.0f} s: see `status` and its log")
            time.sleep(_POLL_SECONDS)
    finally:
        presence.replan_request.unlink(missing_ok=True)


def _print_moves(moves: list[dict[str, Any]]) -> None:
    rows = (
        (short_time(m["start"]), m["action"], m["resource"], m["vehicle"] or "", m["from"], m["to"], len(m["boxes"]))
        for m in moves[:_MOST_SHOWN]
    )
    print_table(("start", "action", "resource", "vehicle", "from", "to", "boxes"), rows, text_columns=6)
    if len(moves) > _MOST_SHOWN:
        print(f"... and {len(moves) - _MOST_SHOWN:,} more; --json lists them all.")
