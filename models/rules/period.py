"""R10: what a step commits."""

from collections.abc import Iterable, Mapping

from models.moves import Move
from models.rules.refusal import Refusal
from models.state.state import Box, State
from models.times import Instant


def require_its_period(state: State, move: Move, boxes: list[Box]) -> None:
    if move.start < move.step:
        raise Refusal("R10", "it starts before the period of its step")
    period_end = move.step + state.site.planning.commit_seconds
    if move.start >= period_end:
        truck = state.vehicles[str(move.carrier)] if move.carrier in state.site.truck else None
        if not (truck and truck.cargo and truck.last_step < period_end):
            raise Refusal("R10", "it starts after the period of its step, and ends no truck job begun in it")
    for box in boxes:
        if box.known > move.step:
            raise Refusal("R10", f"{box.id} was not announced until {state.site.iso(box.known)}")


def split_at(moves: Iterable[Move], end: Instant, aboard: Mapping[str, int]) -> tuple[list[Move], list[Move]]:
    """R10: the moves that start before `end` with the rest of the truck jobs begun by then, and the others.

    `aboard` gives, for every truck, how many boxes it has before the first of `moves`.
    """
    cargo = dict(aboard)
    under_way: set[str | None] = set()
    before: list[Move] = []
    beyond: list[Move] = []
    for move in moves:
        truck = move.carrier
        if move.start >= end and truck not in under_way:
            beyond.append(move)
            continue
        before.append(move)
        if truck is not None and truck in cargo:
            cargo[truck] += {"load": 1, "unload": -1}.get(move.action, 0) * len(move.boxes)
            (under_way.add if cargo[truck] else under_way.discard)(truck)
    return before, beyond
