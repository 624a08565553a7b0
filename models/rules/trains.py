"""R6-R9: the rules of hinterland trains."""

from collections.abc import Iterable

from models.moves import Move
from models.port.timetable import Departure
from models.rules.refusal import Refusal
from models.state.disruptions import Span
from models.state.state import Box, State, TrainStatus
from models.times import Instant


def check_boarding(state: State, move: Move, box: Box) -> None:
    departure = _running_train(state, move, str(move.vehicle))
    if move.start < departure.opens or move.end > departure.departs:
        period = f"{state.site.iso(departure.opens)} to {state.site.iso(departure.departs)}"
        raise Refusal("R7", f"{departure.id} is loaded from {period}")
    aboard = state.trains[departure.id].teu if departure.id in state.trains else 0
    if aboard + box.teu > departure.capacity:
        raise Refusal("R2", f"{departure.id} holds only {departure.capacity} TEU")
    check_passenger(state, box, departure, move.source, departure.departs)


def check_departure(state: State, move: Move, boxes: list[Box]) -> None:
    departure = _running_train(state, move, move.resource)
    if move.start != departure.departs or move.end != departure.departs:
        raise Refusal("R7", f"{departure.id} departs at {state.site.iso(departure.departs)}")
    if move.target != departure.destination:
        raise Refusal("R9", f"{departure.id} goes to {departure.destination}, not {move.target}")
    train = state.trains.get(departure.id)
    cargo, teu = (train.cargo, train.teu) if train else ({}, 0)
    if train and move.start < train.free:
        raise Refusal("R5", f"a crane works on {departure.id} until {state.site.iso(train.free)}")
    if set(move.boxes) != set(cargo):
        raise Refusal("R1", f"its boxes are not the {len(cargo)} aboard {departure.id}")
    if teu < departure.minimum:
        raise Refusal("R8", f"{departure.id} has {teu} TEU, and its minimum is {departure.minimum}")
    if teu > departure.capacity:
        raise Refusal("R2", f"{departure.id} holds only {departure.capacity} TEU")
    for box in boxes:
        check_passenger(state, box, departure, move.source, cargo[box.id])


def check_cancel(state: State, move: Move) -> None:
    train = state.trains.get(move.resource)
    if train is None or train.status is not TrainStatus.OPEN or train.yard != move.source:
        raise Refusal("R8", f"{move.resource} is not being loaded at {move.source}")
    if train.cargo or move.boxes or move.start < train.free:
        raise Refusal("R8", f"{move.resource} is not empty yet")


def check_passenger(state: State, box: Box, departure: Departure, yard: str, promised: Instant) -> None:
    """Whether the box may leave on this train. A delay after it boarded, for `promised`, breaks no rule."""
    task = state.task_of(box)
    if yard not in state.site.may_use.get(box.origin, ()):
        raise Refusal("R6", f"{box.id} is from {box.origin}, whose boxes may not leave from {yard}")
    if task.destination != departure.destination:
        raise Refusal("R9", f"{box.id} is for {task.destination}, and {departure.id} for {departure.destination}")
    if task.due < min(promised, departure.departs):
        raise Refusal("R9", f"{box.id} is due at {state.site.iso(task.due)}, before {departure.id} departs")
    if not task.may_ride(departure.slot, departure.id):
        raise Refusal("booking", f"{box.id} is booked on {task.train}, not {departure.id}")


def most_at_once(spans: Iterable[Span], within: Span) -> int:
    """The largest number of `spans` that cover one instant of `within`."""
    touching = [(start, end) for start, end in spans if start < within[1] and within[0] < end]
    instants = {max(start, within[0]) for start, _ in touching}
    return max((sum(start <= at < end for start, end in touching) for at in instants), default=0)


def _running_train(state: State, move: Move, name: str) -> Departure:
    departure = state.departure(name)
    if departure is None:
        raise Refusal("R7", f"{name} is no vehicle of the site, and no train of the timetable")
    if name in state.disruptions.cancelled_trains:
        raise Refusal("cancel_train", f"{name} will not run")
    train = state.trains.get(name)
    if train is None:
        _require_room_to_open(state, departure, move.source, move.start)
    elif train.status is not TrainStatus.OPEN:
        raise Refusal("R7", f"{name} is already {train.status}")
    elif train.yard != move.source:
        raise Refusal("R7", f"{name} stands at {train.yard}, and a slot carries one train")
    return departure


def _require_room_to_open(state: State, departure: Departure, yard: str, now: Instant) -> None:
    if yard not in departure.yards:
        raise Refusal("R7", f"slot {departure.slot} does not leave from {yard}")
    others = state.trains.values()
    tracks = state.site.terminal[yard].tracks
    if tracks is not None:
        held = (train.track_span(now) for train in others if train.yard == yard)
        if most_at_once(held, (departure.opens, departure.departs)) >= tracks:
            raise Refusal("R7", f"all {tracks} tracks of {yard} are held while {departure.id} would stand there")
    limit = state.site.timetable.max_trains_per_day
    if limit is not None and trains_on_day(state, departure) >= limit:
        raise Refusal("R7", f"{departure.day} already has its {limit} trains")


def trains_on_day(state: State, departure: Departure) -> int:
    """The opened trains that count against `max_trains_per_day` on this train's date."""
    return sum(
        t.departure.day == departure.day and t.status is not TrainStatus.CANCELLED for t in state.trains.values()
    )
