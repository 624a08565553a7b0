"""The plan that needs no solver: the last step's draft where it still holds, and the rule of thumb."""

from collections import Counter
from collections.abc import Callable, Iterator

from models.planning.scheduling.filling import fill_trains_in_turn, settle
from models.planning.scheduling.orders import Tactics, carry_out_orders
from models.planning.scheduling.problem import Order, Problem
from models.planning.scheduling.schedule import Schedule
from models.planning.search import Search

HASTE = 0.2
_GRACE_SECONDS = 1
"""A plan that is this late is still better than an empty one."""


def fall_back(search: Search, problem: Problem) -> Schedule:
    """Leave a checked plan in the search, however little time there is, and return the schedule behind it."""
    schedule = by_rule_of_thumb(problem, lambda: search.should_stop(_GRACE_SECONDS))
    offer_schedule(search, schedule)
    return schedule


def by_rule_of_thumb(problem: Problem, stop: Callable[[], bool]) -> Schedule:
    schedule = Schedule(problem, HASTE)
    drafted = list(drafted_orders(problem))
    carry_out_orders(schedule, [*drafted, *_shuttle_orders(problem, drafted)], Tactics(), stop)
    fill_trains_in_turn(schedule, stop)
    settle(schedule)
    return schedule


def drafted_orders(problem: Problem) -> Iterator[Order]:
    """Each box for the train that the draft gave it, if it can still catch that."""
    draft = problem.window.draft
    runs = {(run.departure.id, run.yard): run for run in problem.runs}
    railed = {box for move in draft if move.action == "shuttle" for box in move.boxes}
    for move in draft:
        run = runs.get((move.resource, move.source)) if move.action == "depart" else None
        for box in move.boxes if run else ():
            lot = problem.lot_of.get(box)
            if lot and run in lot.runs:
                yield Order(box, run, lot.ways[run.yard][-1 if box in railed else 0])


def _shuttle_orders(problem: Problem, drafted: list[Order]) -> Iterator[Order]:
    """The first train with room, for each box that only a shuttle can take to one."""
    ordered = {order.box for order in drafted}
    taken = Counter({run: run.aboard_teu for run in problem.runs})
    for box, run, _ in drafted:
        taken[run] += problem.lot_of[box].teu
    for lot in problem.lots:
        if not all(lot.ways[run.yard][0].by_rail for run in lot.runs):
            continue
        for box in (box for box in lot.boxes if box not in ordered):
            if first := next((run for run in lot.runs if taken[run] + lot.teu <= run.departure.capacity), None):
                taken[first] += lot.teu
                yield Order(box, first, lot.ways[first.yard][0])


def offer_schedule(search: Search, schedule: Schedule) -> None:
    """A promised train that the schedule cannot finish is unloaded and cancelled, and the rest planned around that."""
    given_up: set[str] = set()
    while short := {run.departure.id for run in schedule.short_runs if run.is_promised} - given_up:
        if search.best.merit.promises == 0:
            return
        given_up |= short
        schedule = by_rule_of_thumb(Problem(search.window, given_up), lambda: search.should_stop(_GRACE_SECONDS))
    schedule = schedule.copy()
    schedule.hasten()
    search.offer(schedule.moves())
