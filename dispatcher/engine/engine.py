"""The dispatcher's decisions. `run`, `simulate` and `study` all call these, and differ in their clock and adapters.

Each decision is one transaction, and the ledger in memory moves on only after it is stored.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import structlog

from adapters.problems import InputRefused, Problem
from adapters.reading import Reading
from dispatcher.engine.diff import amendment
from dispatcher.engine.intake import drop_repeats
from dispatcher.engine.planner import Planner, window_of
from dispatcher.engine.replan import Replanning, boxes_on_trucks
from dispatcher.engine.targets import with_known_targets
from dispatcher.engine.triggers import changes, may_improve, needs_mending
from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from dispatcher.store.settings import LastReplan
from models.demand import Task
from models.history.facts import Fact
from models.history.ledger import Ledger
from models.history.revoke import Repair, conflicts_of, repair
from models.moves import Move
from models.planning.plan import Plan
from models.port.site import Site
from models.rules.period import split_at
from models.times import DAY, Instant

BURST_SECONDS = 15
"""News that comes this soon after other news shares its replan."""
REPORT_SECONDS = DAY
"""For at least this long after its start, a move can be reported as failed or late."""

log = structlog.get_logger()


class Period(NamedTuple):
    start: Instant
    end: Instant


class Engine:
    """Any thread may call `receive` and `request_replan`, or read `ledger`. One thread calls the rest."""

    def __init__(self, store: Store, site: Site, planner: Planner) -> None:
        """`site` is for a new store. One that has a history keeps its own until `change_site`."""
        if store.is_new:
            store.begin(site)
        self.store = store
        self.planner = planner
        self.ledger = store.ledger()
        self._solver: str | None = None
        self._asked_while_planning = False

    @property
    def covered_until(self) -> Instant | None:
        """The end of the last committed period."""
        last = self.store.batches.last("step")
        return last.period_end if last else None

    def arrival_at(self, now: Instant) -> Instant:
        """When a file that comes now has arrived: never before an earlier one, whatever the clock did."""
        return max(now, self.store.feeds.last_arrival())

    def receive(self, reading: Reading, source: str, arrived: Instant) -> Reading:
        """Store a file's good rows, and return what was taken and what was not. They act once they are taken in."""
        reading = with_known_targets(reading, self.store, self.ledger)
        self.store.feeds.add(reading, source, arrived)
        return reading

    def request_replan(self, now: Instant) -> None:
        with self.store.database.transaction():
            self._asked_while_planning = True
            self._replan_soon(now, may_wait=False)

    def next_attention(self) -> Instant | None:
        """When a stored row is next announced, or a replan or repair is due."""
        due = (self.store.feeds.next_announcement(), self.store.settings.replan_at, self.store.settings.mend_at)
        return min((at for at in due if at is not None), default=None)

    def replan_if_due(self, now: Instant, start: Instant, seconds: float) -> BatchRecord | None:
        """Between steps: plan again if news or a request has called for that. New moves begin from `start`."""
        settings = self.store.settings
        may_revoke = settings.replan_at is not None and settings.replan_at <= now
        return self._replan(now, start, seconds, may_revoke) if may_revoke or settings.mend_at is not None else None

    def apply_new_rows(self, now: Instant) -> BatchRecord | None:
        """Learn the rows announced by now, and revoke the moves that they make impossible."""
        self._asked_while_planning = False
        rows = self.store.feeds.waiting(now)
        if not rows:
            return None
        now = max(now, self.store.feeds.last_known())
        taken, void, notes = drop_repeats(rows, self.store, self.ledger, now)
        facts = [Fact(now, row.news) for row in taken]
        ledger = self.ledger.waking(
            self.store.archive.named(row.news.id for row in taken if isinstance(row.news, Task))
        )
        result = repair(ledger, facts, now)
        row_of = {id(fact): row for fact, row in zip(facts, taken, strict=True)}
        notes += [(row_of[id(fact)], note) for fact, note in result.notes]
        with self.store.database.transaction():
            self.store.feeds.mark_known(taken, void, now)
            warnings = [self.store.feeds.note(row.number, note) for row, note in notes]
            batch = self._store_revocations(result, now)
            self._note_what_is_called_for(ledger, result, facts, now)
        self.ledger = result.ledger
        for warning in warnings:
            log.warning("row not fully applied", problem=str(warning))
        if batch:
            log.warning("moves revoked", at=ledger.site.iso(now), revoked=batch.revoked)
        return batch

    def plan_step(self, period: Period, seconds: float) -> Plan:
        return self.planner.plan(window_of(self.ledger, *period), seconds)

    def commit_step(self, period: Period, plan: Plan, now: Instant) -> BatchRecord:
        """`plan` is from `plan_step`, with nothing taken in since."""
        moves, draft = split_at(plan.moves, period.end, boxes_on_trucks(self.ledger.state))
        moves = self.store.batches.numbered([move._replace(step=period.start) for move in moves])
        ledger = replace(self.ledger.followed_by(moves), draft=tuple(draft))
        with self.store.database.transaction():
            batch = self.store.batches.add("step", *period, now, moves, plan.quality)
            self.store.settings.draft = ledger.draft
            self._forget_requests(replan_too=now >= period.start)
            # A stored report must still find its move in the ledger when it is taken in.
            if now - ledger.since > 2 * REPORT_SECONDS and not self.store.feeds.has_waiting_report():
                ledger, dormant = ledger.compacted(now - REPORT_SECONDS)
                self.store.save_compacted(ledger, dormant)
        self.ledger = ledger
        self._log_commit("step committed", batch, moves, plan)
        return batch

    def change_site(self, site: Site, now: Instant, file: str) -> None:
        """Raises `InputRefused`, and changes nothing, if the site conflicts with what is committed."""
        if site.model_dump() == self.ledger.site.model_dump():
            return
        now = max(now, self.store.feeds.last_known())
        if conflicts := conflicts_of(site, self.ledger, now):
            raise InputRefused(Problem("error", file, None, None, conflict) for conflict in conflicts)
        ledger = repair(self.ledger, [Fact(now, site)], now).ledger
        self.store.feeds.add_site(site, now)
        self.ledger = ledger

    def _note_what_is_called_for(self, before: Ledger, result: Repair, facts: Sequence[Fact], now: Instant) -> None:
        after, period_end = result.ledger, self.covered_until or now
        changed = changes(before, after, (news for _, news in facts if not isinstance(news, Site)))
        is_spoilt = bool(result.revoked) or needs_mending(before, after, changed)
        if after.site.planning.replan:
            if is_spoilt or may_improve(before, after, changed, period_end):
                self._replan_soon(now, may_wait=not is_spoilt)
        elif is_spoilt:
            self.store.settings.mend_at = now

    def _store_revocations(self, result: Repair, now: Instant) -> BatchRecord | None:
        if not result.revoked:
            return None
        revocations = self.store.batches.numbered([move.revocation()._replace(step=now) for move in result.revoked])
        self.store.settings.draft = result.ledger.draft
        return self.store.batches.add("revocation", now, self.covered_until or now, now, revocations)

    def _replan(self, now: Instant, start: Instant, seconds: float, may_revoke: bool) -> BatchRecord | None:
        last, start = self.store.batches.last("step"), max(start, self.store.feeds.last_known())
        if last is None or start >= last.period_end:
            self._forget_requests(may_revoke)
            return None
        replanning = Replanning(self.ledger, self.planner, start, last.period_end, seconds)
        if not may_revoke:
            revision = replanning.mended()
        elif self.store.settings.replan_may_wait and self.store.settings.mend_at is None:
            revision = replanning.improved_unless_it_can_wait()
        else:
            revision = replanning.improved()
        period = last.step, last.period_end
        ledger, moves = amendment(self.ledger, revision, start, period, self.store.batches.numbered)
        with self.store.database.transaction():
            quality = revision.plan.quality
            batch = self.store.batches.add("replan", start, last.period_end, now, moves, quality) if moves else None
            self.store.settings.draft = ledger.draft
            self.store.settings.last_replan = LastReplan(now, start)
            self._forget_requests(may_revoke)
        self.ledger = ledger
        if batch:
            self._log_commit("replan committed", batch, moves, revision.plan)
        return batch

    def _replan_soon(self, now: Instant, *, may_wait: bool) -> None:
        """`may_wait`: nothing is spoilt and nobody asked, so the news may be left to the next step."""
        is_first = self.store.settings.replan_at is None
        if is_first:
            self.store.settings.replan_at = now + BURST_SECONDS
        if is_first or not may_wait:
            self.store.settings.replan_may_wait = may_wait

    def _forget_requests(self, replan_too: bool) -> None:
        """A request that came during the search may be about rows that it never saw."""
        with self.store.database.transaction():
            self.store.settings.mend_at = None
            if replan_too and not self._asked_while_planning:
                self.store.settings.replan_at = None

    def _log_commit(self, event: str, batch: BatchRecord, moves: Sequence[Move], plan: Plan) -> None:
        quality, state = plan.quality, self.ledger.state
        if quality.solver != self._solver:
            self._solver = quality.solver
            log.info("solver chosen", solver=quality.solver, reason=quality.solver_reason)
        for warning in quality.warnings:
            log.warning("planning warning", warning=warning)
        departures = [move for move in moves if move.action == "depart"]
        log.info(
            event,
            period=state.site.iso(batch.step),
            moves=batch.moves,
            revoked=batch.revoked,
            teu=sum(state.trains[move.resource].teu for move in departures),
            trains=len(departures),
            gap=round(quality.gap, 4),
            seconds=round(quality.seconds, 1),
            solver=quality.solver,
            outcome=quality.outcome,
        )
