"""The service as the cycle's host: its clock and trigger, retries after a failure, and its publishers."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

import structlog

from dispatcher.engine.cycle import Cycle, Work
from dispatcher.engine.pace import Pace, RealPace, VirtualPace
from dispatcher.service.clock import DrivenClock
from dispatcher.service.search_monitor import Abandoned, SearchMonitor
from dispatcher.service.state import ServiceState
from dispatcher.service.trigger import Trigger
from dispatcher.store.batches import BatchRecord
from models.times import NEVER, Instant

_DRAIN_SECONDS, _REHEARSAL_DRAIN_SECONDS = 10, 120
_REHEARSAL_PUBLISH_SECONDS = 1
_TRIES_WITH_THE_NEWS = 3

log = structlog.get_logger()


class ServiceHost:
    def __init__(self, running: ServiceState, monitor: SearchMonitor, trigger: Trigger) -> None:
        self.cycle = Cycle(running.engine, self)
        self._running, self._monitor, self._trigger = running, monitor, trigger

    def take_turn(self) -> float:
        """Turn the cycle, and return the seconds for which nothing more is due."""
        cycle, clock = self.cycle, self._running.clock
        if isinstance(clock, DrivenClock):
            return self._take_driven_turn(clock)
        clock.run_to(cycle.next_due())
        if cycle.take_turn():
            return 0
        news = cycle.next_news()
        return clock.seconds_until(news) if news > cycle.news_time() else NEVER

    def now(self) -> Instant:
        return self._running.now()

    def pace(self) -> Pace:
        running = self._running
        anchor = running.store.settings.anchor if running.is_rehearsal else None
        planning = running.ledger.site.planning
        return RealPace(planning, self._monitor.overruns) if anchor is None else VirtualPace(planning, anchor)

    def may_take_news(self) -> bool:
        return not self._running.attending.seconds_to_wait

    def may_step(self, due: Instant) -> bool:
        is_driven = isinstance(self._running.clock, DrivenClock)
        if due <= self.now() if is_driven else self._trigger.has_fired(due):
            return not self._running.stepping.seconds_to_wait
        self._running.stepping.succeeded()
        return False

    def doing(self, work: Work) -> AbstractContextManager[None]:
        return {"news": self._news, "step": self._step, "news before a step": self._news_before_a_step}[work]()

    def searching(self, yields_after: float | None) -> AbstractContextManager[None]:
        return self._monitor.watched(None if self._running.is_rehearsal else yields_after)

    def has_yielded(self) -> bool:
        return self._monitor.has_yielded

    def announce(self, batch: BatchRecord) -> None:
        running = self._running
        if batch.kind == "step":
            self._note_step()
        running.note_commit(batch)
        running.connections.publish()
        if running.is_rehearsal:
            running.connections.flush(_REHEARSAL_PUBLISH_SECONDS, most_behind=1)

    def _take_driven_turn(self, clock: DrivenClock) -> float:
        running = self._running
        if not clock.is_awaited:
            return NEVER
        if self.cycle.take_turn():
            return 0
        outbox, last = running.connections.publishers["outbox"], running.store.batches.last_sequence()
        while outbox.cursor < last and not (outbox.attempts.failed or self._monitor.is_stopping):
            running.connections.flush(_REHEARSAL_PUBLISH_SECONDS, most_behind=last - outbox.cursor)
        failed = [work for work in (running.stepping, running.attending, outbox.attempts) if work.failed]
        clock.answer(f"The {failed[0].part} failed: see the log, and set the clock again." if failed else None)
        return NEVER

    @contextmanager
    def _news(self) -> Iterator[None]:
        running = self._running
        with running.attending.guarded(), suppress(Abandoned):
            running.clock.hold()
            running.reception.has_urgent_news.clear()
            yield
            running.attending.succeeded()

    @contextmanager
    def _step(self) -> Iterator[None]:
        with self._running.stepping.guarded(), suppress(Abandoned):
            yield

    @contextmanager
    def _news_before_a_step(self) -> Iterator[None]:
        running = self._running
        self._drain_inboxes()
        running.reception.has_urgent_news.clear()
        # News that cannot be taken in keeps its alert, but must not leave the port without any plan.
        with running.attending.guarded() if running.stepping.failed >= _TRIES_WITH_THE_NEWS else nullcontext():
            yield
        step = self.cycle.next_step()
        log.info("step triggered", period=running.ledger.site.iso(step.period.start), time_limit=round(step.seconds, 1))

    def _drain_inboxes(self) -> None:
        """A regular step on the real clock does not wait: its inbox has been read all along."""
        running = self._running
        if running.is_rehearsal or not running.is_covered:
            seconds = _REHEARSAL_DRAIN_SECONDS if running.is_rehearsal else _DRAIN_SECONDS
            is_empty = running.connections.drain_inboxes(seconds, lambda: self._monitor.is_stopping)
            if self._monitor.is_stopping:
                raise Abandoned
            if not is_empty:
                log.warning("planning without a file that is still in the inbox")

    def _note_step(self) -> None:
        running = self._running
        self._trigger.reset()
        running.stepping.succeeded()
        running.attending.succeeded()
        if running.is_rehearsal:
            with running.tidying.guarded():
                running.store.settings.committed_in_real_time = int(time.time())
