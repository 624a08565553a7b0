"""The cycle on a clock that jumps from one decision to the next. A failure ends the run."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from dispatcher.engine.cycle import Cycle, Work
from dispatcher.engine.engine import Engine
from dispatcher.engine.pace import Pace, VirtualPace
from dispatcher.store.batches import BatchRecord
from models.times import Instant


class VirtualHost:
    def __init__(self, engine: Engine, anchor: Instant, on_commit: Callable[[BatchRecord], None] | None = None) -> None:
        """The clock starts at `anchor`, and so does the first period."""
        self.clock = anchor
        self._engine, self._anchor, self._on_commit = engine, anchor, on_commit

    def run_until(self, end: Instant) -> None:
        """Do all that is due before `end`. The clock stays at the last decision."""
        cycle = Cycle(self._engine, self)
        while (due := max(self.clock, cycle.next_due())) < end:
            self.clock = due
            cycle.take_turn()

    def now(self) -> Instant:
        return self.clock

    def pace(self) -> Pace:
        return VirtualPace(self._engine.ledger.site.planning, self._anchor)

    def may_take_news(self) -> bool:
        return True

    def may_step(self, due: Instant) -> bool:
        return due <= self.clock

    def doing(self, work: Work) -> AbstractContextManager[None]:
        return nullcontext()

    def searching(self, yields_after: float | None) -> AbstractContextManager[None]:
        return nullcontext()

    def has_yielded(self) -> bool:
        return False

    def announce(self, batch: BatchRecord) -> None:
        if self._on_commit:
            self._on_commit(batch)
