"""What the dispatcher has done: its solves, and the files that it read."""

from collections import Counter
from pathlib import PurePath
from typing import Any

from dispatcher.store import Store
from dispatcher.views.summary import step_record
from models.moves import Move
from models.port.site import Site

MOST_BATCHES = 200
_MOST_CHANGES = 20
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
    found = []
    for batch in [batch for batch in reversed(recent) if batch.kind != "step" or batch.revoked][:_MOST_CHANGES]:
        moves = store.batches.moves_of(batch)
        causes = dict.fromkeys((move.reason, move.cause) for move in moves if move.reason)
        found.append(
            {
                "name": batch.name,
                "at": batch.committed,
                "causes": list(causes),
                "counts": Counter(map(_change, moves)),
                "moves": [(_change(move), _original(store, move)) for move in moves[:_MOST_MOVES]],
            }
        )
    return found


def _change(move: Move) -> str:
    return {"revoke": "revoked", "retime": "retimed"}.get(move.action, "added")


def _original(store: Store, move: Move) -> tuple[Any, ...]:
    """A revocation or retiming does not say what its move was to do."""
    name = move.revokes or move.retimes
    original = store.batches.move(name) if name else None
    return move._replace(action=(original or move).action)[:10]
