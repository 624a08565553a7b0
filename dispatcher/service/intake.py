"""Where files come in, from sources and the API alike."""

import threading
from collections.abc import Callable

import structlog

from adapters.intake import read_bytes, read_delivery
from adapters.protocols import Delivery
from adapters.reading import Reading
from adapters.rows.columns import Subject
from dispatcher.engine.engine import Engine
from dispatcher.service.clock import Clock
from dispatcher.service.counters import Counters
from models.demand import Task
from models.events import Event
from models.history.facts import in_force, says_the_same
from models.times import Instant

_PROBLEMS_LOGGED = 5

log = structlog.get_logger()


class Intake:
    def __init__(self, engine: Engine, clock: Clock, counters: Counters, wake: Callable[[], None]) -> None:
        self.has_urgent_news = threading.Event()
        """Set when a stored row may spoil committed moves."""
        self._engine, self._clock, self._counters, self._wake = engine, clock, counters, wake

    def take(
        self,
        delivery: Delivery,
        source: str,
        expect: Subject | None = None,
        also: Callable[[], None] | None = None,
    ) -> Reading:
        """Store the good rows for good. `also` is done in the same transaction."""
        engine, stored = self._engine, None
        while stored is None:
            state, arrived = engine.ledger.state, engine.arrival_at(self._clock.now())
            if expect:
                reading = read_bytes(delivery.name, delivery.data, state.site, arrived, delivery.content_type, expect)
            else:
                reading = read_delivery(delivery, state.site, arrived)
            with engine.lock, engine.store.database.transaction():
                # If the site was changed meanwhile, the rows may name what is gone, and are read again.
                if engine.ledger.state.edition == state.edition:
                    stored = reading = engine.receive(reading, source, arrived)
                    if also:
                        also()
        if any(self._is_urgent(news, arrived) for _, news in reading.entries):
            self.has_urgent_news.set()
        self._account_for(reading, source)
        self._wake()
        return reading

    def request_replan(self) -> None:
        self._engine.request_replan(self._clock.now())
        log.info("replan requested")
        self._wake()

    def _is_urgent(self, news: Task | Event, now: Instant) -> bool:
        if isinstance(news, Event) and news.is_tracking_report:
            return False  # They come all the time, and no search would ever end.
        known = in_force(self._engine.ledger.state, news)
        is_new_demand = known is None and isinstance(news, Task)
        return news.announced <= now and not is_new_demand and not says_the_same(news, known)

    def _account_for(self, reading: Reading, source: str) -> None:
        taken, rejected = len(reading.entries), len({p.row for p in reading.problems if p.level == "error"})
        self._counters.count_file(source, taken, rejected)
        facts = {"source": source, "file": reading.file, "taken": taken, "rejected": rejected}
        if reading.problems:
            worst = sorted(reading.problems, key=lambda problem: problem.level != "error")[:_PROBLEMS_LOGGED]
            log.warning("file taken with problems", **facts, problems=[str(problem) for problem in worst])
        else:
            log.info("file taken", **facts)
