"""The `auto` method: solve the flow model, schedule its answer, and go round again on what the schedule shows."""

import time
from collections import defaultdict
from random import Random

from models.planning.bound import Bound
from models.planning.fallback import HASTE, drafted_orders, offer_schedule
from models.planning.flow.adviser import Advice, Adviser
from models.planning.flow.outlook import Outlook
from models.planning.scheduling.filling import fill_trains_in_turn, settle
from models.planning.scheduling.orders import THRIFT, Tactics, carry_out_orders
from models.planning.scheduling.problem import Lot, Problem
from models.planning.scheduling.reworking import rework
from models.planning.scheduling.schedule import Schedule
from models.planning.search import Search
from models.planning.timespace import refine

_MOST_FRUITLESS_ROUNDS = 24
_ROUNDS_FOR_THE_STRANDED = 2
_TRIES_A_ROUND, _TRIES_TO_POLISH = 40, 60
_SHARE_TO_REFINE = 0.8
_POLL_SECONDS = 0.05


def search_by_flow(search: Search, problem: Problem, fallback: Schedule, bound: Bound) -> bool:
    """Improve the search's plan until it meets the bound or stalls. False if the solver never answered."""
    rounds = _Rounds(search, problem, fallback)
    stall_seconds = search.window.site.planning.stall_seconds
    # A step that has stalled for a third of its time seldom gains in the rest.
    patience = min(stall_seconds, search.seconds_left / 3)

    def has_stalled(seconds: float) -> bool:
        return time.monotonic() - search.last_gain > seconds

    rounds.take_one()
    search.last_gain = time.monotonic()
    while not (search.is_settled or search.should_stop()):
        if search.meets_bound and rounds.fruitless >= _ROUNDS_FOR_THE_STRANDED:
            break
        bound.start()
        if rounds.fruitless < _MOST_FRUITLESS_ROUNDS and not (has_stalled(patience) and rounds.fruitless):
            rounds.take_one()
        elif bound.done or has_stalled(stall_seconds):
            break
        else:
            bound.wait(_POLL_SECONDS)
    rounds.polish()
    if rounds.has_solved and not (search.meets_bound or search.should_stop() or has_stalled(stall_seconds)):
        refine(search, min(search.seconds_left * _SHARE_TO_REFINE, search.last_gain + stall_seconds - time.monotonic()))
    return rounds.has_solved


class _Rounds:
    """The rounds follow from the seed alone, so more time only adds rounds to those that less time would take."""

    def __init__(self, search: Search, problem: Problem, fallback: Schedule) -> None:
        self.has_solved = False
        self.fruitless = 0
        self._search, self._problem, self._best = search, problem, fallback
        self._rng, self._outlook = Random(0), Outlook()
        drafted = {order.box: order.run for order in drafted_orders(problem)}
        self._adviser = Adviser(search, problem, self._outlook, drafted)
        self._taken = 0
        self._fell_short = False

    def take_one(self) -> None:
        before = self._search.best.merit[:-1]
        if self._taken and self._taken % 2 == 0:
            self._adviser.look_further()
        if advice := self._advice():
            self.has_solved = True
            if schedule := self._scheduled(advice):
                self._keep(schedule)
        self._taken += 1
        self.fruitless = 0 if self._search.best.merit[:-1] > before else self.fruitless + 1

    def polish(self) -> None:
        self._keep(rework(self._best, self._rng, _TRIES_TO_POLISH, self._search.should_stop))

    def _advice(self) -> Advice | None:
        if self._taken == 0:
            return self._adviser.quickly()
        # Where schedules fall short of the advice, it must be more careful; where they do not, it may dare more.
        low, high = (0.5, 4) if self._fell_short else (0.02, 0.5)
        self._outlook.caution = low * (high / low) ** self._rng.random()
        if self._fell_short and self._taken % 2:
            return self._adviser.among(self._best.load)
        if self._taken % 4 == 2:
            return self._adviser.quickly()
        runs, effort = self._problem.runs, self.fruitless // 3
        others = self._rng.sample(runs, min(len(runs), 10 * effort))
        return self._adviser.thoroughly(self._best.load, others, nodes=1 + 10 * effort)

    def _scheduled(self, advice: Advice) -> Schedule | None:
        """None if time runs out first."""
        rng, stop = self._rng, self._search.should_stop
        haste, thrift = (
            (HASTE * rng.choice((0.25, 1, 4)), THRIFT * rng.choice((1, 3))) if self._taken else (HASTE, THRIFT)
        )
        pressure: dict[Lot, float] = defaultdict(float)
        for (lot, _, _), misses in self._outlook.misses.items():
            pressure[lot] += misses * rng.random()
        tried = []
        for shuttles_first in (True, False):
            schedule = Schedule(self._problem, haste)
            carry_out_orders(schedule, advice.orders, Tactics(thrift, pressure, shuttles_first), stop)
            if stop():
                return None
            missed = [order for order in advice.orders if order.box not in schedule.bookings]
            settle(schedule)
            tried.append((schedule, missed))
            if advice.is_met_by(schedule) or not schedule.trips or stop():
                break
        schedule, missed = max(tried, key=lambda trial: trial[0].rank)
        self._outlook.learn(self._problem, missed)
        if not advice.is_met_by(schedule):
            schedule = rework(schedule, rng, _TRIES_A_ROUND, stop)
        self._fell_short = not advice.is_met_by(schedule)
        fill_trains_in_turn(schedule, stop)
        return schedule

    def _keep(self, schedule: Schedule) -> None:
        if schedule.rank > self._best.rank:
            self._best = schedule
            offer_schedule(self._search, schedule)
