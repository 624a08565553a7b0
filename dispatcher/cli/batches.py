"""`batches`: what each publisher has sent, and a way past a batch that its receiver refuses or has lost."""

import sys
import time
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.problems import nearest, quoted, refusal
from dispatcher.cli.options import AsJson, Folder
from dispatcher.cli.terminal import print_json, print_table

if TYPE_CHECKING:
    from dispatcher.store import Store
    from dispatcher.store.batches import BatchRecord
    from dispatcher.store.cursor_requests import CursorRequest
    from models.port.site import Site

_LATEST_SHOWN = 12
_PATIENCE_SECONDS = 3


def batches(
    folder: Folder,
    number: Annotated[int | None, typer.Argument(metavar="BATCH", help="Its number.")] = None,
    skip: Annotated[
        str | None, typer.Option(metavar="PUBLISHER", help="Give up on BATCH, which this publisher is stuck on.")
    ] = None,
    resend: Annotated[
        str | None, typer.Option(metavar="PUBLISHER", help="Send BATCH again, and every batch after it.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the latest batches and how far each publisher is; or show, skip or resend one batch."""
    from adapters.move_files import json_lines
    from adapters.plugins.registry import publisher_names
    from dispatcher.engine.publishing import batch_of
    from dispatcher.store import Store
    from dispatcher.store.cursor_requests import CursorRequest

    publisher, option = (resend, "--resend") if skip is None else (skip, "--skip")
    if skip is not None and resend is not None:
        raise refusal("--skip", "give either this or --resend")
    if publisher is not None and number is None:
        raise refusal(option, "give the batch's number too; the command lists them when it is given only --dir")
    with Store(folder) as store:
        site = store.ledger().site
        names = [] if store.settings.mode == "simulation" else publisher_names(site)
        if number is None:
            _list(store, site, names, as_json)
            return
        record = _stored(store, number)
        if publisher is None:
            moves = batch_of(store, record, site.zone).moves
            print_json({"moves": moves}) if as_json else sys.stdout.write(json_lines(moves).decode())
            return
        if publisher not in names:
            raise refusal(option, f"{quoted(publisher)} is no publisher here{nearest(publisher, names)}")
        if skip is not None and (stuck_on := _next_batch(store, publisher)) != number:
            cause = "has sent every batch" if stuck_on is None else f"is at batch {stuck_on}, and can skip only that"
            raise refusal(option, f"{publisher} {cause}")
        is_done = _ask(store, publisher, CursorRequest(is_skip=skip is not None, batch=number))
    if as_json:
        print_json({"done": is_done})
    else:
        what = f"skips batch {number}" if skip else f"sends every batch from {number} on"
        print(f"{publisher} {what}{'' if is_done else ', once the service runs and has ended its present try'}.")


def _stored(store: "Store", number: int) -> "BatchRecord":
    found = store.batches.after(number - 1, 1) if 0 < number <= store.batches.last_sequence() else []
    if not found or found[0].sequence != number:
        first = store.batches.after(0, 1)
        stored = f"{first[0].sequence} to {store.batches.last_sequence()}" if first else "none"
        raise refusal("BATCH", f"there is no batch {number} (stored: {stored})")
    return found[0]


def _next_batch(store: "Store", publisher: str) -> int | None:
    return next((batch.sequence for batch in store.batches.after(store.batches.cursor(publisher), 1)), None)


def _list(store: "Store", site: "Site", names: list[str], as_json: bool) -> None:
    last = store.batches.last_sequence()
    publishers = [
        {"publisher": name, "next": (at := _next_batch(store, name)), "waiting": 0 if at is None else last - at + 1}
        for name in names
    ]
    latest = [
        {"batch": b.sequence, "kind": b.kind, "step": site.iso(b.step), "moves": b.moves, "revoked": b.revoked}
        for b in store.batches.after(last - _LATEST_SHOWN)
    ]
    if as_json:
        print_json({"publishers": publishers, "batches": latest})
        return
    print_table(("batch", "kind", "step", "moves", "revoked"), (list(row.values()) for row in latest), text_columns=3)
    print()
    rows = ((row["publisher"], row["next"] or "-", row["waiting"]) for row in publishers)
    print_table(("publisher", "next batch", "waiting"), rows)


def _ask(store: "Store", publisher: str, request: "CursorRequest") -> bool:
    """Whether the service has already complied."""
    from dispatcher.store.cursor_requests import CursorRequests

    requests = CursorRequests(store.folder, publisher)
    requests.make(request)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while requests.is_waiting() and time.monotonic() < deadline:
        time.sleep(0.05)
    return not requests.is_waiting()
