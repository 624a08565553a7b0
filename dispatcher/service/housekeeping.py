"""Forgetting what is older than the retention: rows of `state.db`, and files."""

import time
from contextlib import suppress
from pathlib import Path

import structlog

from dispatcher.service.state import ServiceState
from dispatcher.store.retention import forget_before
from models.times import DAY

_SHELVES = ("archive/*", "rejected/*", "outbox/*.jsonl")

log = structlog.get_logger()


def forget_the_old(running: ServiceState, keep_days: int) -> None:
    unsent_after = min(worker.cursor for worker in running.connections.publishers.values())
    since = forget_before(running.store, running.ledger, running.now() - keep_days * DAY, unsent_after)
    if since is not None:
        files = remove_files_before(running.store.folder, time.time() - keep_days * DAY)
        log.info("old history removed", before=running.ledger.site.iso(since), files=files)


def remove_files_before(folder: Path, moment: float) -> int:
    removed = 0
    for path in (path for shelf in _SHELVES for path in folder.glob(shelf)):
        with suppress(FileNotFoundError):
            # A filed file keeps the date that its sender gave it. The change time says when it came to us.
            if not path.is_dir() and path.lstat().st_ctime < moment:
                path.unlink()
                removed += 1
    return removed
