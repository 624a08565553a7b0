"""Check published moves, from files or from a folder's stored history."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from adapters.problems import InputRefused, Problem, quoted
from adapters.reading import Reading
from dispatcher.store import Store
from dispatcher.store.clock import present_of
from models.demand import Task, box_id
from models.events import Event
from models.history.audit import Audit, audit
from models.history.facts import Fact
from models.history.reports import overtaken_reports
from models.moves import Move, standing
from models.port.site import Site
from models.state.state import State
from models.state.totals import stranded_teu
from models.times import EPOCH, Instant


def verify_moves(
    site: Site, readings: Sequence[Reading], moves: Sequence[Move], until: Instant | None
) -> dict[str, Any]:
    """With no `until`, the run ended with the period of its last step."""
    if until is None:
        until = max((move.step + site.planning.commit_seconds for move in moves), default=EPOCH)
        until = min(until, max((move.end for move in moves), default=EPOCH))
    _require_known_moves(readings, moves)
    rows = sorted((entry.news for reading in readings for entry in reading.entries), key=lambda row: row.announced)
    facts = [Fact(row.announced, row) for row in _less_the_overridden(rows, moves)]
    overtaken = overtaken_reports(State(site), [], standing(moves), facts)
    facts = [fact for fact in facts if fact.news not in overtaken]
    return _verdict(audit(State(site), facts, moves, until), moves, until)


def verify_folder(folder: Path) -> dict[str, Any]:
    with Store(folder) as store, store.database.transaction(write=False):
        since, origin = store.snapshot("origin")
        facts, moves = store.feeds.facts(since), store.batches.published(since)
        standing_moves = store.batches.standing(since)
        tracked = standing_moves if any(move.ordered for move in standing_moves) else None
        until = present_of(store)
        if steps := [batch for batch in store.batches.after(0) if batch.kind == "step"]:
            until = min(until, steps[-1].period_end)
    was_down = any(before.period_end < after.step for before, after in pairwise(steps))
    return _verdict(audit(origin, facts, moves, until, was_down, tracked), moves, until)


def _require_known_moves(readings: Sequence[Reading], moves: Sequence[Move]) -> None:
    known = {move.id for move in moves if not move.revokes}
    if problems := [
        Problem("error", reading.file, row, "target", f"{quoted(news.target)} is not the id of one of the moves")
        for reading in readings
        for row, news in reading.entries
        if isinstance(news, Event) and news.is_about_a_move and news.target not in known
    ]:
        raise InputRefused(problems)


def _less_the_overridden(rows: list[Task | Event], moves: Sequence[Move]) -> Iterator[Task | Event]:
    """A task's first box is `K` or `K#1` by the first row that a step saw. Only the moves tell which that was."""
    moved = {box for move in moves for box in move.boxes}
    tasks = [(index, row) for index, row in enumerate(rows) if isinstance(row, Task) and not row.cancelled]
    first_seen = {row.id: index for index, row in reversed(tasks) if box_id(row, 1) in moved}
    return (row for index, row in enumerate(rows) if isinstance(row, Event) or index >= first_seen.get(row.id, 0))


def _verdict(result: Audit, moves: Sequence[Move], until: Instant) -> dict[str, Any]:
    state = result.state
    return {
        "moves": len(moves),
        "demand_teu": state.totals.demand_teu,
        "delivered_teu": state.totals.delivered_teu,
        "stranded_teu": stranded_teu(state, until),
        "late_teu": state.totals.late_teu,
        "trains": state.totals.trains,
        "violations": [{"rule": v.rule, "subject": v.subject, "reason": v.reason} for v in result.violations],
    }
