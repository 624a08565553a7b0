"""Sending one publisher every batch in order: publish, then move its cursor, so that a crash loses nothing."""

from datetime import datetime

import structlog
from prometheus_client import Counter

from adapters.protocols import Batch, Declined, Publisher
from dispatcher.engine.engine import Engine
from dispatcher.engine.publishing import batch_of
from dispatcher.service.attempts import Attempts
from dispatcher.service.clock import Clock
from dispatcher.service.worker import Worker
from dispatcher.store.cursor_requests import CursorRequests

log = structlog.get_logger()


class PublisherWorker(Worker):
    def __init__(
        self, name: str, publisher: Publisher, attempts: Attempts, engine: Engine, clock: Clock, late_moves: Counter
    ) -> None:
        super().__init__(publisher, attempts)
        self._name, self._publisher, self._engine = name, publisher, engine
        self._clock, self._late_moves = clock, late_moves
        self._requests = CursorRequests(engine.store.folder, name)

    @property
    def cursor(self) -> int:
        return self._engine.store.batches.cursor(self._name)

    def is_called_for(self) -> bool:
        return self._requests.is_waiting()

    def take_turn(self) -> None:
        store = self._engine.store
        while not self._stopping.is_set():
            self._heed_request()
            if waiting := store.batches.after(self.cursor, 1):
                batch = batch_of(store, waiting[0], self._engine.ledger.site.zone)
                self._publish(batch)
                self._warn_if_late(batch)
                store.batches.move_cursor(self._name, batch.sequence)
            self.attempts.succeeded()
            if not waiting:
                break

    def _publish(self, batch: Batch) -> None:
        try:
            self._publisher.publish(batch)
        except Declined as no:
            raise Declined(f"batch {batch.sequence}: {no}", wait_seconds=no.wait_seconds) from None

    def _heed_request(self) -> None:
        if request := self._requests.waiting():
            batches = self._engine.store.batches
            # The cursor can lie before the oldest batch that is still stored.
            unsent = batches.after(self.cursor, 1)
            before = unsent[0].sequence - 1 if unsent else self.cursor
            if (after := request.applied_to(before)) != before:
                batches.move_cursor(self._name, after)
                event = "batch skipped" if request.is_skip else "batches will be sent again"
                log.warning(event, publisher=self._name, batch=request.batch)
            self._requests.done()

    def _warn_if_late(self, batch: Batch) -> None:
        now = self._clock.now()
        starts = (move["start"] for move in batch.moves if move["action"] not in ("revoke", "retime"))
        if late := sum(datetime.fromisoformat(start).timestamp() < now for start in starts):
            self._late_moves.inc(late)
            log.warning("moves published after their start", publisher=self._name, batch=batch.name, moves=late)
