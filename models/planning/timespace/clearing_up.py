"""The model gains nothing by emptying a train soon, or a vehicle at all. Step after step, it would put both off."""

from collections.abc import Sequence
from dataclasses import replace

from models.moves import Move, in_order
from models.planning.scheduling import calendar
from models.planning.scheduling.clearing import clearing_moves
from models.planning.scheduling.cranes import Cranes, Lift
from models.planning.scheduling.travel import Travel
from models.planning.window import Window


def cleared_up(window: Window, moves: Sequence[Move]) -> list[Move]:
    """`moves` obey the rules. The result sends the same boxes."""
    travel, plan = Travel(window), list(moves)
    for cancel in (move for move in moves if move.action == "cancel"):
        plan = _cancelling_early(window, travel, plan, cancel)
    return plan + clearing_moves(replace(window.with_moves(plan), draft=()), travel, ())


def _cancelling_early(window: Window, travel: Travel, plan: list[Move], cancel: Move) -> list[Move]:
    """Each lift off the train moves to the first gap of a crane, which is at worst its own."""
    train, cranes = cancel.resource, Cranes.of(window.with_moves(plan), cancel.source)
    emptied = max(window.start, window.state.trains[train].free)
    moves = [move for move in plan if move.carrier != train]
    for lift in (move for move in plan if move.vehicle == train):
        box = window.state.boxes[lift.boxes[0]]
        cranes.release(Lift(lift.start, cranes.names.index(lift.resource)))
        moves.append(cranes.move(cranes.take(max(window.start, box.ready)), "unload", train, box.id))
        emptied = max(emptied, moves[-1].end)
    at = calendar.earliest(travel.outages_of([cancel.source]), emptied, 0)
    return in_order([*moves, cancel._replace(start=at, end=at)])
