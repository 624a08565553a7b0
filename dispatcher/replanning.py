"""Planning again inside a period that is already committed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatcher.planner import Planner, window_of
from models.ledger import Ledger
from models.moves import Move
from models.planning.plan import Plan, split_at
from models.repair import repair
from models.state import State
from models.times import Instant, seconds_up


class Revision(NamedTuple):
    """`plan` follows on `ledger`, which is without the moves in `revoked`."""

    ledger: Ledger
    revoked: list[Move]
    plan: Plan


def revise(
    ledger: Ledger, planner: Planner, start: Instant, period_end: Instant, seconds: float, *, may_revoke: bool
) -> Revision:
    """Plan around the committed moves. If `may_revoke`, also plan afresh beyond the freeze, for a gain."""

    def without(unwanted: Sequence[Move]) -> Revision:
        left, revoked, _ = repair(ledger, [], start, unwanted) if unwanted else (ledger, [], [])
        return Revision(left, revoked, planner.plan(window_of(left, start, period_end), seconds / (2 + may_revoke)))

    around = without([])
    loose = _beyond_the_freeze(ledger, start)
    given_up = {move.resource for move in around.plan.moves if move.action == "cancel"}
    # A box should not be lifted onto a train only to be lifted off again.
    if futile := [move for move in loose if move.action == "load" and move.vehicle in given_up]:
        around = without(futile)
    if may_revoke and loose:
        afresh = without(loose)
        if _gains(afresh, around):
            return afresh
    return around


def _gains(one: Revision, other: Revision) -> bool:
    """A driver has been told, so saving working minutes is not enough."""
    return (one.plan.merit.worth, one.plan.merit.unstranded) > (other.plan.merit.worth, other.plan.merit.unstranded)


def _beyond_the_freeze(ledger: Ledger, now: Instant) -> list[Move]:
    thaw = now + seconds_up(ledger.site.planning.freeze_minutes)
    return split_at(ledger.moves, thaw, dict.fromkeys(ledger.site.truck, 0) | boxes_on_trucks(ledger.base))[1]


def boxes_on_trucks(state: State) -> dict[str, int]:
    return {truck: len(state.vehicles[truck].cargo) for truck in state.site.truck}


def unchanged_aside(revision: Revision, added: list[Move]) -> tuple[Ledger, list[Move], list[Move]]:
    """A move that the new plan repeats keeps its id: the ledger with those, what is revoked, and what is new."""
    repeated = {move.as_draft() for move in revision.revoked} & set(added)
    kept = [move for move in revision.revoked if move.as_draft() in repeated]
    return (
        replace(revision.ledger, moves=(*revision.ledger.moves, *kept)),
        [move for move in revision.revoked if move.as_draft() not in repeated],
        [move for move in added if move not in repeated],
    )
