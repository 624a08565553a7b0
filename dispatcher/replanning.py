"""Planning again inside a period that is already committed."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatcher.planner import Planner, window_of
from models.ledger import Ledger
from models.moves import Move, in_order
from models.planning.plan import Plan, split_at
from models.repair import repair
from models.state import Stage, State
from models.times import Instant, seconds_up


class Revision(NamedTuple):
    """`plan` follows on `ledger`, which is without the moves in `revoked`."""

    ledger: Ledger
    revoked: list[Move]
    plan: Plan

    def gains_on(self, other: "Revision") -> bool:
        """A driver has been told, so saving working minutes is no gain."""
        ours, theirs = self.plan.merit, other.plan.merit
        return (ours.worth, ours.unstranded) > (theirs.worth, theirs.unstranded)


class Replanning:
    """The ways to plan on from `start`, all within `seconds`."""

    def __init__(self, ledger: Ledger, planner: Planner, start: Instant, period_end: Instant, seconds: float) -> None:
        self._ledger, self._planner, self._start, self._period_end = ledger, planner, start, period_end
        self._deadline = time.monotonic() + seconds
        thaw = start + seconds_up(ledger.site.planning.freeze_minutes)
        aboard = dict.fromkeys(ledger.site.truck, 0) | boxes_on_trucks(ledger.base)
        self._loose = split_at(ledger.moves, thaw, aboard)[1]

    def mended(self, share: float = 0.7) -> Revision:
        """Plan around the committed moves. A box is not lifted onto a train only to be lifted off again, though."""
        around = self._without([], share)
        given_up = {move.resource for move in around.plan.moves if move.action == "cancel"}
        futile = [move for move in self._loose if move.action == "load" and move.vehicle in given_up]
        return self._without(futile, share, around.plan.moves) if futile else around

    def improved(self) -> Revision:
        """Plan afresh beyond the freeze too. If that gains, revoke no more than the gain needs."""
        if not self._loose:
            return self.mended(1)
        around = self.mended(1 / 3)
        afresh = self._without(self._loose, 1 / 2, self._useful_part(around))
        if not afresh.gains_on(around):
            return around
        # The gain may be luck in the draft, or need only that a train waits for more boxes, or that cranes change.
        departures = [move for move in self._loose if move.action == "depart"]
        cranes = [move for move in self._loose if move.carrier not in self._ledger.site.vehicle]
        choices = [moves for moves in dict.fromkeys(map(tuple, ([], departures, cranes))) if list(moves) != self._loose]
        for tried, unwanted in enumerate(choices):
            if time.monotonic() >= self._deadline:
                break
            milder = self._without(unwanted, 1 / (len(choices) - tried), afresh.plan.moves)
            if not afresh.gains_on(milder):
                return milder
        return afresh

    def _without(self, unwanted: Sequence[Move], share: float, draft: Sequence[Move] | None = None) -> Revision:
        """`share` is of the time that is left. The planner sets out from `draft`."""
        ledger, revoked, _ = repair(self._ledger, [], self._start, unwanted)
        window = window_of(ledger, self._start, self._period_end)
        if draft is not None:
            window = replace(window, draft=tuple(draft))
        seconds = max(self._deadline - time.monotonic(), 0) * share
        return Revision(ledger, revoked, self._planner.plan(window, seconds))

    def _useful_part(self, around: Revision) -> list[Move]:
        """The loose moves and the plan around them, less what takes a box from its quay to no train."""
        gone = {move.id for move in around.revoked}
        moves = in_order([*(move.as_draft() for move in self._loose if move.id not in gone), *around.plan.moves])
        sent = {box for move in moves if move.action == "depart" for box in move.boxes}
        boxes = self._ledger.state.boxes
        lifted = (box for move in self._loose if move.resource.endswith("/stack") for box in move.boxes)
        idle = {box for box in lifted if box not in sent and boxes[box].stage is not Stage.GONE}
        return [move for move in moves if idle.isdisjoint(move.boxes)]


def boxes_on_trucks(state: State) -> dict[str, int]:
    return {truck: len(state.vehicles[truck].cargo) for truck in state.site.truck}
