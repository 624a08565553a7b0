"""The `exact` method: the paper's model alone, with the rule of thumb as its fallback."""

from dataclasses import replace

from models.calendar import merged
from models.moves import Move
from models.planning.auto import search_in_rounds
from models.planning.bound.bound import Bound
from models.planning.exact.search import adopt_optimum
from models.planning.problem.problem import Problem
from models.planning.schedule.carry_over import cleared_trains
from models.planning.schedule.layout import Layout
from models.planning.schedule.runner import Runner
from models.planning.schedule.schedule import Schedule
from models.planning.schedule.scheduler import first_schedule
from models.planning.schedule.to_moves import to_moves
from models.planning.search import Search
from models.planning.window import Window

_SHARE_FOR_A_START = 0.2


def search_exactly(search: Search, bound: Bound) -> bool:
    """True: the model gave a checked plan that is no worse than the rule of thumb's."""
    scheduler, schedule = first_schedule(search, share=0)
    search.offer(scheduler.moves(schedule))
    if not search.meets_bound:
        bound.start()
    if not adopt_optimum(search, hint=lambda: _quick_plan(search, bound)):
        return False
    # The model gains nothing by emptying a train soon, or a vehicle at all. Step after step, it would put both off.
    for tidied in (cancelling_early, _emptying_vehicles):
        candidate = search.checked(tidied(search, list(search.best.moves)))
        search.best = candidate or search.best
    return True


def _quick_plan(search: Search, bound: Bound) -> tuple[Move, ...]:
    """Branch and bound is slow to find good shuttle runs. This plan only starts it, and is never published."""
    if search.meets_bound:
        return search.best.moves
    quick = Search(
        search.window,
        search.params,
        search.solvers,
        search.seconds_left * _SHARE_FOR_A_START,
        watch=lambda *_: search.should_stop(),
    )
    quick.best, quick.counted_bound = search.best, search.counted_bound
    quick.follow(lambda: bound.value)
    search_in_rounds(quick, bound)
    return quick.best.moves


def cancelling_early(search: Search, moves: list[Move]) -> list[Move]:
    """Each lift off a cancelled train moves to the first gap of a crane, which is at worst its own."""
    given_up = {move.resource for move in moves if move.action == "cancel"}
    if not given_up:
        return moves
    others, state = [move for move in moves if move.carrier not in given_up], search.window.state.copy()
    for crane in state.site.crane_yard:
        state.lifts[crane] = merged(
            [*state.lifts.get(crane, ()), *((m.start, m.end) for m in others if m.resource == crane)]
        )
    state.trains = {name: train for name, train in state.trains.items() if name in given_up}
    return [*cleared_trains(replace(search.window, state=state), given_up), *others]


def _emptying_vehicles(search: Search, moves: list[Move]) -> list[Move]:
    if not any(vehicle.cargo for vehicle in search.best.state.vehicles.values()):
        return moves
    window: Window = replace(search.window.with_moves(moves), draft=())
    layout = Layout(Problem(window, search.params))
    schedule = Schedule(layout, Runner(layout, lambda: False, search.params.seed))
    schedule.run_trains([])
    schedule.get_off(layout.aboard_vehicles)
    return [*moves, *to_moves(schedule)]
