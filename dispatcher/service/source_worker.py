"""Taking one source's files: store, then settle, so that a crash between the two loses nothing."""

import time
from hashlib import sha256

from adapters.problems import Problem
from adapters.protocols import Delivery, Source
from adapters.sources.http_poller import HttpPoller
from adapters.sources.inbox import Inbox
from dispatcher.service.attempts import Attempts
from dispatcher.service.intake import Intake
from dispatcher.service.worker import Worker
from dispatcher.store import Store
from dispatcher.store.settings import Unsettled


class SourceWorker(Worker):
    def __init__(self, name: str, source: Source, attempts: Attempts, store: Store, reception: Intake) -> None:
        super().__init__(source, attempts)
        self._name, self._source, self._store, self._reception = name, source, store, reception

    @property
    def has_files_waiting(self) -> bool:
        try:
            return isinstance(self._source, Inbox) and self._source.is_waiting()
        except OSError:
            return False  # Its own thread reports that.

    def take_turn(self) -> None:
        # A poller that is backing off delivers nothing, which is no sign that its server is back.
        if isinstance(self._source, HttpPoller) and time.monotonic() < self._source.next_try:
            return
        for delivery in self._source.poll():
            self._source.settle(delivery, self._stored_once(delivery))
            self._store.settings.set_unsettled(self._name, None)
            if self._stopping.is_set():
                break
        self.attempts.succeeded()

    def _stored_once(self, delivery: Delivery) -> list[Problem]:
        """A file that was stored but not settled comes again. Stored again, it could undo a later revision."""
        store = self._store
        digest = sha256(f"{delivery.name!a} {delivery.refusal!a}\n".encode() + delivery.data).hexdigest()
        if (unsettled := store.settings.unsettled(self._name)) and unsettled.digest == digest:
            return store.feeds.problems(unsettled.file, -1)

        def remember() -> None:
            store.settings.set_unsettled(self._name, Unsettled(digest, store.feeds.files(1)[0]))

        return self._reception.take(delivery, self._name, also=remember).problems
