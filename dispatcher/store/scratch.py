"""A private copy of a folder's `state.db`, to try things on."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from dispatcher.store.store import Store


@contextmanager
def scratch_copy(folder: Path) -> Iterator[Store]:
    with TemporaryDirectory(prefix="itt-dispatcher-") as scratch:
        with Store(folder) as store, closing(sqlite3.connect(Path(scratch) / "state.db")) as copy:
            store.snapshot("base")  # An empty folder is refused under its own name.
            store.database.copy_into(copy)
        with Store(Path(scratch), write=True, durable=False) as store:
            yield store
