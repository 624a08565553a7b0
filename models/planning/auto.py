"""The `auto` method: assign, schedule, and go round again on what the schedule shows."""

from random import Random

from models.planning.assign.flows import Flows
from models.planning.assign.penalties import Penalties
from models.planning.assign.solver import Answer, AssignmentSolver
from models.planning.bound.bound import Bound
from models.planning.schedule.greedy import add_trains
from models.planning.schedule.schedule import Schedule
from models.planning.schedule.scheduler import first_schedule
from models.planning.search import Search

_CAREFUL, _DARING = (0.5, 4), (0.02, 0.5)
"""The ranges from which the penalties' scale is drawn."""


def search_in_rounds(search: Search, bound: Bound) -> bool:
    """Improve the search's plan until it meets the bound or stalls. False if the solver never answered.

    The bound falls in its own time. So that this changes no move, a later round counts only if it gains by the goal,
    which none can once a bound is met.
    """
    rounds = _Rounds(search)
    scheduler = rounds.scheduler
    try:
        rounds.take_one()
        while not (scheduler.cannot_improve(rounds.best) or rounds.has_stalled or search.should_stop()):
            bound.start(with_fleet=rounds.routes_may_gain)
            rounds.take_one()
        rounds.best = scheduler.polished(rounds.best)
    finally:
        search.offer(scheduler.moves(rounds.best))
    if not search.meets_bound:
        bound.start(with_fleet=rounds.routes_may_gain)
    return rounds.has_solved


class _Rounds:
    def __init__(self, search: Search) -> None:
        self.scheduler, self.best = first_schedule(search, search.params.first_share)
        self.has_solved = False
        self._search, self._params, self._problem = search, search.params, self.scheduler.problem
        self._rng, self._flows = Random(search.params.seed), Flows(self._problem) if self._has_choices else None
        self._taken = self._fruitless = self._without_hope = 0
        self._fell_short = False
        self._work_at_last_gain = search.work_left
        search.in_sight = self.scheduler.delivered(self.best)

    @property
    def has_stalled(self) -> bool:
        params, stall_seconds = self._params, self._problem.window.site.planning.stall_seconds
        if (
            not self.scheduler.has_work_left
            or self._work_at_last_gain - self._search.work_left > stall_seconds * params.work_a_second
        ):
            return True
        is_near = self.scheduler.delivered(self.best) >= (1 - params.near_gap) * self._search.counted_bound
        return self._fruitless >= params.fruitless_rounds or (is_near and self._without_hope >= params.hopeless_rounds)

    @property
    def routes_may_gain(self) -> bool:
        """Where only full trains keep boxes waiting, only the model can help. A small port is searched all the same."""
        return bool(self.best.waiting) and (self._problem.is_small or self.best.has_room_for_more)

    @property
    def _has_choices(self) -> bool:
        """With no train and no shuttle, the model has nothing to choose."""
        return bool(self._problem.groups and (self._problem.trains or self._problem.window.site.shuttles))

    def take_one(self) -> None:
        best, scheduler = self.best, self.scheduler
        answer, solver_work = self._answer() if self._flows else (None, 0)
        self.has_solved |= answer is not None or self._flows is None
        trials = [self._following(answer)] if answer and self._is_worth_scheduling(answer) else []
        trials += [best] if self.routes_may_gain and (self._taken or not trials) else []
        self._without_hope = 0 if trials else self._without_hope + 1
        found = scheduler.searched(trials, self._params.growth**self._taken) if trials else best
        self._fell_short = answer is not None and found.delivered() < answer.delivered - 0.5
        has_gained = found.rank.prize > best.rank.prize and not found.short_trains
        if has_gained or (not self._taken and found.rank > best.rank and not found.short_trains):
            self.best = found
            self._search.in_sight = scheduler.delivered(found)
        self._search.work_left -= solver_work
        self._taken += 1
        self._fruitless = 0 if has_gained else self._fruitless + 1
        self._work_at_last_gain = self._search.work_left if has_gained else self._work_at_last_gain

    def _is_worth_scheduling(self, answer: Answer) -> bool:
        """The first is, for its tie-breaks."""
        promises_more = answer.delivered > self.best.delivered() + 0.5
        return not self._taken or promises_more or (self.routes_may_gain and answer.trains != self.best.trains)

    def _answer(self) -> tuple[Answer | None, float]:
        """With its work. Where schedules fall short of the model, it must be more careful; else it may dare more."""
        assert self._flows is not None
        best, (low, high) = self.best, _CAREFUL if self._fell_short else _DARING
        scale = low * (high / low) ** self._rng.random() if self._taken else 1
        kept = {name: train for box, name in enumerate(best.layout.boxes) if (train := best.train_of(box))}
        solver = AssignmentSolver(
            self._search, self._problem, self._flows, Penalties(self._params, scale, best.truck_ratio()), kept
        )
        return solver.answer(self._taken, nodes=1 + 10 * (self._fruitless // 2)), solver.work

    def _following(self, answer: Answer) -> Schedule:
        """Trains that the model has not seen are added if they fill at once. Short ones would starve the others."""
        trial = self.best.copy()
        trial.run_trains(answer.trains)
        trial.follow(answer.assignments)
        add_trains(trial)
        if needless := set(trial.short_trains) - set(answer.trains):
            trial.drop_trains(needless)
        return trial
