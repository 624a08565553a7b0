"""What the dispatcher has done: its solves, and the files that it read."""

from pathlib import PurePath
from typing import Any

from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from dispatcher.views.changes import change_by, count_changes
from dispatcher.views.summary import step_record
from models.events import Event
from models.moves import Move
from models.port.site import Site
from models.times import Instant

MOST_BATCHES = 200
_MOST_CHANGES, _MOST_RETIMINGS = 20, 5
_MOST_CAUSES = 20
_MOST_MOVES = 100
_MOST_FILES = 100
_MOST_PROBLEMS = 200


def solves_of(store: Store, site: Site, after: int = 0) -> list[dict[str, Any]]:
    """The steps and replans after the batch numbered `after`, oldest first."""
    return [
        step_record(batch, site) | {"kind": batch.kind, "revoked": batch.revoked, "warnings": batch.quality.warnings}
        for batch in store.batches.after(after)
        if batch.quality
    ]


def feeds_of(store: Store) -> list[dict[str, Any]]:
    """The latest files first, each with its first problems."""
    found = []
    for file in store.feeds.files(_MOST_FILES):
        problems = store.feeds.problems(file, _MOST_PROBLEMS + 1)
        shown = [
            {"level": problem.level, "row": problem.row, "column": problem.column, "message": problem.message}
            for problem in problems[:_MOST_PROBLEMS]
        ]
        # A simulation stores the path that it was given, and a report is passed around.
        name = PurePath(file.name).name if file.source == "file" else file.name
        found.append(file._asdict() | {"name": name, "problems": shown, "hasMore": len(problems) > _MOST_PROBLEMS})
    return found


def changes_of(store: Store) -> list[dict[str, Any]]:
    """What was published between steps, the latest first: how many moves of each sort, and the first of them."""
    recent = store.batches.after(store.batches.last_sequence() - MOST_BATCHES)
    # With tracking, moves may be retimed every minute, which must not push the replans off the list.
    retimings = [batch for batch in recent if batch.kind == "revocation" and not batch.revoked][-_MOST_RETIMINGS:]
    others = [batch for batch in recent if batch.kind == "replan" or batch.revoked][-_MOST_CHANGES:]
    found = []
    for batch in sorted([*retimings, *others], key=lambda batch: -batch.sequence):
        moves = store.batches.moves_of(batch)
        earlier = (plan.committed for plan in recent if plan.quality and plan.sequence < batch.sequence)
        found.append(
            {
                "name": batch.name,
                "at": batch.committed,
                "causes": _causes(store, batch, moves, max(earlier, default=batch.committed)),
                "gain": batch.quality.gained_teu if batch.quality else None,
                "counts": count_changes(move.action for move in moves),
                "moves": [(change_by(move.action), _original(store, move)) for move in moves[:_MOST_MOVES]],
            }
        )
    return found


def _causes(store: Store, batch: BatchRecord, moves: list[Move], since: Instant) -> list[tuple[str, str | None]]:
    """Each is a kind of news, and the equipment, train, task or move that it is about.

    `since` is when the plan before was committed.
    """
    given: list[tuple[str, str | None]] = [(move.reason, move.cause) for move in moves if move.reason]
    if batch.kind == "replan" and batch.quality:
        # A burst of news shares one replan, which names only the first.
        burst = store.feeds.facts(since + 1, batch.committed + 1, "event")
        given += [
            ("replan", cause)
            for cause in (batch.quality.cause, *(fact.news.id for fact in burst if isinstance(fact.news, Event)))
        ]
    first = list(dict.fromkeys(given))[:_MOST_CAUSES]
    return list(dict.fromkeys(_described(store, reason, cause, batch) for reason, cause in first))


def _described(store: Store, reason: str, cause: str | None, batch: BatchRecord) -> tuple[str, str | None]:
    if cause is None or reason in ("cancelled", "revised"):
        return reason, cause
    rows = store.feeds.event_rows(cause, max(batch.committed, batch.step))
    event = next((row for row in rows if not row.cancelled), None)
    if event is None:
        return "demand" if reason == "replan" else reason, cause
    if reason == "replan":
        reason = "taken_back" if rows[0].cancelled else "ended" if _has_ended(event, batch) else event.kind
    move = store.batches.move(event.target)
    return reason, (move.carrier or move.resource) if move else event.target


def _has_ended(event: Event, batch: BatchRecord) -> bool:
    return event.kind in ("outage", "hold") and event.end <= batch.committed


def _original(store: Store, move: Move) -> tuple[Any, ...]:
    """A revocation or retiming does not say what its move was to do."""
    name = move.revokes or move.retimes
    original = store.batches.move(name) if name else None
    return move._replace(action=(original or move).action)[:10]
