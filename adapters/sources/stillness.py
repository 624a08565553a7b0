"""Telling when an upload is whole. Some clients write under the final name, and pause as they go."""

import os
import signal
import sys
import time
from pathlib import Path
from typing import NamedTuple

_CUT_SHORT_FACTOR = 3
_HELD_OPEN_SECONDS = 600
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

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._since: dict[tuple[Path, Fingerprint], float] = {}
        self._grown: set[Path] = set()

    def watch(self, files: dict[Path, Fingerprint]) -> None:
        now = time.monotonic()
        changed = {path for path, before in self._since if files.get(path, before) != before}
        self._grown = (self._grown | changed) & files.keys()
        self._since = {file: self._since.get(file, now) for file in files.items()}

    def has_grown(self, path: Path) -> bool:
        """Whether it has changed since it was first seen."""
        return path in self._grown

    def is_still(self, path: Path, fingerprint: Fingerprint) -> bool:
        quiet = time.monotonic() - self._since[path, fingerprint]
        return quiet >= self._seconds and (quiet >= self._seconds * _CUT_SHORT_FACTOR or not _looks_cut_short(path))

    def is_being_written(self, path: Path, fingerprint: Fingerprint) -> bool:
        """A program that never closes its file must not keep the rows from us for ever."""
        return time.monotonic() - self._since[path, fingerprint] < _HELD_OPEN_SECONDS and _has_a_writer(path)


def open_plainly(path: Path) -> int:
    """A descriptor for reading that follows no link, and does not hang on a pipe."""
    return os.open(path, os.O_RDONLY | sum(getattr(os, flag, 0) for flag in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY")))


def _looks_cut_short(path: Path) -> bool:
    try:
        with os.fdopen(open_plainly(path), "rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - 4, 0))
            tail = file.read().rstrip(b"\0")
    except OSError:
        return False
    return not tail or (path.suffix.lower() in _LINE_FORMATS and not tail.endswith((b"\n", b"\r")))


def _has_a_writer(path: Path) -> bool:
    """Linux refuses a read lease on a file that is open for writing. It tells only the owner, or CAP_LEASE."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        descriptor = open_plainly(path)
    except OSError:
        return False
    try:
        # A writer that arrives during the lease signals us, and the default signal would end the process.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError) and not _is_on_a_network_share(descriptor)
    finally:
        os.close(descriptor)
    return False


def _is_on_a_network_share(descriptor: int) -> bool:
    """NFS and SMB clients refuse a lease whenever the server has not delegated the file, writer or not."""
    device = os.fstat(descriptor).st_dev
    try:
        mounts = Path("/proc/self/mountinfo").read_text(errors="replace").splitlines()
    except OSError:
        return False
    ours = (line for line in mounts if line.split()[2] == f"{os.major(device)}:{os.minor(device)}")
    return any(line.partition(" - ")[2].startswith(("nfs", "cifs", "smb")) for line in ours)
