"""Undoing a new plan's swaps of equal boxes and equal cranes, so that the orders which crews have can stand."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from models import rules
from models.calendar import Span
from models.moves import Move
from models.state.state import State


def without_swaps(state: State, moves: Sequence[Move], revoked: Sequence[Move]) -> tuple[Move, ...]:
    """`moves` follow on `state`. The result does the same work at the same times, and repeats more of `revoked`."""
    orders = [move.as_draft() for move in revoked]
    names = _box_names(state, moves, orders)
    renamed = [move._replace(boxes=tuple(names.get(box, box) for box in move.boxes)) for move in moves]
    in_their_order = {_sorted(move): move for move in orders}
    for trial in (_on_their_cranes(state, renamed, orders), renamed):
        result = tuple(in_their_order.get(_sorted(move), move) for move in trial)
        try:
            rules.after(state, result)
        except rules.Refusal:
            continue  # Such as a crane that is out: it is not equal to the others after all.
        return result
    return tuple(moves)


def _sorted(move: Move) -> Move:
    return move._replace(boxes=tuple(sorted(move.boxes)))


def _on_any_crane(state: State, move: Move) -> Move:
    return move._replace(resource="") if move.resource in state.site.crane_yard else move


def _box_names(state: State, moves: Sequence[Move], orders: Sequence[Move]) -> dict[str, str]:
    """A permutation of equal boxes. The pairs that share most moves come first."""
    kinds = {
        box.id: (box._replace(id="", number=0), state.task_of(box).cancelled)
        for box in filter(None, map(state.boxes.get, dict.fromkeys(box for move in orders for box in move.boxes)))
    }
    ordered: dict[Move, list[str]] = defaultdict(list)
    for move in orders:
        ordered[_on_any_crane(state, move)._replace(boxes=())] += move.boxes
    shared: Counter[tuple[str, str]] = Counter()
    for move in moves:
        if earlier := ordered.get(_on_any_crane(state, move)._replace(boxes=())):
            for box in map(state.boxes.__getitem__, move.boxes):
                kind = box._replace(id="", number=0), state.task_of(box).cancelled
                shared.update((box.id, old) for old in earlier if kinds.get(old) == kind)
    names: dict[str, str] = {}
    given: dict[str, str] = {}
    for new, old in sorted(shared, key=lambda pair: (-shared[pair], pair[0] != pair[1])):
        if new not in names and old not in given:
            names[new], given[old] = old, new
    # A box whose name was taken gets the one that is left free at the start of that chain.
    for old in [old for old in given if old not in names]:
        free = old
        while free in given:
            free = given[free]
        names[old] = free
    return names


def _on_their_cranes(state: State, moves: Sequence[Move], orders: Sequence[Move]) -> list[Move]:
    """A lift that was ordered goes back to its crane. Any other takes a free one, its own first."""
    site = state.site
    told = {_on_any_crane(state, move): move for move in orders if move.resource in site.crane_yard}
    busy: dict[str, list[Span]] = defaultdict(list, {crane: list(spans) for crane, spans in state.lifts.items()})
    for move in filter(None, (told.get(_on_any_crane(state, move)) for move in moves)):
        busy[move.resource].append((move.start, move.end))

    def placed(move: Move) -> Move:
        if move.resource not in site.crane_yard:
            return move
        if order := told.get(_on_any_crane(state, move)):
            return order
        cranes = (move.resource, *site.terminal[move.source].cranes)
        free = (crane for crane in cranes if all(end <= move.start or move.end <= start for start, end in busy[crane]))
        crane = next(free, move.resource)
        busy[crane].append((move.start, move.end))
        return move._replace(resource=crane)

    return list(map(placed, moves))
