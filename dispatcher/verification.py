"""Check published moves, from files or from a folder's stored history."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from adapters.reading import Reading
from dispatcher.folder_clock import present_of
from dispatcher.store import Store
from models.audit import Audit, audit
from models.moves import Move
from models.news import Fact
from models.site import Site
from models.state import State
from models.times import DAWN, Instant


def verify_moves(
    site: Site, readings: Sequence[Reading], moves: Sequence[Move], until: Instant | None
) -> dict[str, Any]:
    """With no `until`, the run ended with the period of its last step."""
    if until is None:
        until = max((move.step + site.planning.commit_seconds for move in moves), default=DAWN)
        until = min(until, max((move.end for move in moves), default=DAWN))
    news = sorted((entry.news for reading in readings for entry in reading.entries), key=lambda news: news.announced)
    return _verdict(audit(State(site), [Fact(item.announced, item) for item in news], moves, until), moves, until)


def verify_folder(folder: Path) -> dict[str, Any]:
    with Store(folder) as store, store.database.transaction(write=False):
        since, origin = store.snapshot("origin")
        facts, moves = store.feeds.facts(since), store.batches.published(since)
        until = present_of(store)
        if last := store.batches.last("step"):
            until = min(until, last.period_end)
    return _verdict(audit(origin, facts, moves, until), moves, until)


def _verdict(result: Audit, moves: Sequence[Move], until: Instant) -> dict[str, Any]:
    state = result.state
    return {
        "moves": len(moves),
        "demand_teu": state.totals.demand_teu,
        "delivered_teu": state.totals.delivered_teu,
        "stranded_teu": state.stranded_teu(until),
        "trains": state.totals.trains,
        "violations": [{"rule": v.rule, "subject": v.subject, "reason": v.reason} for v in result.violations],
    }
