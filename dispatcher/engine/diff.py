"""A revised plan as the moves to publish: what is revoked, and what is new."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dispatcher.engine.notice import with_notice
from dispatcher.engine.replan import boxes_on_trucks
from dispatcher.engine.revision import Revision
from dispatcher.engine.swaps import without_swaps
from models.history.ledger import Ledger
from models.moves import Move, in_order
from models.rules import Refusal
from models.rules.period import split_at
from models.times import Instant

Numbering = Callable[[Sequence[Move]], list[Move]]


class Amendment(NamedTuple):
    """`ledger` is the one after `moves`, which are the revocations and then the new moves."""

    ledger: Ledger
    moves: list[Move]


def with_departures_spared(
    before: Ledger, revision: Revision, first_form: Callable[[Move], Move]
) -> tuple[Ledger, Revision, list[Move]]:
    """With tracking, a departure stands unless the plan adds a box that it never listed. Also returns those changed."""
    planned = {move.resource: move for move in revision.plan.moves if move.action == "depart"}
    relisted = {
        move.id: move._replace(boxes=new.boxes, ordered=move.published_start)
        for move in (revision.revoked if before.site.planning.tracking else ())
        if move.action == "depart" and (new := planned.get(move.resource)) and new.boxes != move.boxes
        if new._replace(boxes=move.boxes) == move.as_draft() and set(new.boxes) <= set(first_form(move).boxes)
    }
    if not relisted:
        return before, revision, []
    return (
        replace(before, moves=tuple(relisted.get(move.id, move) for move in before.moves)),
        replace(revision, revoked=[relisted.get(move.id, move) for move in revision.revoked]),
        list(relisted.values()),
    )


def amendment(
    before: Ledger,
    revision: Revision,
    start: Instant,
    last_period: tuple[Instant, Instant],
    numbered: Numbering,
    cause: str | None,
    withheld: Mapping[Move, Move],
    *,
    gives_notice: bool,
) -> Amendment:
    """A move that the new plan repeats stands, and keeps its id. Raises `Refusal` if a move breaks a rule.

    `cause` is the id of the news that called for the plan. `withheld` has the moves that news has already taken out
    of `before`, each with its unpublished revocation.
    """
    last_step, period_end = last_period
    aboard = boxes_on_trucks(revision.ledger.state)
    planned, open_to_change = revision.plan.moves, [*withheld, *revision.revoked]
    if withheld:
        planned = without_swaps(revision.ledger.state, planned, open_to_change)
    if gives_notice:
        planned = with_notice(revision.ledger.state, planned, {move.as_draft() for move in open_to_change}, start)
    added, draft = split_at(planned, period_end, aboard)
    # If the next period is already published, what falls in it belongs to that period's step.
    in_next_period = set(split_at(added, last_step, aboard)[1]) if start < last_step else set()

    departs = {move.resource: move.start for move in revision.plan.moves if move.action == "depart"}

    def revocation_of(move: Move) -> Move:
        expected = departs.get(move.resource) if move.action == "depart" else None
        if move in withheld:
            return withheld[move]._replace(expected=expected, step=start)
        return move.revocation("replan", cause, expected)._replace(step=start)

    def keeping(repeated: set[Move]) -> Amendment:
        revoked = [move for move in open_to_change if move.as_draft() not in repeated]
        new = [m._replace(step=last_step if m in in_next_period else start) for m in added if m not in repeated]
        moves = numbered([*map(revocation_of, revoked), *new])
        gone = {move.id for move in revoked}
        kept = (move for move in (*before.moves, *withheld) if move.id not in gone)
        standing = in_order([*kept, *moves[len(revoked) :]])
        # The new moves fall among the old ones, so all are replayed as a restart would.
        result = before.replayed(standing)
        if result.refused:
            raise result.refused[0][1]
        return Amendment(replace(before, moves=tuple(standing), state=result.state, draft=tuple(draft)), moves)

    try:
        return keeping({move.as_draft() for move in open_to_change} & set(added))
    except Refusal:
        # Moves that tie in time happen in the order of publishing, which a repeated move may not fit.
        return keeping(set())
