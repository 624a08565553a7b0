"""Taking charge of a service's folder, or saying why it is not safe to."""

import fcntl
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from adapters.problems import refusal
from dispatcher.store import Store
from dispatcher.store.presence import Presence

_LOCK_TRIES, _LOCK_PAUSE_SECONDS = 10, 0.05
_BATCH_FILE = re.compile(r"\d{8}T\d{6}Z-(\d+)(-\w+)?\.jsonl")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The kernel frees the lock however the process ends, so none is ever stale."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        file = Presence(folder).lock_file.open("a")
    except OSError as error:
        raise refusal(folder, f"it cannot be used as the service's folder: {error.strerror}") from None
    with file:
        # `status` holds the lock for an instant, to see whether it is free.
        for _ in range(_LOCK_TRIES):
            with suppress(BlockingIOError):
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            time.sleep(_LOCK_PAUSE_SECONDS)
        else:
            raise refusal(folder, "another service is running in this folder: stop it, or choose another")
        yield


def require_own_history(store: Store, *, is_rehearsal: bool) -> None:
    """Refuse a folder in which this run could contradict moves that are already published."""
    mode, last = store.settings.mode, store.batches.last("step")
    if mode == "simulation":
        raise refusal(store.folder, "it holds a simulation: choose another folder for --dir")
    if last and mode == "service" and is_rehearsal:
        raise refusal(store.folder, "it holds a real service's state, and a rehearsal needs a folder of its own")
    if last and mode == "rehearsal" and not is_rehearsal and last.step > time.time():
        raise refusal(store.folder, "it holds a rehearsal of the future: give --start again, or choose another folder")
    known = store.batches.last_sequence()
    names = sorted(path.name for path in store.folder.glob("outbox/*.jsonl"))
    if unknown := [name for name in names if (match := _BATCH_FILE.fullmatch(name)) and int(match[1]) > known]:
        raise refusal(
            store.folder / "outbox",
            f"state.db does not know {unknown[0]} or what follows it, so it is lost or older than the outbox:"
            " restore the newest state.db, or call off the moves in those files and take the files away",
        )
