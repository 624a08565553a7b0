"""The order that crews keep: which earlier moves a move waits for."""

from collections.abc import Iterable
from typing import NamedTuple

from models.moves import Move
from models.port.site import Site

Queue = tuple[str, str]


class Turn(NamedTuple):
    """A move waits for the earlier moves that hold any queue of `waits_for`."""

    waits_for: list[Queue]
    holds: list[Queue]


def turn_of(site: Site, move: Move) -> Turn:
    """A truck does one thing at a time. The lifts on a shuttle or train may go in any order, between its trips."""
    name = move.carrier
    boxes = [("box", box) for box in move.boxes] if move.kind == "crane" else []
    if name is None:
        return Turn(boxes, boxes)
    vehicle, lifts = ("vehicle", name), ("lifts", name)
    if name in site.truck:
        return Turn([vehicle, *boxes], [vehicle, *boxes])
    if move.kind == "crane":
        return Turn([vehicle, *boxes], [lifts, *boxes])
    return Turn([vehicle, lifts], [vehicle])


def crew_of(site: Site, move: Move) -> str:
    """The resource that reports the move. A stack serves many trucks, and each truck speaks for itself."""
    return move.vehicle if move.vehicle is not None and move.vehicle in site.truck else move.resource


def in_published_order(moves: Iterable[Move]) -> list[Move]:
    return sorted(moves, key=lambda move: move.published_start)
