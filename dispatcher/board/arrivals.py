"""Each train that comes in on a day, and how it is unloaded."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from dispatcher.board.departures import Weigh
from dispatcher.board.levels import Change, levels_of
from dispatcher.board.pulse import Day
from models.moves import Move
from models.port.timetable import Arrival, arrival_named
from models.state.state import State
from models.times import EPOCH, NEVER


def arrivals_on(state: State, day: Day) -> list[Arrival]:
    """Those that stand in their yard on the day, or would but for a cancellation, soonest first."""
    cancelled = filter(None, map(state.arrival, state.disruptions.cancelled_trains))
    found = (
        a for a in (*state.arrivals(day.start, day.end), *cancelled) if a.arrives < day.end and a.leaves > day.start
    )
    return sorted(found, key=lambda arrival: (arrival.arrives, arrival.id))


def unloading_of(state: State, arrivals: Sequence[Arrival], moves: Iterable[Move], teu: Weigh) -> list[dict[str, Any]]:
    """`state` is the port at the end of the plan, and `moves` hold all the lifts off these arrivals."""
    staying: Counter[str] = Counter()
    for box in state.boxes.values():
        if box.is_aboard_its_arrival and not state.task_of(box).cancelled:
            staying[box.at] += box.teu
    lifts: dict[str | None, list[Change]] = defaultdict(list)
    for move in moves:
        if move.action == "unload":
            lifts[move.vehicle].append((move.end, -teu(move)))
    return [_arrival(state, arrival, lifts[arrival.id], staying[arrival.id]) for arrival in arrivals]


def _arrival(state: State, arrival: Arrival, lifts: list[Change], staying: int) -> dict[str, Any]:
    brought = staying - sum(change for _, change in lifts)
    return {
        "id": arrival.id,
        "slot": arrival.id.rpartition("@")[0],
        "yard": arrival.yard,
        "arrives": arrival.arrives,
        "leaves": arrival.leaves,
        "timetabled": (arrival_named(state.site, arrival.id) or arrival).arrives,
        "isCancelled": arrival.id in state.disruptions.cancelled_trains,
        "teu": brought,
        "staying": staying,
        "aboard": levels_of([(arrival.arrives, brought), *lifts], EPOCH, NEVER),
    }
