"""The dispatcher's decisions. `run`, `simulate` and `study` all call these, and differ in their clock and adapters.

Each decision is one transaction, and the ledger in memory moves on only after it is stored.
"""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import structlog

from adapters.reading import Reading
from dispatcher.engine.admission.rows import Admission
from dispatcher.engine.diff import amendment, with_departures_spared
from dispatcher.engine.intake import Outcome, take_in
from dispatcher.engine.planner import Planner, window_of
from dispatcher.engine.replan import Replanning, boxes_on_trucks
from dispatcher.engine.site_change import put_in_force
from dispatcher.engine.tracker import Tracker
from dispatcher.engine.triggers import called_for, departures_in_doubt, is_idle
from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from dispatcher.store.settings import LastReplan
from models.history.ledger import Ledger
from models.history.tracking.slack import for_a_repair
from models.moves import Move
from models.planning.plan import Plan
from models.port.site import Site
from models.rules.period import split_at
from models.state.totals import is_delivered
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
        self.lock = threading.RLock()
        """Held while stored rows and the ledger change together. Take it before any transaction."""
        self._tracker = Tracker(store)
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
        with self.lock, self.store.database.transaction():
            admission = Admission(self.ledger.site, self.store, self.ledger)
            reading = admission.admit(reading, arrived)
            admission.messages.save(arrived)
            self.store.feeds.add(reading, source, arrived)
        return reading

    def request_replan(self, now: Instant, *, at_once: bool = False) -> None:
        """`at_once`: without waiting for the rest of a burst."""
        with self.store.database.transaction():
            self._asked_while_planning = True
            self._replan_soon(now, may_wait=False)
            if at_once:
                self.store.settings.replan_at = now

    def next_attention(self) -> Instant | None:
        """When a stored row is next announced, or a replan or repair is due."""
        due = (self.store.feeds.next_announcement(), self.store.settings.replan_at, self.store.settings.mend_at)
        return min((at for at in (*due, self._tracker.next_look(self.ledger)) if at is not None), default=None)

    def replan_if_due(self, now: Instant, start: Instant, seconds: float) -> BatchRecord | None:
        """Between steps: plan again if news or a request has called for that. New moves begin from `start`."""
        settings = self.store.settings
        may_revoke = settings.replan_at is not None and settings.replan_at <= now
        return self._replan(now, start, seconds, may_revoke) if may_revoke or settings.mend_at is not None else None

    def follow_reports(self, now: Instant, *, will_plan: bool = False) -> BatchRecord | None:
        """With tracking: learn the reports announced by now, forecast, and retime or revoke what that calls for."""
        if not self.ledger.site.planning.tracking:
            return None
        store = self.store
        rows, now = store.feeds.waiting(now), max(now, store.feeds.last_known())
        tracked = self._tracker.follow(rows, self.ledger, now)
        with self.lock:
            with store.database.transaction():
                store.feeds.mark_known([], tracked.spent, now)
                warnings = [store.feeds.note(row.number, note) for row, note in tracked.notes]
                store.batches.track(tracked.changed)
                if tracked.reporters != store.settings.reporters:
                    store.settings.reporters = tracked.reporters
                if tracked.revocations:
                    store.settings.mend_at = now
                    store.settings.replan_cause = store.settings.replan_cause or tracked.revocations[0].cause
                    # Before a whole train is given up, other work may make way for it.
                    if self.ledger.site.planning.replan or tracked.loses_a_train:
                        store.settings.replan_at, store.settings.replan_may_wait = now, False
                amendments = [*tracked.revocations, *tracked.retimings]
                batch = self._store_amendments(tracked.ledger, amendments, now, will_plan)
            self.ledger = tracked.ledger
        self._tracker.has_stored(now)
        for warning in warnings:
            log.warning("row not fully applied", problem=str(warning))
        if batch:
            log.info("moves late", at=self.ledger.site.iso(now), revoked=batch.revoked, retimed=len(tracked.retimings))
        return batch

    def apply_new_rows(self, now: Instant, *, will_plan: bool = False) -> BatchRecord | None:
        """Learn the rows announced by now, and revoke the moves that they make impossible.

        `will_plan`: `replan_if_due` and `release_withheld` follow at once, so a departure can wait for their word.
        """
        self._asked_while_planning = False
        rows = [row for row in self.store.feeds.waiting(now) if not self._tracker.awaits(row, self.ledger.site)]
        if not rows:
            return None
        now = max(now, self.store.feeds.last_known())
        news = take_in(rows, self.store, self.ledger, now)
        with self.lock:
            with self.store.database.transaction():
                self.store.feeds.mark_known(news.taken, news.void, now)
                if news.site:
                    self.store.feeds.add_site(news.site, now)
                warnings = [self.store.feeds.note(row.number, note) for row, note in news.notes]
                self._note_what_is_called_for(news, now)
                self.store.batches.track(news.lightened)
                batch = self._store_amendments(news.after, news.revocations, now, will_plan)
            self.ledger = news.after
        for warning in warnings:
            log.warning("row not fully applied", problem=str(warning))
        if batch:
            log.warning("moves revoked", at=self.ledger.site.iso(now), revoked=batch.revoked)
        return batch

    def release_withheld(self, now: Instant) -> BatchRecord | None:
        """Publish the revocations that waited for a plan which has not come."""
        if not (withheld := self.store.settings.withheld):
            return None
        with self.store.database.transaction():
            self.store.settings.withheld = ()
            moves, step = self._numbered(withheld), withheld[0].step
            return self.store.batches.add("revocation", step, self.covered_until or now, now, moves)

    def plan_step(self, period: Period, seconds: float) -> Plan:
        return self._informed_planner().plan(window_of(self.ledger, *period), seconds)

    def commit_step(self, period: Period, plan: Plan, now: Instant) -> BatchRecord:
        """`plan` is from `plan_step`, with nothing taken in since."""
        moves, draft = split_at(plan.moves, period.end, boxes_on_trucks(self.ledger.state))
        moves = self._numbered([move._replace(step=period.start) for move in moves])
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
        """Raises `InputRefused`, and changes nothing, if the site would leave a stored row without a place."""
        with self.lock:
            self.ledger = put_in_force(site, self.store, self.ledger, max(now, self.store.feeds.last_known()), file)

    def _informed_planner(self, *, is_a_repair: bool = False) -> Planner:
        if not self.ledger.site.planning.tracking:
            return self.planner
        learnt = self._tracker.learn(self.ledger)
        return replace(self.planner, durations=for_a_repair(learnt) if is_a_repair else learnt)

    def _numbered(self, moves: Sequence[Move]) -> list[Move]:
        edition = self.ledger.state.edition
        return self.store.batches.numbered([move if move.revokes else move._replace(edition=edition) for move in moves])

    def _note_what_is_called_for(self, news: Outcome, now: Instant) -> None:
        settings = self.store.settings
        call = called_for(news, now, self.covered_until or now, is_live=settings.mode == "service")
        if call.replan:
            self._replan_soon(now, may_wait=call.may_wait)
        if call.repair:
            settings.mend_at = now
        if news.changed and settings.replan_cause is None and (settings.mend_at or settings.replan_at):
            causes = (move.cause for move in news.revocations if move.cause)
            settings.replan_cause = next(causes, (news.taken_back or news.changed)[0].id)

    def _store_amendments(
        self, after: Ledger, moves: Sequence[Move], now: Instant, will_plan: bool
    ) -> BatchRecord | None:
        """`moves` revoke or retime those of the ledger, and leave `after`."""
        settings, moves = self.store.settings, [move._replace(step=now) for move in moves]
        if any(move.revokes for move in moves):
            settings.draft = after.draft
        in_doubt = departures_in_doubt(self.ledger, after, moves, now) if moves and will_plan else set()
        if in_doubt:
            settings.withheld = (*settings.withheld, *(move for move in moves if move.revokes in in_doubt))
            self.store.batches.set_standing(in_doubt, stands=False)
            if settings.replan_at is not None:
                settings.replan_at = now
        certain = self._numbered([move for move in moves if move.revokes not in in_doubt])
        return self.store.batches.add("revocation", now, self.covered_until or now, now, certain) if certain else None

    def _replan(self, now: Instant, start: Instant, seconds: float, may_revoke: bool) -> BatchRecord | None:
        last, start = self.store.batches.last("step"), max(start, self.store.feeds.last_known())
        if last is None or start >= last.period_end:
            self._forget_requests(may_revoke)
            return None
        replanning = Replanning(self.ledger, self._informed_planner(is_a_repair=True), start, last.period_end, seconds)
        if not may_revoke:
            revision = replanning.repaired()
        elif self.store.settings.replan_may_wait and self.store.settings.mend_at is None:
            revision = replanning.improved_unless_it_can_wait()
        else:
            revision = replanning.improved()
        period = last.step, last.period_end
        cause, batches = self.store.settings.replan_cause, self.store.batches
        withheld = {m: why for why in self.store.settings.withheld if (m := batches.move(str(why.revokes)))}
        before, revision, relisted = with_departures_spared(self.ledger, revision, batches.first_form)
        # On the real clock, a port with nothing left to do is waiting for its work.
        is_waiting = self.store.settings.mode == "service" and not before.draft and is_idle(before, now)
        ledger, moves = amendment(
            before, revision, start, period, self._numbered, cause, withheld, gives_notice=not is_waiting
        )
        gain = _teu_gained(self.ledger, ledger, moves) if moves else None
        with self.store.database.transaction():
            batches.set_standing((move.id for move in withheld), stands=True)
            batches.track(relisted)
            self.store.settings.withheld = ()
            quality = replace(revision.plan.quality, cause=cause, gained_teu=gain)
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
            if self.store.settings.replan_at is None:
                self.store.settings.replan_cause = None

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


def _teu_gained(before: Ledger, after: Ledger, moves: Sequence[Move]) -> int:
    """Only the boxes of `moves` count: what changes in the draft alone, the next step would have done too."""
    names = {name for move in moves for name in move.boxes}

    def delivered(ledger: Ledger) -> int:
        state = ledger.drafted[1]
        return sum(box.teu for box in filter(None, map(state.boxes.get, names)) if is_delivered(state, box))

    return delivered(after) - delivered(before)
