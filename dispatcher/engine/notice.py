"""A crew that gets a new order needs a few minutes to read it. It has them wherever the plan can spare them."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from models import rules
from models.calendar import ALWAYS_OPEN, Calendar
from models.history.tracking.order import Queue, turn_of
from models.moves import Move, in_order
from models.state.state import State
from models.times import EPOCH, MINUTE, Instant

_NOTICE_SECONDS = 5 * MINUTE
_MOST_TRIES = 20
"""Each checks the whole plan."""


def with_notice(state: State, moves: Sequence[Move], told: Collection[Move], start: Instant) -> tuple[Move, ...]:
    """The same deliveries. `told` are the orders that crews have already: where the plan repeats one, it stays put."""
    soonest = min(start + _NOTICE_SECONDS, state.site.planning.thaw(start))
    sudden: dict[str, set[Move]] = defaultdict(set)
    for move in moves:
        if move.start < soonest and move.action != "depart" and move not in told:
            sudden[move.carrier or move.resource].add(move)
    totals = rules.after(state, moves).totals if sudden else None
    # All crews at once; or else one by one, so that an urgent job costs no other crew its notice.
    for these in [set().union(*sudden.values()), *list(sudden.values())[:_MOST_TRIES]]:
        if these.isdisjoint(moves):
            continue
        later = _put_off(state, moves, these, soonest, told)
        try:
            if rules.after(state, later).totals == totals:
                moves = later
        except rules.Refusal:
            continue
    return tuple(moves)


def _put_off(
    state: State, moves: Sequence[Move], these: set[Move], soonest: Instant, told: Collection[Move]
) -> list[Move]:
    """With all that waits for them."""
    free: dict[Queue, Instant] = {}
    result = []
    for move in moves:
        turn, seconds = turn_of(state.site, move), move.end - move.start
        crane = [("crane", move.resource)] if move.resource in state.site.crane_yard else []
        start = max(move.start, soonest * (move in these), *(free.get(q, EPOCH) for q in (*turn.waits_for, *crane)))
        if start > move.start and move.action != "depart" and move not in told:
            committed = Calendar.closed_in(state.lifts.get(move.resource, ())) if crane else ALWAYS_OPEN
            start = committed.earliest(start, seconds)
            move = move._replace(start=start, end=start + seconds)
        free |= {queue: max(free.get(queue, EPOCH), move.end) for queue in (*turn.holds, *crane)}
        result.append(move)
    return in_order(result)
