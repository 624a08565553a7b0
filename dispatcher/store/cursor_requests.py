"""Asking the service to skip or resend a publisher's batches. It is a file, as only the service writes `state.db`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from adapters.io.atomic_write import write_atomically
from dispatcher.store.encoding import decode, encode


class CursorRequest(NamedTuple):
    is_skip: bool
    batch: int

    def applied_to(self, cursor: int) -> int:
        """The publisher may have gone on since the request was made, and must then pass over nothing."""
        if self.is_skip:
            return self.batch if cursor == self.batch - 1 else cursor
        return min(cursor, self.batch - 1)


class CursorRequests:
    """One publisher's. A new request replaces one that is still waiting."""

    def __init__(self, folder: Path, publisher: str) -> None:
        self._file = folder / f".{publisher}.request"

    def make(self, request: CursorRequest) -> None:
        write_atomically(self._file, encode(request).encode())
        with suppress(FileNotFoundError):
            self._file.chmod(0o644)  # The service is often another user.

    def waiting(self) -> CursorRequest | None:
        try:
            request: CursorRequest = decode(CursorRequest, self._file.read_text("utf-8"))
        except FileNotFoundError:
            return None
        return request

    def is_waiting(self) -> bool:
        return os.path.lexists(self._file)

    def done(self) -> None:
        self._file.unlink(missing_ok=True)
