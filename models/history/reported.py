"""What a reported move or box does to the state. A report is a fact, so no rule is asked."""

from models import rules
from models.events import Event
from models.moves import Move
from models.state.journey import ends_at_a_terminal
from models.state.state import Box, Stage, State, TrainStatus
from models.state.totals import count_as_gone


def make_as_reported(state: State, move: Move) -> None:
    """A move that is only inferred raises `Refusal` if its boxes or vehicle were elsewhere."""
    name = move.carrier
    boxes = [box for box in map(state.boxes.get, move.boxes) if box and box.stage is not Stage.GONE]
    if not move.is_reported:
        _require_possible(state, move, boxes)
    if name in state.retired:
        state.vehicles[name] = state.retired[name]
        del state.retired[name]
        make_as_reported(state, move)
        state.retired[name] = state.vehicles.pop(name)
    elif name in state.vehicles and move.kind != "crane":
        rules.carry_out(state, move._replace(boxes=state.vehicles[name].cargo))
    elif move.action == "depart":
        _depart(state, move, boxes)
    elif move.action == "cancel":
        if name in state.trains and state.trains[name].status is TrainStatus.OPEN:
            _empty(state, name, move)
            rules.carry_out(state, move)
    elif boxes:
        _handle(state, move, boxes)


def correct_place(state: State, report: Event) -> list[str]:
    """For a report on a box that confirms no move. Returns what was done about it."""
    box, here = state.boxes.get(report.target), state.site.terminal.get(report.terminal or "")
    if box is None or here is None or box.stage is Stage.GONE:
        return [f"{report.target} is not in the port, so this changes nothing"]
    _take_off(state, box)
    task, truck = state.task_of(box), report.vehicle or ""
    if report.kind == "box_loaded" and truck in state.vehicles:
        stage, at = Stage.ABOARD, truck
        vehicle = state.vehicles[truck]
        state.vehicles[truck] = vehicle._replace(at=here.id, cargo=(*vehicle.cargo, box.id))
    elif report.kind == "box_unloaded" and here.id == task.destination and ends_at_a_terminal(state.site, task):
        stage, at = Stage.GONE if not task.cancelled else Stage.YARD if here.has_yard else Stage.QUAY, here.id
    elif box.at == here.id:
        stage, at = box.stage, here.id
    else:
        stage, at = Stage.YARD if here.has_yard else Stage.QUAY, here.id
    state.boxes[box.id] = box.moved(stage, at, report.end)
    if stage is Stage.GONE:
        count_as_gone(state, state.boxes[box.id])
    return [f"no open move of {box.id} is at {here.id}; it was at {box.stage} {box.at}, and is now at {stage} {at}"]


def _require_possible(state: State, move: Move, boxes: list[Box]) -> None:
    vehicle = state.vehicles.get(move.carrier or "")
    if move.kind == "crane":
        at = move.vehicle if move.action == "unload" else move.source
        is_possible = len(boxes) == len(move.boxes) and all(box.at == at for box in boxes)
    elif move.action == "depart":
        is_possible = move.resource in state.trains and bool(state.trains[move.resource].cargo)
    else:
        is_possible = move.progress == "implied" or vehicle is None or set(vehicle.cargo) == set(move.boxes)
    if not is_possible or (vehicle and move.progress == "assumed" and vehicle.at != move.source):
        raise rules.Refusal("R1", "its boxes or its vehicle were elsewhere")


def _handle(state: State, move: Move, boxes: list[Box]) -> None:
    name = move.vehicle or ""
    if name in state.vehicles and state.vehicles[name].at != move.source:
        state.vehicles[name] = state.vehicles[name]._replace(at=move.source)
    is_a_train = bool(name) and name not in state.vehicles
    if is_a_train and move.action == "load" and not _can_take(state, name):
        return
    for box in boxes:
        if move.action != "unload" or box.at != name:
            _take_off(state, box)
    if move.action == "unload" and name in state.trains and boxes[0].at != name:
        state.boxes[boxes[0].id] = boxes[0].moved(Stage.YARD, move.source, move.end)
    else:
        rules.carry_out(state, move if len(boxes) == len(move.boxes) else move._replace(boxes=_ids(boxes)))


def _depart(state: State, move: Move, listed: list[Box]) -> None:
    name = move.resource
    if not _can_take(state, name):
        return
    if move.progress != "done":
        listed = [state.boxes[box] for box in (state.trains[name].cargo if name in state.trains else ())]
    _empty(state, name, move)
    for box in listed:
        _take_off(state, state.boxes[box.id])
    rules.carry_out(state, move._replace(boxes=_ids(listed)))
    train = state.trains[name]
    state.trains[name] = train._replace(cargo=dict.fromkeys(_ids(listed), move.end), teu=state.teu(_ids(listed)))


def _can_take(state: State, train: str) -> bool:
    if train in state.trains:
        return state.trains[train].status is not TrainStatus.DEPARTED
    return state.departure(train) is not None


def _empty(state: State, train: str, move: Move) -> None:
    for name in list(state.trains[train].cargo) if train in state.trains else ():
        _take_off(state, box := state.boxes[name])
        state.boxes[name] = box.moved(Stage.YARD, move.source, move.end)


def _take_off(state: State, box: Box) -> None:
    """Off the books of whatever was believed to carry it."""
    if box.stage is not Stage.ABOARD:
        return
    for fleet in (state.vehicles, state.retired):
        if vehicle := fleet.get(box.at):
            fleet[box.at] = vehicle._replace(cargo=tuple(name for name in vehicle.cargo if name != box.id))
    if (train := state.trains.get(box.at)) and box.id in train.cargo:
        cargo = {name: departs for name, departs in train.cargo.items() if name != box.id}
        state.trains[box.at] = train._replace(cargo=cargo, teu=train.teu - box.teu)


def _ids(boxes: list[Box]) -> tuple[str, ...]:
    return tuple(box.id for box in boxes)
