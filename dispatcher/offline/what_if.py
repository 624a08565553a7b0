"""Plan on from a folder's present twice, as things stand and with a change. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import replace

from adapters.problems import InputRefused, Problem, has_error
from adapters.reading import Reading
from dispatcher.engine.intake import drop_repeats
from dispatcher.engine.planner import Planner
from dispatcher.engine.replan import Replanning, Revision
from dispatcher.engine.targets import with_known_targets
from dispatcher.store import Store
from dispatcher.store.clock import present_of
from dispatcher.views.comparison import Comparison, Future, comparison
from models import rules
from models.demand import Task
from models.history.facts import Fact, News, overridden
from models.history.ledger import Ledger
from models.history.revoke import left_without_a_place, repair
from models.port.site import Site


class WhatIf:
    def __init__(self, store: Store) -> None:
        """Reads the folder at one moment, with the rows that are announced and wait to be taken in."""
        with store.database.transaction(write=False):
            ledger, last = store.ledger(), store.batches.last("step")
            self.now = max(present_of(store), store.feeds.last_known())
            waiting = [row.news for row in drop_repeats(store.feeds.waiting(self.now), store, ledger, self.now).taken]
        self._store, self.site = store, ledger.site
        self._period_end = max(last.period_end if last else 0, self.now + 1)
        self._ledger, _ = self._knowing(ledger, waiting)
        self._changed_site: list[Site] = []

    def change_site(self, site: Site, file: str) -> None:
        """Committed moves that it makes impossible are revoked. `[planning]` stays, so that both plans reach as far."""
        if conflicts := list(left_without_a_place(site, self._ledger.state_at(self.now))):
            raise InputRefused(Problem("error", file, None, None, conflict) for conflict in conflicts)
        self._changed_site = [site.with_planning(**self.site.planning.model_dump())]

    def compare(self, readings: Sequence[Reading], planner: Planner, seconds: float) -> Comparison:
        """Each plan is made as a replan is, in up to `seconds`. Every row counts as announced now."""
        news = [*self._changed_site, *self._rows_of(readings)]
        before = self._planned(self._ledger, planner, seconds)
        # Setting out from the first plan keeps the search's luck out of the difference.
        ledger, warnings = self._knowing(replace(before.ledger, draft=before.plan.moves), news)
        after = self._planned(ledger, planner, seconds)
        return comparison(self._future(before), self._future(after), self.now, warnings)

    def _rows_of(self, readings: Sequence[Reading]) -> list[News]:
        tasks = [entry for reading in readings for entry in reading.entries if isinstance(entry.news, Task)]
        # A hold may name a task of another of these files.
        checked = (replace(reading, entries=reading.entries + tasks) for reading in readings)
        problems = [p for reading in checked for p in with_known_targets(reading, self._store, self._ledger).problems]
        if has_error(problems):
            raise InputRefused(problems)
        rows = sorted((entry.news for reading in readings for entry in reading.entries), key=lambda row: row.announced)
        return [replace(row, announced=self.now) for row in rows]

    def _knowing(self, ledger: Ledger, news: Sequence[News]) -> tuple[Ledger, list[str]]:
        facts = [Fact(self.now, row) for row, is_void in zip(news, overridden(news), strict=True) if not is_void]
        ledger = ledger.waking(self._store.archive.named(row.id for row in news if isinstance(row, Task)))
        result = repair(ledger, facts, self.now)
        return result.ledger, [f"{row.id}: {note}" for (_, row), note in result.notes if not isinstance(row, Site)]

    def _planned(self, ledger: Ledger, planner: Planner, seconds: float) -> Revision:
        return Replanning(ledger, planner, self.now, self._period_end, seconds).improved()

    def _future(self, revision: Revision) -> Future:
        ledger, _, plan = revision
        standing = {move.as_draft() for move in (*ledger.moves, *plan.moves)}
        return Future(
            moves=[move for move in (*ledger.moves, *plan.moves) if move.start >= self.now],
            state=rules.after(ledger.state, plan.moves),
            revoked=sum(move.as_draft() not in standing for move in self._ledger.moves),
            gap=plan.quality.gap,
        )
