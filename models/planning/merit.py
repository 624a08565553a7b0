"""How two plans compare."""

from collections.abc import Sequence
from typing import NamedTuple

from models.moves import Move
from models.planning.window import Window
from models.state.state import Stage, State, TrainStatus
from models.times import DAY, MINUTE, Instant

# Tie-breaks, in TEU. They stand in for the demand that is not announced yet.
LAST_CHANCE = 0.06
"""For sending one TEU that falls due inside the horizon."""
DAY_SOONER = 0.02
"""For sending one TEU a day sooner, which leaves the later train to boxes still to come."""
WORKING_SECOND = 0.0004 / MINUTE
"""For each second that a truck, shuttle or rail crane works."""
LEFT_LADEN = 1
"""For each truck or shuttle that keeps boxes aboard, and so is of no use."""


def preference(window: Window, due: Instant, departs: Instant) -> float:
    """The tie-break for one TEU on a train: urgent boxes first, and on the early trains."""
    urgency = max(0.0, 1 - (due - window.start) / (2 * DAY))
    last_chance = urgency + (due <= window.horizon_end)
    return LAST_CHANCE * last_chance / 2 - DAY_SOONER * (1 + urgency) * (departs - window.start) / DAY


class Merit(NamedTuple):
    """Greater is better, field by field."""

    promises: int
    """Less one for each opened train that does not leave, and less two if it is not even cleared."""
    worth: float
    unstranded: int
    """Less the TEU that are off their quay and have no train."""
    tie_break: float

    def beats(self, other: "Merit", margin: float = 0) -> bool:
        return self > other._replace(tie_break=other.tie_break + margin)


def merit_of(window: Window, moves: Sequence[Move], state: State) -> Merit:
    """`state` is the window's state after `moves`."""
    left_open = sum(
        train.status is TrainStatus.OPEN and train.departure.departs <= window.horizon_end
        for train in state.trains.values()
    )
    cancelled = sum(move.action == "cancel" for move in moves)
    waiting = (state.boxes[box.id] for box in window.boxes)
    stranded = sum(box.teu for box in waiting if box.stage in (Stage.YARD, Stage.ABOARD))
    sent = ((state.boxes[name], move.start) for move in moves if move.action == "depart" for name in move.boxes)
    preferred = sum(box.teu * preference(window, state.task_of(box).due, departs) for box, departs in sent)
    working = sum(move.end - move.start for move in moves if move.action != "transfer")
    left_laden = sum(bool(vehicle.cargo) for vehicle in state.vehicles.values())
    tie_break = preferred - WORKING_SECOND * working - LEFT_LADEN * left_laden
    return Merit(-cancelled - 2 * left_open, round(window.worth_sent(state), 6), -stranded, tie_break)
