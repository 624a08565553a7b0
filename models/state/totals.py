"""The one meaning of delivered, late, stranded and missed."""

from dataclasses import dataclass
from typing import NamedTuple

from models.state.state import Box, Stage, State, TrainStatus
from models.times import Instant


def is_delivered(state: State, box: Box) -> bool:
    """It has left on its train, or been unloaded at its terminal, by its due time."""
    return box.stage is Stage.GONE and box.ready <= state.task_of(box).due


def count_as_gone(state: State, box: Box, times: int = 1) -> None:
    """Add a box that has reached its end to the totals."""
    totals, teu = state.totals, times * box.teu
    if is_delivered(state, box):
        state.totals = totals._replace(delivered_teu=totals.delivered_teu + teu)
    else:
        state.totals = totals._replace(late_teu=totals.late_teu + teu)


def is_left_aboard(state: State, box: Box, now: Instant) -> bool:
    """Its arrival has left again with it."""
    if not box.is_aboard_its_arrival or state.task_of(box).cancelled or box.at in state.disruptions.cancelled_trains:
        return False
    arrival = state.arrival(box.at)
    return arrival is not None and arrival.leaves <= now


def is_stranded(state: State, box: Box, now: Instant) -> bool:
    """Of a box in the port: it has left its origin and missed its due time, or was left aboard its arrival."""
    if box.stage is Stage.GONE:
        return False
    if box.is_at_origin:
        return is_left_aboard(state, box, now)
    task = state.task_of(box)
    return task.due <= now and not task.cancelled


def stranded_teu(state: State, now: Instant) -> int:
    """Once every move of `state` is made. A box that went late counts, unless the site sends boxes late."""
    late = 0 if state.site.planning.send_late else state.totals.late_teu
    in_port = sum(box.teu for box in state.boxes.values() if is_stranded(state, box, now))
    return late + in_port + state.totals.written_off_teu


class Sent(NamedTuple):
    worth: float
    """Delivered TEU, weighted by priority."""
    late_teu: int


def sent_between(state: State, start: Instant, end: Instant) -> Sent:
    """What reached its end from `start` to `end`, both included."""
    worth, late = 0.0, 0
    for box in state.boxes.values():
        if box.stage is Stage.GONE and start <= box.ready <= end:
            if is_delivered(state, box):
                worth += box.teu * state.task_of(box).priority
            else:
                late += box.teu
    return Sent(round(worth, 6), late)


@dataclass(frozen=True, slots=True)
class Tally:
    """The port's figures at one instant. Demand is delivered, waiting or missed."""

    demand_teu: int
    delivered_teu: int
    waiting_teu: int
    """Not delivered, and not overdue."""
    missed_teu: int
    """Overdue and not delivered, whether or not it went late."""
    late_teu: int
    stranded_teu: int
    left_aboard_teu: int
    trains: int


def tally_at(state: State, now: Instant) -> Tally:
    """`state` is the port after all committed moves. Those that end after `now` are wound back."""
    totals, sends_late = state.totals, state.site.planning.send_late
    delivered, late = totals.delivered_teu, totals.late_teu
    waiting = stranded = left_aboard = 0
    for box in state.boxes.values():
        task = state.task_of(box)
        if box.stage is not Stage.GONE:
            waiting += box.teu * (now < task.due and not task.cancelled)
            stranded += box.teu * is_stranded(state, box, now)
            left_aboard += box.teu * is_left_aboard(state, box, now)
        elif now < box.ready:
            delivered -= box.teu * is_delivered(state, box)
            late -= box.teu * (not is_delivered(state, box))
            waiting += box.teu * (now < task.due)
            stranded += box.teu * (task.due <= now and not sends_late)
    to_leave = sum(t.status is TrainStatus.DEPARTED and t.departure.departs > now for t in state.trains.values())
    return Tally(
        demand_teu=totals.demand_teu,
        delivered_teu=delivered,
        waiting_teu=waiting,
        missed_teu=totals.demand_teu - delivered - waiting,
        late_teu=late,
        stranded_teu=stranded + totals.written_off_teu + (0 if sends_late else late),
        left_aboard_teu=left_aboard,
        trains=totals.trains - to_leave,
    )
