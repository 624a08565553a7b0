"""The only gate for a move."""

from collections.abc import Iterable

from models.moves import Move
from models.rules import boxes, period, terminals, trains, vehicles
from models.rules.effects import carry_out
from models.rules.refusal import Refusal
from models.state.state import State
from models.times import EPOCH

_KIND_OF_ACTION = {
    "transfer": "crane",
    "load": "crane",
    "unload": "crane",
    "drive": "truck",
    "shuttle": "train",
    "depart": "train",
    "cancel": "train",
}


def check(state: State, move: Move) -> None:
    """Raise `Refusal` for the first rule that the move breaks."""
    _require_form(state, move)
    cargo = boxes.ready_boxes(state, move)
    if move.action == "transfer":
        terminals.check_transfer(state, move, cargo)
    elif move.action in ("drive", "shuttle"):
        vehicles.check_travel(state, move)
    elif move.action == "depart":
        trains.check_departure(state, move, cargo)
    elif move.action == "cancel":
        trains.check_cancel(state, move)
    elif move.vehicle in state.site.truck:
        terminals.check_truck_handling(state, move, cargo)
    else:
        terminals.check_lift(state, move, cargo)
    if move.action == "unload":
        boxes.require_access(state, move, cargo)
    boxes.require_wanted(state, move, cargo)
    # A delay alone undoes no move: its crew works over, and its period may have ended.
    is_as_planned = move.ordered is None
    if state.site.hours and is_as_planned:
        terminals.require_open(state, move)
        vehicles.require_on_duty(state, move)
    if state.events or state.postponed:
        _require_no_outage(state, move)
        boxes.require_no_hold(state, move, cargo)
    if move.step != EPOCH and is_as_planned:
        period.require_its_period(state, move, cargo)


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


def _require_form(state: State, move: Move) -> None:
    if _KIND_OF_ACTION.get(move.action) != move.kind:
        raise Refusal("form", f"there is no move called {move.kind} {move.action}")
    if move.end < move.start:
        raise Refusal("form", "it ends before it starts")
    if move.source not in state.site.terminal:
        raise Refusal("form", f"{move.source} is not a terminal")
    if (move.kind == "crane" or move.action == "cancel") and move.target != move.source:
        raise Refusal("form", f"a {move.action} stays at one terminal")
    if move.kind == "crane" and not move.boxes:
        raise Refusal("form", "it names no box")
    if (move.vehicle is None) == (move.action in ("load", "unload")):
        raise Refusal("form", "a load or unload names a vehicle, and no other move does")
    if len(set(move.boxes)) < len(move.boxes):
        raise Refusal("form", "it names a box twice")


def _require_no_outage(state: State, move: Move) -> None:
    for target in (move.resource, move.vehicle, move.source, None if move.action == "depart" else move.target):
        if target and state.disruptions.is_out(target, move.start, move.end):
            raise Refusal("outage", f"{target} is out of service")
