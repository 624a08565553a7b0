"""A copy of `state.db` that is whole and consistent, even while the service runs."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from adapters.io.atomic_write import sync_folder
from adapters.problems import refusal
from dispatcher.store.store import Store


def back_up(folder: Path, target: Path) -> None:
    if os.path.lexists(target):
        raise refusal(target, "it exists already, and is not overwritten: name a new file")
    if not target.parent.is_dir():
        raise refusal(target.parent, "there is no such folder")
    with Store(folder) as store, TemporaryDirectory(prefix=".backup-", dir=target.parent) as drafts:
        draft = Path(drafts) / "state.db"
        with closing(sqlite3.connect(draft)) as copy:
            store.database.copy_into(copy)
            try:
                copy.execute("PRAGMA journal_mode = DELETE")  # One file, which opens in a read-only folder too.
                (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
            except sqlite3.DatabaseError as error:
                verdict = str(error)
        if verdict != "ok":
            raise refusal(store.database.path, f"it is damaged ({' '.join(verdict.split())}), so it was not backed up")
        draft.rename(target)
    sync_folder(target.parent)
