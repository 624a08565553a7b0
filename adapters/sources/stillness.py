"""Telling when an upload is whole. Some clients write under the final name, and pause as they go."""

import os
import time
from pathlib import Path
from typing import NamedTuple

from adapters.sources import linux

_CUT_SHORT_FACTOR = 3
_HELD_OPEN_SECONDS = 600
"""A program that never closes its file must not keep the rows from us for ever."""
_LINE_FORMATS = (".csv", ".tsv", ".txt", ".jsonl")


class Fingerprint(NamedTuple):
    """It changes when a file is written or replaced, but not when it is renamed."""

    modified: int
    inode: int
    size: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Fingerprint":
        return cls(status.st_mtime_ns, status.st_ino, status.st_size)


class Stillness:
    """Stillness is watched on our own clock: a sender may set any time on its file."""

    def __init__(self, folder: Path, seconds: float) -> None:
        self._seconds = seconds
        self._since: dict[tuple[Path, Fingerprint], float] = {}
        self._open_uploads = linux.OpenUploads(folder)

    def watch(self, files: dict[Path, Fingerprint]) -> None:
        now = time.monotonic()
        self._since = {file: self._since.get(file, now) for file in files.items()}
        self._open_uploads.catch_up()

    def seconds_still(self, path: Path, fingerprint: Fingerprint) -> float:
        return time.monotonic() - self._since[path, fingerprint]

    def is_whole(self, path: Path, fingerprint: Fingerprint) -> bool:
        still = self.seconds_still(path, fingerprint)
        if still < self._seconds or (still < self._seconds * _CUT_SHORT_FACTOR and _looks_cut_short(path)):
            return False
        return still >= _HELD_OPEN_SECONDS or not self._is_open(path)

    def close(self) -> None:
        self._open_uploads.close()

    def _is_open(self, path: Path) -> bool:
        has_a_writer = linux.has_a_writer(path)
        return path in self._open_uploads if has_a_writer is None else has_a_writer


def _looks_cut_short(path: Path) -> bool:
    try:
        with os.fdopen(linux.open_plainly(path), "rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
            tail = file.read().rstrip(b"\0")
    except OSError:
        return False
    return not tail or (path.suffix.lower() in _LINE_FORMATS and not tail.endswith((b"\n", b"\r")))
