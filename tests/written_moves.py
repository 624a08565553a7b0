"""Moves written out for the site of `ports.make_site`. Times are minutes, as there."""

from models.moves import Move
from tests.ports import at

S6 = "S6@2027-03-01"


def _move(kind, action, resource, vehicle, source, target, start, minutes, boxes):
    return Move(kind, action, resource, vehicle, source, target, at(start), at(start + minutes), tuple(boxes))


def transfer(start, *boxes, terminal="M", minutes=10):
    return _move("crane", "transfer", f"{terminal}/stack", None, terminal, terminal, start, minutes, boxes)


def handle(action, terminal, start, *boxes, minutes=5):
    return _move("crane", action, f"{terminal}/stack", "truck-1", terminal, terminal, start, minutes, boxes)


def drive(source, target, start, *boxes, minutes=10):
    return _move("truck", "drive", "truck-1", None, source, target, start, minutes, boxes)


def shuttle(source, target, start, *boxes, minutes=20):
    return _move("train", "shuttle", "shuttle-1", None, source, target, start, minutes, boxes)


def lift(action, wagon, start, *boxes, crane="R/crane-1", minutes=5):
    yard = crane.partition("/")[0]
    return _move("crane", action, crane, wagon, yard, yard, start, minutes, boxes)


def depart(*boxes, train=S6, start=360, yard="R", to="Venlo"):
    return _move("train", "depart", train, None, yard, to, start, 0, boxes)


def cancel(start, train=S6, yard="R"):
    return _move("train", "cancel", train, None, yard, yard, start, 0, ())


def haul(start, *boxes):
    """From Q to R, in 20 minutes."""
    return [
        handle("load", "Q", start, *boxes),
        drive("Q", "R", start + 5, *boxes),
        handle("unload", "R", start + 15, *boxes),
    ]


HAULED = haul(0, "K#1", "K#2")
LOADED = [*HAULED, lift("load", S6, 240, "K#1"), lift("load", S6, 245, "K#2")]
SENT = [*LOADED, depart("K#1", "K#2")]


def published(moves, first=1):
    """With ids, each committed by the step of the four hours that it starts in."""
    period = 240 * 60
    return [
        move._replace(id=f"m{number}", step=at(0) + (move.start - at(0)) // period * period)
        for number, move in enumerate(moves, first)
    ]
