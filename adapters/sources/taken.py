"""Files that were taken while their sender may still have had them open. One that grows is brought back."""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from secrets import token_hex

from adapters.io.atomic_write import sync_folder
from adapters.sources.stillness import Fingerprint

_KEEP_SECONDS = 24 * 3600


class TakenFiles:
    """Each lies in a folder that is named for its size and time when it was taken, so a restart forgets nothing."""

    def __init__(self, inbox: Path, home: Path, look_seconds: float) -> None:
        # A sender's open file follows a rename, but not a move to another disk.
        digest = sha256(os.fsencode(os.path.relpath(inbox, home))).hexdigest()[:16]
        self._shelves = home / "sources" / f"taken-{digest}", inbox / ".taken"
        self._look_seconds, self._next_look = look_seconds, 0.0

    def keep(self, path: Path, fingerprint: Fingerprint) -> None:
        for shelf in self._shelves:
            if shelf.is_symlink():
                shelf.unlink()
            folder = shelf / f"{_mark(fingerprint)}{token_hex(4)}"
            folder.mkdir(parents=True)
            try:
                path.rename(folder / path.name)
            except OSError as error:
                folder.rmdir()
                if error.errno != errno.EXDEV or shelf == self._shelves[-1]:
                    raise
            else:
                sync_folder(folder)
                return

    def grown(self) -> Iterator[Path]:
        """The caller moves each away. Files that have been still for long enough are removed."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + self._look_seconds
        # Senders can write in the inbox, so no link there is followed.
        folders = [folder for shelf in self._shelves if not shelf.is_symlink() for folder in shelf.glob("*")]
        for folder in (folder for folder in folders if not folder.is_symlink()):
            with suppress(FileNotFoundError):
                for path in folder.glob("*"):
                    if not folder.name.startswith(_mark(Fingerprint.of(path.lstat()))):
                        yield path
                if folder.stat().st_mtime < time.time() - _KEEP_SECONDS:
                    shutil.rmtree(folder, ignore_errors=True)


def _mark(fingerprint: Fingerprint) -> str:
    return f"{fingerprint.size}-{fingerprint.modified}-"
