"""How two plans compare: by the contract's goal, and then by tie-breaks."""

from collections.abc import Sequence
from dataclasses import dataclass

from models.moves import Move
from models.planning.params import Params
from models.planning.window import Window
from models.rules.vehicles import bad_shift_ends
from models.state.journey import ends_at_a_terminal
from models.state.state import Stage, State, TrainStatus
from models.state.totals import is_delivered, is_left_aboard, sent_between
from models.times import DAY, Instant


@dataclass(frozen=True, slots=True)
class Score:
    """The fields are in the order in which they count."""

    loose_ends: int = 0
    """Opened trains that neither leave nor are cancelled, and shifts that end laden or away."""
    left_aboard: int = 0
    abandoned_trains: int = 0
    delivered: float = 0
    """TEU, weighted by priority."""
    sent_late: int = 0
    stranded: int = 0
    """TEU that are off their origin, and that the plan brings to no end."""
    tie_break: float = 0
    """In working seconds. More is better."""

    def gains_on(self, other: "Score") -> bool:
        """By the goal, whatever the tie-breaks."""
        return self._goal > other._goal

    def beats(self, other: "Score", margin: float = 0) -> bool:
        return (self._goal, self.tie_break) > (other._goal, other.tie_break + margin)

    @property
    def is_tidy(self) -> bool:
        return not (self.loose_ends or self.left_aboard or self.abandoned_trains or self.stranded)

    @property
    def _goal(self) -> tuple[float, ...]:
        broken = -self.loose_ends, -self.left_aboard, -self.abandoned_trains
        return *broken, self.delivered, self.sent_late, -self.stranded


def preference(window: Window, params: Params, due: Instant, departs: Instant | None) -> float:
    """The tie-break for sending one TEU: urgent boxes first, and on the early trains. With no train, None `departs`."""
    urgency = min(max(1 - (due - window.start) / (2 * DAY), 0), 1)
    waits = 0 if departs is None else (departs - window.start) / DAY
    return (
        params.last_chance * (1 if due <= window.horizon_end else urgency / 2)
        - params.day_sooner * (1 + urgency) * waits
    )


def working_seconds(moves: Sequence[Move]) -> int:
    return sum(move.end - move.start for move in moves if move.action != "transfer")


def score_of(window: Window, params: Params, moves: Sequence[Move], state: State) -> Score:
    """`state` is the window's state after `moves`."""
    site, start, end = window.site, window.start, window.horizon_end
    left_open = sum(t.status is TrainStatus.OPEN and t.departure.departs <= end for t in state.trains.values())
    sent, boxes = sent_between(state, start, end), [state.boxes[box.id] for box in window.boxes]
    tie_break = -working_seconds(moves) - params.left_laden * sum(bool(v.cargo) for v in state.vehicles.values())
    for box in (box for box in boxes if box.stage is Stage.GONE):
        task = state.task_of(box)
        tie_break += box.teu * preference(
            window, params, task.due, None if ends_at_a_terminal(site, task) else box.ready
        )
        tie_break -= 0 if is_delivered(state, box) else params.late_delay_weight * (box.ready - start)
    set_down = (move for move in moves if move.action == "unload" and move.vehicle in site.vehicle)
    tie_break -= params.delay_weight * sum(len(move.boxes) * (move.end - start) for move in set_down)
    return Score(
        loose_ends=left_open + sum(1 for _ in bad_shift_ends(window.state, moves, start, end)),
        left_aboard=sum(box.teu for box in boxes if is_left_aboard(state, box, end)),
        abandoned_trains=sum(move.action == "cancel" for move in moves),
        delivered=sent.worth,
        sent_late=sent.late_teu if site.planning.send_late else 0,
        stranded=sum(box.teu for box in boxes if box.stage is not Stage.GONE and not box.is_at_origin),
        tie_break=tie_break,
    )
