"""Sending one publisher every batch in order: publish, then move its cursor, so that a crash loses nothing."""

from datetime import datetime

import structlog
from prometheus_client import Counter

from adapters.protocols import Batch, Publisher
from dispatcher.engine.engine import Engine
from dispatcher.engine.publishing import batch_of
from dispatcher.service.attempts import Attempts
from dispatcher.service.clock import Clock
from dispatcher.service.worker import Worker

log = structlog.get_logger()


class PublisherWorker(Worker):
    def __init__(
        self, name: str, publisher: Publisher, attempts: Attempts, engine: Engine, clock: Clock, late_moves: Counter
    ) -> None:
        super().__init__(publisher, attempts)
        self._name, self._publisher, self._engine = name, publisher, engine
        self._clock, self._late_moves = clock, late_moves

    @property
    def cursor(self) -> int:
        return self._engine.store.batches.cursor(self._name)

    def take_turn(self) -> None:
        store = self._engine.store
        while not self._stopping.is_set() and (waiting := store.batches.after(self.cursor, 1)):
            batch = batch_of(store, waiting[0], self._engine.ledger.site.zone)
            self._publisher.publish(batch)
            self._warn_if_late(batch)
            store.batches.move_cursor(self._name, batch.sequence)
            self.attempts.succeeded()

    def _warn_if_late(self, batch: Batch) -> None:
        now = self._clock.now()
        starts = (move["start"] for move in batch.moves if move["action"] != "revoke")
        if late := sum(datetime.fromisoformat(start).timestamp() < now for start in starts):
            self._late_moves.inc(late)
            log.warning("moves published after their start", publisher=self._name, batch=batch.name, moves=late)
