"""R3, R4, R5, R11 and R12: what a terminal's stack, gate and rail cranes can do."""

from bisect import bisect_left, bisect_right

from models.calendar import most_at_once
from models.moves import Move
from models.port.terminals import Terminal
from models.rules import trains, vehicles
from models.rules.boxes import require_place
from models.rules.refusal import Refusal
from models.state.state import Box, Stage, State
from models.times import EPOCH


def check_transfer(state: State, move: Move, boxes: list[Box]) -> None:
    """R4: a transfer needs `transfer_minutes`, and takes them."""
    terminal = state.site.terminal[move.source]
    if terminal.transfer_minutes is None:
        raise Refusal("R4", f"{terminal.id} has no transfer_minutes")
    _require_stack(move, terminal, "R4")
    vehicles.require_duration(move, terminal.transfer_minutes, "R4")
    require_place(boxes, terminal.id, Stage.QUAY)


def check_truck_handling(state: State, move: Move, boxes: list[Box]) -> None:
    """R3: a truck loads at a quay or in a yard, and each load or unload takes the handling time."""
    terminal, truck = state.site.terminal[move.source], str(move.vehicle)
    _require_stack(move, terminal, "R3")
    vehicles.stationary(state, move, truck, alone=True)
    vehicles.require_duration(move, terminal.truck_handling_minutes, "R3")
    if move.action == "load":
        require_place(boxes, terminal.id, Stage.QUAY, Stage.YARD)
        vehicles.check_loading(state, move, boxes)
    else:
        require_place(boxes, truck, Stage.ABOARD)
    _require_a_lane(state, move, terminal)


def check_lift(state: State, move: Move, boxes: list[Box]) -> None:
    """R5: a rail crane lifts one box at a time, between its yard and a train or shuttle that stands there."""
    terminal, wagon = state.site.terminal[move.source], str(move.vehicle)
    if state.site.crane_yard.get(move.resource) != terminal.id:
        raise Refusal("R5", f"{move.resource} is not a rail crane of {terminal.id}")
    if len(boxes) != 1:
        raise Refusal("R5", "a rail crane lifts one box at a time")
    vehicles.require_duration(move, terminal.lift_minutes, "R5")
    busy = state.lifts.get(move.resource, [])
    before = bisect_left(busy, (move.end, EPOCH))
    if before and busy[before - 1][1] > move.start:
        raise Refusal("R2", f"{move.resource} is busy until {state.site.iso(busy[before - 1][1])}")
    if move.action == "unload":
        require_place(boxes, wagon, Stage.ABOARD)
    elif boxes[0].stage is Stage.ABOARD:
        raise Refusal("R5", f"{boxes[0].id} is aboard {boxes[0].at}, and must pass through the yard")
    else:
        require_place(boxes, terminal.id, Stage.YARD)
    if wagon in state.site.shuttle:
        vehicles.stationary(state, move, wagon, alone=False)
        if move.action == "load":
            vehicles.check_loading(state, move, boxes)
    elif move.action == "load":
        trains.check_boarding(state, move, boxes[0])
    else:
        trains.check_unloading(state, move)


def require_open(state: State, move: Move) -> None:
    """R11: a terminal's crane moves lie within one spell of its hours."""
    hours = state.site.hours.get(move.source) if move.kind == "crane" else None
    if hours and not hours.hold(move.start, move.end):
        raise Refusal("R11", f"{move.source} is closed")


def _require_a_lane(state: State, move: Move, terminal: Terminal) -> None:
    """R12: a terminal handles no more trucks at once than it has lanes."""
    if terminal.truck_lanes is None:
        return
    handlings = state.handlings.get(terminal.id, [])
    unfinished = handlings[bisect_right(handlings, move.start, key=lambda span: span[1]) :]
    if (
        len(unfinished) >= terminal.truck_lanes
        and most_at_once(unfinished, (move.start, move.end)) >= terminal.truck_lanes
    ):
        raise Refusal("R12", f"{terminal.id} has no free lane: it handles {terminal.truck_lanes} at once")


def _require_stack(move: Move, terminal: Terminal, rule: str) -> None:
    if move.resource != terminal.stack:
        raise Refusal(rule, f"its resource is {terminal.stack}, not {move.resource}")
