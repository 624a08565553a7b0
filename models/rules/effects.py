"""What a move that passed its checks does to the state."""

from bisect import insort

from models.moves import Move
from models.state.state import Stage, State, Train, TrainStatus, VehicleState


def carry_out(state: State, move: Move) -> None:
    carrier = move.carrier
    stage, at = whereabouts_after(move)
    for name in move.boxes:
        state.boxes[name] = state.boxes[name].moved(stage, at, move.end)
    if move.resource in state.site.crane_yard:
        insort(state.lifts.setdefault(move.resource, []), (move.start, move.end))
    if carrier is None:
        return
    if carrier in state.vehicles:
        state.vehicles[carrier] = _vehicle_after(state.vehicles[carrier], move)
    else:
        state.trains[carrier] = _train_after(state, carrier, move)


def whereabouts_after(move: Move) -> tuple[Stage, str]:
    if move.action in ("transfer", "unload"):
        return Stage.YARD, move.source
    return Stage.GONE if move.action == "depart" else Stage.ABOARD, str(move.carrier)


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
        return _depart(state, train, move)
    box = state.boxes[move.boxes[0]]
    cargo = dict(train.cargo)
    if move.action == "load":
        cargo[box.id] = train.departure.departs
    else:
        del cargo[box.id]
    teu = train.teu + (box.teu if move.action == "load" else -box.teu)
    return Train(train.departure, train.yard, train.status, cargo, teu, max(train.free, move.end))


def _depart(state: State, train: Train, move: Move) -> Train:
    boxes = [state.boxes[name] for name in move.boxes]
    on_time = [box for box in boxes if state.task_of(box).due >= move.start]
    delivered = sum(box.teu for box in on_time)
    state.totals = state.totals._replace(
        delivered_teu=state.totals.delivered_teu + delivered,
        late_teu=state.totals.late_teu + train.teu - delivered,
        trains=state.totals.trains + 1,
    )
    worth = sum(box.teu * state.task_of(box).priority for box in on_time)
    return train._replace(status=TrainStatus.DEPARTED, free=move.end, worth=worth)
