"""What is due now. The service, `simulate` and the tests all turn this one cycle, each with a host of its own."""

from contextlib import AbstractContextManager
from typing import Literal, Protocol

import structlog

from dispatcher.engine.engine import Engine
from dispatcher.engine.pace import Pace, Step
from dispatcher.store.batches import BatchRecord
from models.times import NEVER, Instant

Work = Literal["news", "step", "news before a step"]

log = structlog.get_logger()


class Host(Protocol):
    """The clock, and all that surrounds a decision."""

    def now(self) -> Instant: ...

    def pace(self) -> Pace: ...

    def may_take_news(self) -> bool:
        """False while it waits to try again after a failure."""

    def may_step(self, due: Instant) -> bool:
        """Whether the step that is due then may begin now."""

    def doing(self, work: Work) -> AbstractContextManager[None]:
        """It surrounds the work, and may swallow its failure."""

    def searching(self, yields_after: float | None) -> AbstractContextManager[None]:
        """It surrounds a search, which urgent news may cut short after so many seconds."""

    def has_yielded(self) -> bool:
        """Whether urgent news cut the last search short."""

    def announce(self, batch: BatchRecord) -> None:
        """The batch is committed."""


class Cycle:
    def __init__(self, engine: Engine, host: Host) -> None:
        self._engine, self._host = engine, host

    def take_turn(self) -> bool:
        """Do what is due now, and return whether anything was."""
        host = self._host
        if has_news := self.next_news() <= self.news_time() and self._has_time_for_news():
            with host.doing("news"):
                # Revocations are published at once, without waiting for the plan that fills their place.
                try:
                    self._take_in_rows(will_plan=True)
                    self._plan_again_if_called_for()
                finally:
                    self._publish_withheld()
        if has_step := host.may_step(self.next_step().due):
            with host.doing("step"):
                with host.doing("news before a step"):
                    self._take_in_rows()
                self._take_step(self.next_step())
        return has_news or has_step

    def next_due(self) -> Instant:
        return min(self.next_step().due, self.next_news())

    def next_step(self) -> Step:
        engine = self._engine
        # After a clock has jumped back, rows can be known beyond the plan. No period begins before they were.
        free_from = engine.covered_until and max(engine.covered_until, engine.store.feeds.last_known())
        return self._host.pace().next_step(free_from, self._host.now())

    def next_news(self) -> Instant:
        """When a row is next to be taken in, or a replan to be made."""
        at = self._engine.next_attention()
        return at if at is not None and self._host.may_take_news() else NEVER

    def news_time(self) -> Instant:
        """Now; but a clock that has jumped back does not keep the latest files waiting."""
        now = self._host.now()
        return max(now, min(self._engine.arrival_at(now), self._engine.covered_until or now))

    def _has_time_for_news(self) -> bool:
        """A step that is nearly late goes first, and takes the news in itself."""
        pace = self._host.pace()
        return pace.soonest_start(pace.soonest_start(self._host.now())) < (self._engine.covered_until or 0)

    def _publish_withheld(self) -> None:
        if revocations := self._engine.release_withheld(self.news_time()):
            self._host.announce(revocations)

    def _take_in_rows(self, *, will_plan: bool = False) -> None:
        self._publish_withheld()  # A crash may have left some.
        if delays := self._engine.follow_reports(self.news_time(), will_plan=will_plan):
            self._host.announce(delays)
        if revocations := self._engine.apply_new_rows(self.news_time(), will_plan=will_plan):
            self._host.announce(revocations)

    def _plan_again_if_called_for(self) -> None:
        pace, now = self._host.pace(), self.news_time()
        with self._host.searching(None):
            batch = self._engine.replan_if_due(now, pace.soonest_start(now), pace.quick_seconds)
        if batch:
            self._host.announce(batch)

    def _take_step(self, step: Step) -> None:
        engine, host = self._engine, self._host
        with host.searching(host.pace().quick_seconds):
            plan = engine.plan_step(step.period, step.seconds)
        if host.has_yielded() and self._has_time_for_news() and self.next_step().seconds > host.pace().seconds / 2:
            log.info("step put off for news")
        else:
            host.announce(engine.commit_step(step.period, plan, host.now()))
