"""What Linux can tell about an upload and Python cannot ask. On other systems each answer is "not known"."""

import ctypes
import os
import signal
import struct
import sys
import weakref
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None

_AT_FDCWD, _AT_SYMLINK_NOFOLLOW, _STATX_BTIME = -100, 0x100, 0x800
_STATX = struct.Struct("I76xqI164x")
"""Of struct statx: which fields are valid, and the birth time's seconds and nanoseconds."""

_IN_MODIFY, _IN_CLOSE_WRITE, _IN_MOVED_FROM, _IN_MOVED_TO, _IN_DELETE = 0x2, 0x8, 0x40, 0x80, 0x200
_IN_Q_OVERFLOW, _IN_EXCL_UNLINK = 0x4000, 0x4000000
_INOTIFY_EVENT = struct.Struct("4xIII")
"""Of struct inotify_event: what happened, the cookie that pairs a rename's halves, and the name's length."""


def open_plainly(path: Path) -> int:
    """A descriptor for reading that follows no link, and does not hang on a pipe."""
    return os.open(path, os.O_RDONLY | sum(getattr(os, flag, 0) for flag in ("O_NOFOLLOW", "O_NONBLOCK", "O_BINARY")))


def birth_time(path: Path) -> int | None:
    """When the file was created, in nanoseconds. Unlike its other times, a sender cannot set it."""
    statx, answer = getattr(_LIBC, "statx", None), ctypes.create_string_buffer(_STATX.size)
    if statx is None or statx(_AT_FDCWD, os.fsencode(path), _AT_SYMLINK_NOFOLLOW, _STATX_BTIME, answer):
        return None
    valid, seconds, nanoseconds = _STATX.unpack(answer.raw)
    return int(seconds * 10**9 + nanoseconds) if valid & _STATX_BTIME else None


def has_a_writer(path: Path) -> bool | None:
    """Linux refuses a read lease on a file that is open for writing. It tells only the owner, or CAP_LEASE."""
    if sys.platform != "linux":
        return None
    import fcntl

    try:
        descriptor = open_plainly(path)
    except OSError:
        return None
    try:
        # A writer that arrives during the lease signals us, and the default signal would end the process.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return True if isinstance(error, BlockingIOError) and not _is_on_a_network_share(descriptor) else None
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


class OpenUploads:
    """The files of a folder that were written to and not closed since. inotify tells anyone who may read the folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: set[str] = set()
        self._descriptor: int = _LIBC.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC) if _LIBC else -1
        self._closing = weakref.finalize(self, os.close, self._descriptor) if self._descriptor >= 0 else None
        self.catch_up()

    def __contains__(self, path: Path) -> bool:
        self.catch_up()
        return path.parent == self._folder and path.name in self._names

    def catch_up(self) -> None:
        if not (_LIBC and self._closing and self._closing.alive):
            return
        # Asked each time, since the folder may have been replaced.
        wanted = _IN_MODIFY | _IN_CLOSE_WRITE | _IN_MOVED_FROM | _IN_MOVED_TO | _IN_DELETE | _IN_EXCL_UNLINK
        _LIBC.inotify_add_watch(self._descriptor, os.fsencode(self._folder), wanted)
        renamed_while_open = set()
        for what, cookie, name in self._events():
            if what & _IN_Q_OVERFLOW:
                self._names.clear()
            elif what & _IN_MODIFY or (what & _IN_MOVED_TO and cookie in renamed_while_open):
                self._names.add(name)
            elif name in self._names:
                self._names.remove(name)
                if what & _IN_MOVED_FROM:
                    renamed_while_open.add(cookie)

    def close(self) -> None:
        if self._closing:
            self._closing()

    def _events(self) -> Iterator[tuple[int, int, str]]:
        with suppress(BlockingIOError):
            while data := os.read(self._descriptor, 65536):
                end = 0
                while end < len(data):
                    what, cookie, length = _INOTIFY_EVENT.unpack_from(data, end)
                    end += _INOTIFY_EVENT.size + length
                    yield what, cookie, os.fsdecode(data[end - length : end].rstrip(b"\0"))
