"""`report.html`: the board's page, with every answer that it could ask of the service packed inside."""

import gzip
from base64 import b64encode
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from pydantic_core import to_json

from adapters.io.atomic_write import write_atomically
from dispatcher.board.day import plan_of
from dispatcher.board.page import report_page
from dispatcher.board.pulse import days_of, pulse_of
from dispatcher.board.records import feeds_of, solves_of
from dispatcher.board.task_list import every_task
from dispatcher.store import Store
from dispatcher.store.clock import present_of
from dispatcher.views.explain import explain_all

_TASKS_A_BUNDLE = 100


def write_report(folder: Path) -> None:
    """Write `report.html` from the folder's `state.db`."""
    blocks, index = [], []
    with Store(folder) as store:
        for number, bundle in enumerate(_bundles(store)):
            blocks.append(_block(f"bundle-{number}", bundle))
            index += [(question, number) for question in bundle]
    write_atomically(folder / "report.html", report_page("\n".join([_block("index", index), *blocks])).encode())


def _bundles(store: Store) -> Iterator[dict[str, object]]:
    """Answers by question. The browser unpacks a bundle when it first needs one of them."""
    ledger, now = store.ledger(), present_of(store)
    yield {"pulse": pulse_of(store, ledger, now), "solves": solves_of(store, ledger.site)}
    yield {"feeds": feeds_of(store), "tasks": every_task(store, ledger, now)}
    for day in days_of(store, ledger, now):
        yield {f"day {day.date}": plan_of(store, ledger, now, day)}
    explanations = explain_all(store, ledger, now)
    while some := list(islice(explanations, _TASKS_A_BUNDLE)):
        yield {f"task {explanation.task}": explanation for explanation in some}


def _block(name: str, content: object) -> str:
    """Base64 can close no tag, whatever a task is called."""
    packed = b64encode(gzip.compress(to_json(content), compresslevel=3, mtime=0)).decode()
    return f'<script type="application/gzip" id="{name}">{packed}</script>'
