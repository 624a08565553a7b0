"""Files by which the running service and other commands hear of each other. Only the service writes `state.db`."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from adapters.io.atomic_write import write_atomically


class Presence:
    def __init__(self, folder: Path) -> None:
        self.lock_file, self.replan_request = folder / ".lock", folder / ".replan"
        self._concerns = folder / ".concerns"

    def is_running(self) -> bool | None:
        """Whether a service holds the folder's lock. None if this user or system cannot tell."""
        try:
            import fcntl

            with self.lock_file.open("rb") as file:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            return False
        except (OSError, ImportError):
            return None
        return False

    def post_concerns(self, concerns: Sequence[str]) -> None:
        write_atomically(self._concerns, json.dumps(list(concerns)).encode())

    def concerns(self) -> list[str]:
        """As the service last posted them."""
        with suppress(OSError, ValueError):
            return [str(concern) for concern in json.loads(self._concerns.read_bytes())]
        return []
