"""Planning again inside a period that is already committed."""

import time
from collections.abc import Sequence
from dataclasses import replace

from dispatcher.engine.needless import needless_moves
from dispatcher.engine.planner import Planner, window_of
from dispatcher.engine.revision import REVOCATION_TEU, Gain, Revision
from dispatcher.engine.swaps import without_swaps
from models.history.ledger import Ledger
from models.history.revoke import repair
from models.moves import Move, in_order
from models.rules.period import split_at
from models.state.state import Stage, State
from models.times import Instant

_BOUND_SECONDS = 2
"""The most that a repair, which crews are waiting for, spends on proving its gap."""
_MILD_SHARE = 0.1
"""A revision that reaches the whole gain, and revokes so small a share of the moves, ends the search."""


class Replanning:
    """The ways to plan on from `start`, all within `seconds`."""

    def __init__(self, ledger: Ledger, planner: Planner, start: Instant, period_end: Instant, seconds: float) -> None:
        self._ledger, self._planner, self._start, self._period_end = ledger, planner, start, period_end
        self._began = time.monotonic()
        self._deadline = self._began + seconds
        aboard = dict.fromkeys(ledger.site.truck, 0) | boxes_on_trucks(ledger.base)
        self._loose = split_at(ledger.moves, ledger.site.planning.thaw(start), aboard)[1]

    def repaired(self) -> Revision:
        """Fill the place of what news has revoked, and leave the rest."""
        around = self._mended(0.7)
        if not self._loose:
            return around
        thawed = window_of(repair(self._ledger, [], self._start, self._loose).ledger, self._start, self._period_end)
        seconds = min(self._seconds_left / 2, _BOUND_SECONDS)
        return self._reported(around, self._planner.bound(thawed, around.plan.quality.objective, seconds))

    def _reported(self, revision: Revision, bound: float) -> Revision:
        """`bound` covers every plan that keeps only the frozen moves. The revision's own assumes that more stand."""
        quality = revision.plan.quality
        bound, outcome = max(bound, quality.objective), quality.outcome
        if outcome != "fallback" and bound <= quality.objective:
            outcome = "optimal"
        elif outcome == "optimal":
            outcome = "stalled"
        quality = replace(quality, bound=bound, outcome=outcome, seconds=round(time.monotonic() - self._began, 3))
        return replace(revision, plan=replace(revision.plan, quality=quality))

    def _mended(self, share: float) -> Revision:
        """Plan around the committed moves, less those that have lost their purpose."""
        # Tracking has kept these departures though they lost a box, and another lift may yet fill its place.
        lightened = [move for move in self._loose if move.action == "depart" and move.ordered is not None]
        around = self._without(lightened, share)
        if not (needless := needless_moves(around, self._loose)):
            return around
        leaner = self._without([*lightened, *needless], share, around.plan.moves)
        return around if around.gains_on(leaner) else leaner

    def improved(self) -> Revision:
        """Plan afresh beyond the freeze too. Each move that is revoked has a price, which the gain must pay."""
        if not self._loose:
            return self._mended(1)
        around = self._mended(1 / 3)
        idle = self._boxes_moved_in_vain(around)
        kept = set(self._loose) - set(around.revoked)
        draft = in_order([*(move.as_draft() for move in self._loose if move in kept), *around.plan.moves])
        afresh = self._without(self._loose, 1 / 2, [move for move in draft if idle.isdisjoint(move.boxes)])
        return self._reported(self._most_worthwhile(around, afresh, idle), afresh.plan.quality.bound)

    def _most_worthwhile(self, around: Revision, afresh: Revision, idle: set[str]) -> Revision:
        """The revision that gains most on `around`, less the price of what it revokes."""
        if not afresh.gains_on(around):
            return around

        def profit(revision: Revision) -> Gain:
            return revision.gain_over(around).less(revision.price - around.price)

        in_reach = afresh.gain_over(around)
        best, most = max((around, Gain()), (afresh, profit(afresh)), key=lambda pair: pair[1])
        choices = self._milder_choices(idle, _rerouted(around, afresh))
        for tried, unwanted in enumerate(choices):
            if not self._seconds_left:
                break
            if unwanted and in_reach.less(REVOCATION_TEU - around.price) <= most:
                continue
            milder = self._without(unwanted, (1 if unwanted else 1 / 2) / (len(choices) - tried), afresh.plan.moves)
            if milder.gains_on(around) and (found := profit(milder)) > most:
                best, most = milder, found
            if not afresh.gains_on(milder) and milder.price <= REVOCATION_TEU * len(self._loose) * _MILD_SHARE:
                break
        return best

    def improved_unless_it_can_wait(self) -> Revision:
        """If the next step can do as well, only the draft changes: that step will know more, and choose better."""
        now = window_of(self._ledger, self._start, self._period_end)
        waiting = self.left_to_the_next_step(1 / 4)
        sent = {box for move in waiting.plan.moves if move.action == "depart" for box in move.boxes}
        if all(box.id in sent for box in now.boxes):
            return waiting
        at_once = self.improved()
        is_worth_it = not at_once.price or at_once.gain_over(waiting).less(at_once.price) > Gain()
        return at_once if at_once.gains_on(waiting) and is_worth_it else waiting

    def left_to_the_next_step(self, share: float = 1) -> Revision:
        """No move is revoked, and none is added before the period ends."""
        now = window_of(self._ledger, self._start, self._period_end)
        later = window_of(self._ledger, self._period_end, self._period_end)
        later = replace(later, horizon_end=max(now.horizon_end, later.start))
        plan = self._planner.plan(later, self._seconds_left * share)
        meanwhile = now.worth_sent(now.state) - later.worth_sent(later.state)
        score = replace(plan.score, delivered=round(plan.score.delivered + meanwhile, 6))
        return Revision(self._ledger, [], replace(plan, score=score))

    @property
    def _seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def _milder_choices(self, idle: set[str], rerouted: set[str]) -> list[tuple[Move, ...]]:
        """Parts of the loose moves that may be enough to revoke. None at all is, if the gain was luck in the draft."""
        loose, vehicles = self._loose, self._ledger.site.vehicle
        departures = tuple(move for move in loose if move.action == "depart")
        in_vain = tuple(move for move in loose if move.action == "depart" or not idle.isdisjoint(move.boxes))
        not_the_fleets = tuple(move for move in loose if move.carrier not in vehicles)
        astray = tuple(move for move in loose if move.action == "depart" or not rerouted.isdisjoint(move.boxes))
        trucks = tuple(move for move in loose if move.action == "depart" or move.carrier in self._ledger.site.truck)
        parts = dict.fromkeys([(), departures, in_vain, trucks, astray, not_the_fleets])
        return sorted((part for part in parts if len(part) < len(loose)), key=len)

    def _without(self, unwanted: Sequence[Move], share: float, draft: Sequence[Move] | None = None) -> Revision:
        """`share` is of the time that is left. The planner sets out from `draft`."""
        ledger, revoked, _ = repair(self._ledger, [], self._start, unwanted)
        window = window_of(ledger, self._start, self._period_end)
        if draft is not None:
            window = replace(window, draft=tuple(draft))
        plan = self._planner.plan(window, self._seconds_left * share)
        if revoked:
            plan = replace(plan, moves=without_swaps(ledger.state, plan.moves, revoked))
        return Revision(ledger, revoked, plan)

    def _boxes_moved_in_vain(self, around: Revision) -> set[str]:
        """Those that a loose move takes from their quay, and that then go nowhere."""
        from_quays = (m for m in self._loose if m.action != "unload" and m.resource.endswith("/stack"))
        return {box for move in from_quays for box in move.boxes if around.outcome.boxes[box].stage is not Stage.GONE}


def _rerouted(one: Revision, other: Revision) -> set[str]:
    """The boxes that the two do not send on the same train."""

    def seats(revision: Revision) -> set[tuple[str, str]]:
        moves = (*revision.ledger.moves, *revision.plan.moves)
        return {(box, move.resource) for move in moves if move.action == "depart" for box in move.boxes}

    return {box for box, _ in seats(one) ^ seats(other)}


def boxes_on_trucks(state: State) -> dict[str, int]:
    return {truck: len(state.vehicles[truck].cargo) for truck in state.site.truck}
