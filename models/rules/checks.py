"""Whether a move may be made from a state."""

from bisect import bisect_left

from models.moves import Move
from models.port.site import Terminal
from models.rules import trains
from models.rules.refusal import Refusal
from models.state.state import Box, Stage, State, VehicleState
from models.times import EPOCH, seconds_down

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
    boxes = _ready_boxes(state, move)
    terminal = state.site.terminal[move.source]
    if move.action == "transfer":
        _check_transfer(move, boxes, terminal)
    elif move.action in ("drive", "shuttle"):
        _check_travel(state, move)
    elif move.action == "depart":
        trains.check_departure(state, move, boxes)
    elif move.action == "cancel":
        trains.check_cancel(state, move)
    elif move.vehicle in state.site.truck:
        _check_truck_handling(state, move, boxes, terminal)
    else:
        _check_lift(state, move, boxes, terminal)
    if move.action == "unload":
        _require_access(state, move, boxes)
    _require_wanted(state, move, boxes)
    if state.events:
        _require_no_disruption(state, move, boxes)
    if move.step != EPOCH:
        _require_its_period(state, move, boxes)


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


def _ready_boxes(state: State, move: Move) -> list[Box]:
    """R1: each box exists, is released, and has ended its last move."""
    boxes = []
    for name in move.boxes:
        box = state.boxes.get(name)
        if box is None:
            raise Refusal("R1", f"there is no box {name}")
        if move.start < box.ready:
            waits_for = "released" if box.stage is Stage.QUAY else "done with its last move"
            raise Refusal("R1", f"{name} is not {waits_for} until {state.site.iso(box.ready)}")
        boxes.append(box)
    return boxes


def _require_place(boxes: list[Box], stage: Stage, at: str | None, rule: str = "R1") -> None:
    for box in boxes:
        if box.stage is not stage or box.at != at:
            raise Refusal(rule if box.at == at else "R1", f"{box.id} is at {box.stage} {box.at}, not {stage} {at}")


def _require_duration(move: Move, minutes: float, rule: str) -> None:
    if move.end - move.start < seconds_down(minutes):
        raise Refusal(rule, f"it takes {minutes:g} minutes, not {(move.end - move.start) / 60:g}")


def _require_stack(move: Move, terminal: Terminal, rule: str) -> None:
    if move.resource != terminal.stack:
        raise Refusal(rule, f"its resource is {terminal.stack}, not {move.resource}")


def _check_transfer(move: Move, boxes: list[Box], terminal: Terminal) -> None:
    if terminal.transfer_minutes is None:
        raise Refusal("R4", f"{terminal.id} has no transfer_minutes")
    _require_stack(move, terminal, "R4")
    _require_duration(move, terminal.transfer_minutes, "R4")
    _require_place(boxes, Stage.QUAY, terminal.id)


def _standing_vehicle(state: State, move: Move, name: str, *, alone: bool) -> VehicleState:
    """R2: the vehicle is there. Only lifts on a shuttle need not have it `alone`."""
    vehicle = state.vehicles[name]
    if vehicle.at != move.source:
        raise Refusal("R2", f"{name} is at {vehicle.at}, not {move.source}")
    if alone and move.start < vehicle.free:
        raise Refusal("R2", f"{name} is busy until {state.site.iso(vehicle.free)}")
    if move.start < vehicle.arrived:
        raise Refusal("R5", f"{name} does not stand at {move.source} until {state.site.iso(vehicle.arrived)}")
    return vehicle


def _require_room(state: State, name: str, boxes: tuple[str, ...]) -> None:
    capacity = state.site.vehicle[name].capacity_teu
    if state.teu(state.vehicles[name].cargo + boxes) > capacity:
        raise Refusal("R2", f"{name} holds only {capacity} TEU")


