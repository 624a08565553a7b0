"""When the engine decides what: a step when the trigger fires, and news in between."""

import time
from contextlib import nullcontext, suppress

import structlog

from dispatcher.service.periods import RealPace, RehearsalPace, Step
from dispatcher.service.search_monitor import Abandoned, SearchMonitor
from dispatcher.service.state import ServiceState
from dispatcher.service.trigger import Trigger
from dispatcher.store.batches import BatchRecord
from models.times import NEVER, Instant

_DRAIN_SECONDS, _REHEARSAL_DRAIN_SECONDS = 10, 120
_REHEARSAL_PUBLISH_SECONDS = 1
_TRIES_WITH_THE_NEWS = 3

log = structlog.get_logger()


class Steps:
    def __init__(self, running: ServiceState, solving: SearchMonitor, trigger: Trigger) -> None:
        self._running, self._solving, self._trigger = running, solving, trigger
        self._engine, self._clock = running.engine, running.clock

    def next_step(self) -> Step:
        engine = self._engine
        # After a clock has jumped back, rows can be known beyond the plan. No period begins before they were.
        free_from = engine.covered_until and max(engine.covered_until, engine.store.feeds.last_known())
        return self._pace().next_step(free_from, self._clock.now())

    def take_turn(self) -> float:
        """Do what is due, and return the seconds for which nothing more is."""
        running = self._running
        attention = self._next_attention()
        self._clock.run_to(min(self.next_step().due, attention))
        if is_attending := attention <= self._news_time() and self._has_time_for_news():
            with running.attending.guarded(), suppress(Abandoned):
                self._attend()
        if not self._trigger.has_fired(self.next_step().due):
            running.stepping.succeeded()
        elif not running.stepping.seconds_to_wait:
            with running.stepping.guarded(), suppress(Abandoned):
                self._take_step()
            return 0
        if is_attending:
            return 0
        return self._clock.seconds_until(attention) if attention > self._news_time() else NEVER

    def _pace(self) -> RealPace | RehearsalPace:
        planning = self._engine.ledger.site.planning
        if self._running.is_rehearsal:
            return RehearsalPace(planning, self._engine.store.setting("anchor"))
        return RealPace(planning, self._solving.overruns)

    def _next_attention(self) -> Instant:
        at = self._engine.next_attention()
        return NEVER if at is None or self._running.attending.seconds_to_wait else at

    def _news_time(self) -> Instant:
        """Now; but a clock that has jumped back does not keep the latest files waiting."""
        now = self._clock.now()
        return max(now, min(self._engine.arrival_at(now), self._engine.covered_until or now))

    def _has_time_for_news(self) -> bool:
        """A step that is nearly late goes first, and takes the news in itself."""
        pace = self._pace()
        return pace.soonest_start(pace.soonest_start(self._clock.now())) < (self._engine.covered_until or 0)

    def _attend(self) -> None:
        self._clock.hold()
        # Revocations are published at once, without waiting for the plan that fills their place.
        self._take_in()
        pace, now = self._pace(), self._news_time()
        with self._solving.watched():
            for batch in self._engine.react(now, pace.soonest_start(now), pace.quick_seconds):
                self._announce(batch)
        self._running.attending.succeeded()

    def _take_in(self) -> None:
        self._running.reception.has_urgent_news.clear()
        if revocations := self._engine.apply_new_rows(self._news_time()):
            self._announce(revocations)

    def _take_step(self) -> None:
        running, engine = self._running, self._engine
        self._drain_inboxes()
        # News that cannot be taken in keeps its alert, but must not leave the port without any plan.
        with running.attending.guarded() if running.stepping.failed >= _TRIES_WITH_THE_NEWS else nullcontext():
            self._take_in()
        step = self.next_step()
        log.info("step triggered", period=engine.ledger.site.iso(step.period.start), time_limit=round(step.seconds, 1))
        with self._solving.watched(yields_after=None if running.is_rehearsal else self._pace().quick_seconds):
            plan = engine.plan_step(step.period, step.seconds)
        if self._solving.has_yielded and self._can_plan_again():
            log.info("step put off for news")
            return
        batch = engine.commit_step(step.period, plan, self._clock.now())
        self._trigger.reset()
        running.stepping.succeeded()
        running.attending.succeeded()
        if running.is_rehearsal:
            with running.tidying.guarded():
                engine.store.set("committed_in_real_time", int(time.time()))
        self._announce(batch)

    def _drain_inboxes(self) -> None:
        """A regular step on the real clock does not wait: its inbox has been read all along."""
        running = self._running
        if running.is_rehearsal or not running.is_covered:
            seconds = _REHEARSAL_DRAIN_SECONDS if running.is_rehearsal else _DRAIN_SECONDS
            is_empty = running.connections.drain_inboxes(seconds, lambda: self._solving.is_stopping)
            if self._solving.is_stopping:
                raise Abandoned
            if not is_empty:
                log.warning("planning without a file that is still in the inbox")

    def _can_plan_again(self) -> bool:
        pace = self._pace()
        return isinstance(pace, RealPace) and self._has_time_for_news() and self.next_step().seconds > pace.seconds / 2

    def _announce(self, batch: BatchRecord) -> None:
        running = self._running
        running.note_commit(batch)
        running.connections.publish()
        if running.is_rehearsal:
            running.connections.flush(_REHEARSAL_PUBLISH_SECONDS, most_behind=1)
