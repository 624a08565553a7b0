"""A plan as the solver's start. The solver completes it from its trains, and from the runs that lie on the grid."""

from collections.abc import Sequence

from models.moves import Move
from models.planning.exact.formulation import Formulation
from models.planning.exact.network import ShuttleRun


def start_from(formulation: Formulation, moves: Sequence[Move]) -> dict[int, float]:
    leaving = {(move.resource, move.source) for move in moves if move.action == "depart"}
    if not leaving:
        return {}
    start = {column: float((train.departure.id, train.yard) in leaving) for train, column in formulation.runs.items()}
    grid = formulation.network.grid
    runs = {
        column: (arc.shuttle, arc.source, arc.target, grid.instant(arc.at))
        for column, arc in formulation.network.arcs.items()
        if isinstance(arc, ShuttleRun)
    }
    made = {(move.resource, move.source, move.target, move.start) for move in moves if move.action == "shuttle"}
    off_the_grid = {shuttle for shuttle, *_ in made - set(runs.values())}
    return start | {column: float(run in made) for column, run in runs.items() if run[0] not in off_the_grid}
