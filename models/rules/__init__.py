"""R1-R10 and the events: apply a move to a state, or say why not."""

from collections.abc import Iterable

from models.moves import Move
from models.rules.checks import check
from models.rules.effects import carry_out
from models.rules.refusal import Refusal
from models.state.state import State

__all__ = ["Refusal", "after", "apply", "carry_out", "check", "try_apply"]


def apply(state: State, move: Move) -> None:
    """Advance the state by one move. A move that breaks a rule raises `Refusal` and changes nothing."""
    check(state, move)
    carry_out(state, move)


def try_apply(state: State, move: Move) -> bool:
    try:
        apply(state, move)
    except Refusal:
        return False
    return True


def after(state: State, moves: Iterable[Move]) -> State:
    """A copy of the state once these moves, which are in order, are made."""
    result = state.copy()
    for move in moves:
        apply(result, move)
    return result
