"""The pulse that all readers share."""

import threading
from typing import Any
from uuid import uuid4

from dispatcher.board.pulse import pulse_of
from dispatcher.board.source import BoardSource
from models.history.ledger import Ledger
from models.times import MINUTE


class LatestPulse:
    """Weighing the boxes at risk is slow in a large port, so it is done once for each ledger, file and minute.

    `revision` changes with the ledger, and a page loads a day's moves again only then.
    """

    def __init__(self, source: BoardSource) -> None:
        self._source = source
        self._lock = threading.Lock()
        self._ledger: Ledger | None = None
        self._seen = (0, 0)
        self._pulse: dict[str, Any] = {}

    def read(self) -> dict[str, Any]:
        source = self._source
        with self._lock:
            ledger, now = source.ledger, source.now()
            seen = now // MINUTE, sum(file.number for file in source.store.feeds.files(1))
            if ledger is not self._ledger or seen != self._seen:
                revision = self._pulse["revision"] if ledger is self._ledger else uuid4().hex
                self._pulse = pulse_of(source.store, ledger, now) | {"revision": revision}
                self._ledger, self._seen = ledger, seen
            return self._pulse | {"now": now, "concerns": [*source.concerns(), *self._pulse["status"]["concerns"]]}
