"""Each slot of a day, with the train that runs in it and how that is loaded."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from dispatcher.board.levels import levels_of
from dispatcher.board.pulse import Day
from models.moves import Move
from models.port.timetable import Departure, departure_named, departures_between
from models.state.state import State
from models.times import EPOCH, NEVER, seconds_up

Weigh = Callable[[Move], int]
"""Gives the TEU of a move's boxes."""


def slots_of(state: State, day: Day) -> list[Departure]:
    """Those that load or leave on the day, with their delays, soonest first."""
    loading = max((seconds_up(slot.loading_minutes) for slot in state.site.slot.values()), default=0)
    names = {slot.id for slot in departures_between(state.site, day.start, day.end + loading)}
    found = filter(None, map(state.departure, names | set(state.disruptions.delays) | set(state.trains)))
    on_the_day = (slot for slot in found if slot.opens < day.end and slot.departs >= day.start)
    return sorted(on_the_day, key=lambda slot: (slot.departs, slot.id))


def departures_of(state: State, slots: Sequence[Departure], moves: Iterable[Move], teu: Weigh) -> list[dict[str, Any]]:
    """`moves` are in order, and hold all those of the slots' trains."""
    by_train: dict[str | None, list[Move]] = defaultdict(list)
    for move in moves:
        by_train[move.carrier].append(move)
    return [_departure(state, slot, by_train[slot.id], teu) for slot in slots]


def _departure(state: State, slot: Departure, moves: list[Move], teu: Weigh) -> dict[str, Any]:
    leaving = next((move for move in moves if move.action == "depart"), None)
    lifts = [(move.end, teu(move) if move.action == "load" else -teu(move)) for move in moves if move.kind == "crane"]
    is_cancelled = slot.id in state.disruptions.cancelled_trains or any(move.action == "cancel" for move in moves)
    timetabled = departure_named(state.site, slot.id) or slot
    return {
        "id": slot.id,
        "slot": slot.slot,
        "opens": slot.opens,
        "departs": slot.departs,
        "timetabled": timetabled.departs,
        "yards": [moves[0].source] if moves else slot.yards,
        "destination": slot.destination,
        "capacity": slot.capacity,
        "minimum": slot.minimum,
        "plan": ("committed" if leaving.id else "draft") if leaving else "cancelled" if is_cancelled else "none",
        "teu": teu(leaving) if leaving else 0,
        "aboard": levels_of(lifts, EPOCH, NEVER),
    }