def _check_travel(state: State, move: Move) -> None:
    site = state.site
    fleet, links, way = (site.truck, site.roads, "road") if move.kind == "truck" else (site.shuttle, site.rails, "rail")
    if move.resource not in fleet:
        raise Refusal("R2", f"{move.resource} is not a {way} vehicle of the site")
    vehicle = _standing_vehicle(state, move, move.resource, alone=True)
    if (move.source, move.target) not in links:
        raise Refusal("R2", f"there is no {way} link from {move.source} to {move.target}")
    _require_duration(move, links[move.source, move.target], "R2")
    if set(move.boxes) != set(vehicle.cargo):
        raise Refusal("R1", f"its boxes are not those aboard {move.resource} ({', '.join(vehicle.cargo) or 'none'})")


def _check_truck_handling(state: State, move: Move, boxes: list[Box], terminal: Terminal) -> None:
    truck = str(move.vehicle)
    _require_stack(move, terminal, "R3")
    _standing_vehicle(state, move, truck, alone=True)
    _require_duration(move, terminal.truck_handling_minutes, "R3")
    if move.action == "load":
        _require_place(boxes, Stage.QUAY, terminal.id, "R3")
        _require_room(state, truck, move.boxes)
    elif not terminal.has_yard:
        raise Refusal("R3", f"{terminal.id} has no yard to unload a truck into")
    else:
        _require_place(boxes, Stage.ABOARD, truck)


def _check_lift(state: State, move: Move, boxes: list[Box], terminal: Terminal) -> None:
    wagon = str(move.vehicle)
    if state.site.crane_yard.get(move.resource) != terminal.id:
        raise Refusal("R5", f"{move.resource} is not a rail crane of {terminal.id}")
    if len(boxes) != 1:
        raise Refusal("R5", "a rail crane lifts one box at a time")
    _require_duration(move, terminal.lift_minutes, "R5")
    busy = state.lifts.get(move.resource, [])
    before = bisect_left(busy, (move.end, EPOCH))
    if before and busy[before - 1][1] > move.start:
        raise Refusal("R2", f"{move.resource} is busy until {state.site.iso(busy[before - 1][1])}")
    if move.action == "unload":
        _require_place(boxes, Stage.ABOARD, wagon)
    elif boxes[0].stage is Stage.ABOARD:
        raise Refusal("R5", f"{boxes[0].id} is aboard {boxes[0].at}, and must pass through the yard")
    else:
        _require_place(boxes, Stage.YARD, terminal.id)
    if wagon in state.site.shuttle:
        _standing_vehicle(state, move, wagon, alone=False)
        if move.action == "load":
            _require_room(state, wagon, move.boxes)
    elif move.action == "load":
        trains.check_boarding(state, move, boxes[0])
    elif state.trains[wagon].yard != terminal.id:
        raise Refusal("R5", f"{wagon} stands at {state.trains[wagon].yard}, not {terminal.id}")


def _require_access(state: State, move: Move, boxes: list[Box]) -> None:
    for box in boxes:
        if move.source != box.origin and move.source not in state.site.may_use.get(box.origin, ()):
            raise Refusal("R6", f"{box.id} is from {box.origin}, whose boxes may not use {move.source}")


def _require_wanted(state: State, move: Move, boxes: list[Box]) -> None:
    """A cancelled box goes no further, but a vehicle that has it aboard may take it to a yard."""
    if move.action in ("transfer", "load", "depart"):
        for box in boxes:
            if state.task_of(box).cancelled:
                raise Refusal("cancelled", f"task {box.task} is cancelled")


def _require_no_disruption(state: State, move: Move, boxes: list[Box]) -> None:
    disruptions = state.disruptions
    involved = (move.resource, move.vehicle, move.source, None if move.action == "depart" else move.target)
    for target in involved:
        if target and disruptions.is_out(target, move.start, move.end):
            raise Refusal("outage", f"{target} is out of service")
    if move.action != "unload":
        for box in boxes:
            if disruptions.is_held(box.task, move.start):
                raise Refusal("hold", f"task {box.task} is on hold")


def _require_its_period(state: State, move: Move, boxes: list[Box]) -> None:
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
