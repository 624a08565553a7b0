"""What the dispatcher has done: its solves, and the files that it read."""

from pathlib import PurePath
from typing import Any

from dispatcher.store import Store
from dispatcher.views.summary import step_record
from models.port.site import Site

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
