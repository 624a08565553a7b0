"""Committed moves that are still possible, and that news has left with no purpose."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from dispatcher.engine.revision import Revision
from models.moves import Move
from models.state.state import Stage


def needless_moves(around: Revision, loose: Sequence[Move]) -> list[Move]:
    """Of the `loose` moves, which `around` has kept.

    A trip in the midst of a vehicle's list stays, since the moves after it need the vehicle where it ends.
    """
    given_up = {move.resource for move in around.plan.moves if move.action == "cancel"}
    found = [move for move in loose if move.action == "load" and move.vehicle in given_up]
    going = {box for move in loose for box in move.boxes if around.outcome.boxes[box].stage is Stage.GONE}
    lists: dict[str, list[Move]] = defaultdict(list)
    for move in loose:
        if move.carrier in around.ledger.site.vehicle:
            lists[move.carrier].append(move)
    for name, moves in lists.items():
        last = _last_trips_in_vain(moves, going)
        if any(move.boxes for move in last) or (last and not _is_on_its_way(around, name, last[-1].target)):
            found += last
    withdrawn = set(found)
    going.update(box for move in loose if move.action != "transfer" and move not in withdrawn for box in move.boxes)
    return found + [move for move in loose if move.action == "transfer" and going.isdisjoint(move.boxes)]


def _last_trips_in_vain(moves: Sequence[Move], going: set[str]) -> Sequence[Move]:
    """The end of one vehicle's list that serves no box which is `going`. It unloads only what it has loaded."""
    first, aboard = len(moves), set[str]()
    for index, move in reversed(list(enumerate(moves))):
        if not going.isdisjoint(move.boxes):
            break
        aboard = aboard - set(move.boxes) if move.action == "load" else aboard | set(move.boxes)
        first = first if aboard else index
    return moves[first:]


def _is_on_its_way(around: Revision, vehicle: str, place: str) -> bool:
    """Whether an empty vehicle that reaches `place` is home, has work there, or has lost no work by the news."""

    def next_move(moves: Iterable[Move]) -> Move | None:
        return next((move for move in moves if move.carrier == vehicle), None)

    ledger, planned = around.ledger, next_move(around.plan.moves)
    if ledger.site.vehicle[vehicle].returns and ledger.site.vehicle[vehicle].start == place:
        return True
    return planned is not None and (planned.kind == "crane" or next_move(ledger.draft) in ledger.drafted[0])
