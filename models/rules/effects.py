"""What a move that passed its checks does to the state."""

from bisect import insort

from models.demand import Task
from models.moves import Move
from models.port.site import Site
from models.state.journey import ends_at_a_terminal
from models.state.state import Box, Stage, State, Train, TrainStatus, VehicleState
from models.state.totals import count_as_gone


def carry_out(state: State, move: Move) -> None:
    carrier, site = move.carrier, state.site
    is_an_arrival = move.action == "unload" and carrier not in state.vehicles and carrier not in state.trains
    for name in move.boxes:
        box = state.boxes[name]
        box = state.boxes[name] = box.moved(*whereabouts_after(site, state.task_of(box), move), move.end)
        if box.stage is Stage.GONE:
            _count(state, box)
    if move.resource in site.crane_yard:
        insort(state.lifts.setdefault(move.resource, []), (move.start, move.end))
        if move.action == "unload" and not is_an_arrival:
            earlier = state.coming_off.get(str(carrier), {}).items()
            lifting = {box: ends for box, ends in earlier if ends > move.start}
            state.coming_off[str(carrier)] = lifting | dict.fromkeys(move.boxes, move.end)
    elif move.vehicle in site.truck:
        insort(state.handlings.setdefault(move.source, []), (move.start, move.end), key=lambda span: span[1])
    if carrier is None or is_an_arrival:
        return
    if carrier in state.vehicles:
        state.vehicles[carrier] = _vehicle_after(state.vehicles[carrier], move)
    else:
        state.trains[carrier] = _train_after(state, carrier, move)


def whereabouts_after(site: Site, task: Task, move: Move) -> tuple[Stage, str]:
    """Where the move leaves a box of this task."""
    if move.action == "unload" and move.source == task.destination and ends_at_a_terminal(site, task):
        return Stage.YARD if task.cancelled and site.terminal[move.source].has_yard else Stage.GONE, move.source
    if move.action in ("transfer", "unload"):
        return Stage.YARD, move.source
    return Stage.GONE if move.action == "depart" else Stage.ABOARD, str(move.carrier)


def _count(state: State, box: Box) -> None:
    """A cancelled box that is set down at its destination has gone there, and is demand again."""
    if state.task_of(box).cancelled:
        state.totals = state.totals._replace(demand_teu=state.totals.demand_teu + box.teu)
    count_as_gone(state, box)


def _vehicle_after(vehicle: VehicleState, move: Move) -> VehicleState:
    if move.action == "load":
        cargo = vehicle.cargo + move.boxes
    elif move.action == "unload":
        cargo = tuple(box for box in vehicle.cargo if box not in move.boxes)
    else:
        return VehicleState(move.target, move.end, move.end, vehicle.cargo, move.step)
    return VehicleState(vehicle.at, vehicle.arrived, max(vehicle.free, move.end), cargo, move.step)


def _train_after(state: State, name: str, move: Move) -> Train:
    train = state.trains.get(name)
    if train is None:
        departure = state.departure(name)
        assert departure is not None
        train = Train(departure, move.source, TrainStatus.OPEN, {}, 0, move.end)
    if move.action == "cancel":
        return train._replace(status=TrainStatus.CANCELLED)
    if move.action == "depart":
        state.totals = state.totals._replace(trains=state.totals.trains + 1)
        return train._replace(status=TrainStatus.DEPARTED, free=move.end)
    box = state.boxes[move.boxes[0]]
    cargo = dict(train.cargo)
    if move.action == "load":
        cargo[box.id] = train.departure.departs
    else:
        del cargo[box.id]
    teu = train.teu + (box.teu if move.action == "load" else -box.teu)
    return Train(train.departure, train.yard, train.status, cargo, teu, max(train.free, move.end))
