"""One step's scheduling: the first schedule, each search within the step's budget of work, and the checked plan."""

import math
from collections.abc import Collection, Sequence
from random import Random

from models.moves import Move
from models.planning.problem.problem import Problem
from models.planning.schedule.carry_over import cleared_trains
from models.planning.schedule.greedy import greedy
from models.planning.schedule.improve import NO_PRIZE_IS_ENOUGH, Effort, annealed, best_of, fix_short_trains
from models.planning.schedule.layout import Layout
from models.planning.schedule.runner import Runner
from models.planning.schedule.schedule import Schedule
from models.planning.schedule.to_moves import to_moves
from models.planning.search import Search

_GRACE_SECONDS = 1
"""A plan that is this late is still better than an empty one."""
_SHARE_TO_FIX = 0.25
_SHARE_OF_THE_REST = 0.7


class Scheduler:
    def __init__(self, search: Search, given_up: Collection[str] = ()) -> None:
        """The open trains in `given_up` are unloaded and cancelled."""
        self.search, self._params = search, search.params
        self._cleared = cleared_trains(search.window, given_up)
        self.problem = Problem(search.window.with_moves(self._cleared), search.params)
        self._layout = Layout(self.problem)
        self._runner = Runner(self._layout, lambda: search.should_stop(_GRACE_SECONDS), search.params.seed)
        self.first = greedy(Schedule(self._layout, self._runner))
        """It may have short trains."""
        self._runner.should_stop = search.should_stop
        self._legs = self.first.vehicle_legs
        self._sure = self._already_delivered()
        self._counted, self._most_work = search.counted_bound, 0

    @property
    def has_work_left(self) -> bool:
        """A search that is much shorter than an earlier one will not beat it."""
        return self.search.work_left > max(self._params.least_work, self._most_work // 2)

    def delivered(self, schedule: Schedule) -> float:
        """The objective, if every train of the schedule leaves."""
        return self._sure + schedule.delivered()

    def cannot_improve(self, schedule: Schedule) -> bool:
        return schedule.rank.prize >= self._prize_at(self.search.bound)

    def searched(self, schedules: Sequence[Schedule], share: float) -> Schedule:
        """The best that `share` of the usual work makes of these, with no short train but a promised one."""
        if any(schedule.waiting or schedule.short_trains for schedule in schedules):
            chains = max(self._params.chains, len(schedules))
            schedules = annealed([schedules[n % len(schedules)] for n in range(chains)], self._effort(share))
        fixed = (
            fix_short_trains(schedule, self._effort(share * _SHARE_TO_FIX)) if schedule.short_trains else schedule
            for schedule in schedules
        )
        return best_of(list(fixed))

    def polished(self, schedule: Schedule) -> Schedule:
        """With less work for the vehicles. Its seed and work do not depend on how many rounds came before."""
        params, self._runner.rng = self._params, Random(self._params.seed)
        need = min(schedule.truck_utilisation() / params.busy_trucks, 1) ** 2
        work = min(params.polish_a_leg * schedule.vehicle_legs, int(self.search.work_to_polish * need))
        effort = self._cooling(work)
        found = annealed([schedule] * params.chains, effort) if work else []
        return best_of([schedule, *(other for other in found if set(other.short_trains) <= set(schedule.short_trains))])

    def moves(self, schedule: Schedule) -> list[Move]:
        return [*self._cleared, *to_moves(schedule)]

    def _effort(self, share: float) -> Effort:
        params = self._params
        wanted = max(params.work_a_leg * self._legs, params.least_work) * share
        work = int(min(wanted, self.search.work_left * _SHARE_OF_THE_REST)) + 1
        self.search.work_left -= work
        self._most_work = max(self._most_work, work)
        return self._cooling(work)._replace(enough=self._prize_at(self._counted))

    def _cooling(self, work: int) -> Effort:
        first = self._params.heat * math.sqrt(work / max(self._legs, 1))
        return Effort(work, max(first, self._params.last_temperature), self._params.last_temperature)

    def _prize_at(self, delivered: float) -> int:
        """Of a schedule that delivers so much, and leaves nothing else to gain. Each box's prize is rounded."""
        if delivered == float("inf"):
            return NO_PRIZE_IS_ENOUGH
        layout = self._layout
        return layout.other_prizes + round(layout.teu_prize * (delivered - self._sure)) - len(layout.boxes)

    def _already_delivered(self) -> float:
        window = self.problem.window
        state = window.state
        aboard = (
            (state.boxes[name], train.departure.departs) for train in self.problem.trains for name in train.aboard
        )
        on_time = (box for box, departs in aboard if departs <= state.task_of(box).due)
        return window.worth_sent(state) + sum(box.teu * state.task_of(box).priority for box in on_time)


def first_schedule(search: Search, share: float) -> tuple[Scheduler, Schedule]:
    """One whose trains can all leave. A promised train that it cannot fill is given up."""
    given_up: set[str] = set()
    while True:
        scheduler = Scheduler(search, given_up)
        schedule = scheduler.searched([scheduler.first], share)
        if schedule.short_trains:
            schedule = scheduler.searched([schedule], 1)
        if not schedule.short_trains:
            return scheduler, schedule
        given_up |= {train.departure.id for train in schedule.short_trains}
