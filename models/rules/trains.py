"""R6 to R9, and R14: the rules of hinterland trains, leaving and arriving."""

from collections.abc import Iterable

from models.calendar import most_at_once
from models.load import Limits, Load
from models.moves import Move
from models.port.timetable import Departure
from models.rules.refusal import Refusal
from models.rules.vehicles import require_room, require_skills, taking_room
from models.state.journey import journey_of, load_of
from models.state.state import Box, State, Train, TrainStatus
from models.times import Instant


def check_boarding(state: State, move: Move, box: Box) -> None:
    """R7: a train is loaded from when it opens until its cut-off."""
    departure = _running_train(state, move, str(move.vehicle))
    if move.start < departure.opens or move.end > departure.closes:
        period = f"{state.site.iso(departure.opens)} to {state.site.iso(departure.closes)}"
        raise Refusal("R7", f"{departure.id} is loaded from {period}")
    name = departure.id
    aboard = state.trains[name].cargo if name in state.trains else ()
    require_room(state, name, departure.limits, [*taking_room(state, name, move.start), *aboard, box.id])
    _check_terms(state, box, departure, move.source, departure.departs)


def check_unloading(state: State, move: Move) -> None:
    """R5 and R14: a train is unloaded where it stands, and an arrival only in its unloading minutes."""
    name = str(move.vehicle)
    train, arrival = state.trains.get(name), state.arrival(name)
    stands = train or arrival
    if stands is None:
        raise Refusal("R14", f"{name} is no arrival of the timetable")
    if stands.yard != move.source:
        raise Refusal("R5", f"{name} stands at {stands.yard}, not {move.source}")
    if arrival and name in state.disruptions.cancelled_trains:
        raise Refusal("cancel_train", f"{name} will not come")
    if arrival and (move.start < arrival.arrives or move.end > arrival.leaves):
        period = f"{state.site.iso(arrival.arrives)} to {state.site.iso(arrival.leaves)}"
        raise Refusal("R14", f"{name} is unloaded from {period}")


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
    require_room(state, departure.id, departure.limits, list(cargo))
    for box in boxes:
        _check_terms(state, box, departure, move.source, departure.departs)


def check_cancel(state: State, move: Move) -> None:
    train = state.trains.get(move.resource)
    if train is None or train.status is not TrainStatus.OPEN or train.yard != move.source:
        raise Refusal("R8", f"{move.resource} is not being loaded at {move.source}")
    if train.cargo or move.boxes or move.start < train.free:
        raise Refusal("R8", f"{move.resource} is not empty yet")


def may_stay_aboard(state: State, box: Box, train: Train) -> bool:
    """Whatever else is aboard."""
    departure = train.departure
    try:
        _check_terms(state, box, departure, train.yard, departure.departs)
    except Refusal:
        return False
    return not state.task_of(box).cancelled and not state.disruptions.is_held(box.task, departure.departs)


def must_come_off(state: State, train: Train) -> list[Box]:
    """The boxes that keep an open train from departing: those that may not go, and the least urgent of too many."""
    aboard = [state.boxes[name] for name in train.cargo]
    staying, load = set(), Load()
    for box in sorted(aboard, key=lambda box: (-state.task_of(box).priority, box.teu)):
        more = load + load_of(state.site, state.task_of(box), box.size)
        if more.fits_in(train.departure.limits.load) and may_stay_aboard(state, box, train):
            staying.add(box.id)
            load = more
    return [box for box in aboard if box.id not in staying]


def can_run(state: State, train: Train, now: Instant) -> bool:
    """Whether an open train could still depart, with the right load."""
    departure, disruptions = train.departure, state.disruptions
    is_stopped = disruptions.is_out(train.yard, departure.departs, departure.departs)
    return now <= departure.departs and not is_stopped and departure.id not in disruptions.cancelled_trains


def is_overloaded(state: State, limits: Limits, cargo: Iterable[str]) -> bool:
    try:
        require_room(state, "", limits, list(cargo))
    except Refusal:
        return True
    return False


def _check_terms(state: State, box: Box, departure: Departure, yard: str, departs: Instant) -> None:
    """R6, R9 and R13. A box that is already aboard when it becomes late still goes."""
    journey = journey_of(state, box)
    if journey.destination != departure.destination:
        raise Refusal("R9", f"{box.id} is for {journey.destination}, and {departure.id} for {departure.destination}")
    if not journey.may_leave_from(yard):
        raise Refusal("R6", f"{box.id} is from {box.origin}, whose boxes may not leave from {yard}")
    if box.at != departure.id and not journey.may_end_at(departs):
        raise Refusal("R9", f"{box.id} is due at {state.site.iso(journey.due)}, before {departure.id} departs")
    if not journey.is_booked_for(departure.slot, departure.id):
        raise Refusal("booking", f"{box.id} is booked on {journey.booking}, not {departure.id}")
    require_skills(state, departure.id, departure.limits, box)


def _running_train(state: State, move: Move, name: str) -> Departure:
    departure = state.departure(name)
    if departure is None and state.arrival(name):
        raise Refusal("R14", f"{name} is an arrival, and is only unloaded")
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
    tracks = state.site.terminal[yard].tracks
    if tracks is not None:
        stay = departure.opens, departure.departs
        if most_at_once(state.tracks_held(yard, stay, now), stay) >= tracks:
            raise Refusal("R7", f"all {tracks} tracks of {yard} are held while {departure.id} would stand there")
    limit = state.site.timetable.max_trains_per_day
    if limit is not None and trains_on_day(state, departure) >= limit:
        raise Refusal("R7", f"{departure.day} already has its {limit} trains")


def trains_on_day(state: State, departure: Departure) -> int:
    """The opened trains that count against `max_trains_per_day` on this train's date."""
    return sum(
        t.departure.day == departure.day and t.status is not TrainStatus.CANCELLED for t in state.trains.values()
    )
