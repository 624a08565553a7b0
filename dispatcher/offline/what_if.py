"""Plan on from a folder's present twice, as things stand and with a change. Nothing is stored."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from adapters.problems import InputRefused, Problem, has_error
from adapters.reading import Reading
from dispatcher.engine.admission.rows import Admission
from dispatcher.engine.intake import Outcome, take_in
from dispatcher.engine.planner import Planner
from dispatcher.engine.replan import Replanning
from dispatcher.engine.revision import Revision
from dispatcher.engine.site_change import refusing_reused_names
from dispatcher.engine.triggers import called_for
from dispatcher.store import Store
from dispatcher.store.clock import present_of
from dispatcher.store.feeds import Waiting
from dispatcher.views.comparison import Comparison, Future, comparison
from models.history.conflicts import out_of_place
from models.history.facts import Fact, Row
from models.history.ledger import Ledger
from models.history.renaming import Renaming
from models.history.revoke import repair
from models.port.site import Site
from models.times import Instant

_Way = Callable[[Replanning], Revision]


class WhatIf:
    def __init__(self, store: Store, now: Instant | None = None) -> None:
        """Reads the folder at one moment, with the rows that are announced and wait to be taken in."""
        with store.database.transaction(write=False):
            ledger, last = store.ledger(), store.batches.last("step")
            self.now = max(now or present_of(store), store.feeds.last_known())
            self._waiting = take_in(store.feeds.waiting(self.now), store, ledger, self.now)
            settings = store.settings
            self._is_between_steps = last is not None and self.now < last.period_end
            self._is_replan_due, self._is_repair_due = settings.replan_at is not None, settings.mend_at is not None
            self._is_live = settings.mode == "service"
        self._ledger = self._waiting.after
        self._store, self.site = store, ledger.site
        self._period_end = max(last.period_end if last else 0, self.now + 1)
        self._changed_site: list[Site] = []

    def change_site(self, site: Site, file: str) -> None:
        """Committed moves that it makes impossible are revoked. `[planning]` stays, so that both plans reach as far."""
        renaming = Renaming.between(self.site, site)
        with refusing_reused_names(renaming, file):
            ledger = renaming.ledger(self._ledger)
        present = ledger.state_at(self.now)
        conflicts = [
            f"{name} cannot be removed while it has boxes aboard"
            for name, vehicle in present.vehicles.items()
            if vehicle.cargo and name not in site.vehicle
        ]
        if conflicts := [*conflicts, *out_of_place(site, present)]:
            raise InputRefused(Problem("error", file, None, None, conflict) for conflict in conflicts)
        self._ledger, self._changed_site = ledger, [site.with_planning(**self.site.planning.model_dump())]

    def compare(self, readings: Sequence[Reading], planner: Planner, seconds: float) -> Comparison:
        """Each plan is made as this site would make it, in up to `seconds`. Every row counts as announced now."""
        rows, warnings = self._rows_of(readings)
        before = self._planned(self._ledger, planner, seconds, self._way(self._waiting))
        # Setting out from the first plan keeps the search's luck out of the difference.
        ledger = replace(before.ledger, draft=before.plan.moves)
        if self._changed_site:
            # As if they had been planned under it, so that the site in force excuses none of them.
            edition = ledger.state.edition + 1
            moves = (move._replace(edition=edition) if move.start >= self.now else move for move in ledger.moves)
            ledger = replace(ledger, moves=tuple(moves))
        news, notes = self._knowing(ledger, rows)
        way = self._way(self._waiting, news)
        after = self._planned(news.after, planner, seconds, way)
        found = comparison(self._future(before), self._future(after), self.now, warnings + notes)
        if way is Replanning.left_to_the_next_step:
            found.waits_until = self.site.iso(self._period_end)
        return found

    def _way(self, *news: Outcome) -> _Way:
        """A site that does not replan mends what news has spoilt, and leaves the rest to its next step."""
        calls = [called_for(outcome, self.now, self._period_end, is_live=self._is_live) for outcome in news]
        is_asked_for = self._is_replan_due or any(call.replan for call in calls)
        if self.site.planning.replan or is_asked_for or not self._is_between_steps:
            return Replanning.improved
        if self._is_repair_due or any(call.repair for call in calls):
            return Replanning.repaired
        return Replanning.left_to_the_next_step

    def _rows_of(self, readings: Sequence[Reading]) -> tuple[list[Row], list[str]]:
        """With the warnings that the files did not have by themselves."""
        site = self._changed_site[0] if self._changed_site else self.site
        with self._store.database.transaction(write=False):
            admitted = Admission(site, self._store, self._ledger).admit_all(readings, self.now)
        problems = [problem for reading in admitted for problem in reading.problems]
        if has_error(problems):
            raise InputRefused(problems)
        known = {problem for reading in readings for problem in reading.problems}
        warnings = [str(problem) for problem in problems if problem not in known and problem.column != "announced"]
        rows = sorted((entry.news for reading in admitted for entry in reading.entries), key=lambda row: row.announced)
        return [replace(row, announced=self.now) for row in rows], warnings

    def _knowing(self, ledger: Ledger, rows: Sequence[Row]) -> tuple[Outcome, list[str]]:
        ledger, revoked, _ = repair(ledger, [Fact(self.now, site) for site in self._changed_site], self.now)
        news = take_in([Waiting(*numbered) for numbered in enumerate(rows)], self._store, ledger, self.now)
        news = news._replace(revocations=[*(move.revocation() for move in revoked), *news.revocations])
        return news, [f"{row.news.id}: {note}" for row, note in news.notes]

    def _planned(self, ledger: Ledger, planner: Planner, seconds: float, way: _Way) -> Revision:
        return way(Replanning(ledger, planner, self.now, self._period_end, seconds))

    def _future(self, revision: Revision) -> Future:
        ledger, plan = revision.ledger, revision.plan
        standing = {move.as_draft() for move in (*ledger.moves, *plan.moves)}
        return Future(
            moves=[move for move in (*ledger.moves, *plan.moves) if move.start >= self.now],
            state=revision.outcome,
            revoked=sum(move.as_draft() not in standing for move in self._ledger.moves),
            gap=plan.quality.gap,
        )
