"""One box that the plan does not deliver: where it set out, where it is, and what it could reach from there."""

from dataclasses import replace
from functools import cached_property

from dispatcher.views.explain.conditions import Conditions, Reach, no_sooner
from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.goal import Goal
from models.calendar import Calendar, Span
from models.demand import Task
from models.planning.problem.earliest import Earliest, Position, Times
from models.state.state import Box, Stage
from models.times import HOUR, Instant

_ROUGH_SECONDS = 4 * HOUR


class Prospect:
    def __init__(self, around: PlanContext, reach: Reach, task: Task, box: Box, during: Span) -> None:
        """`box` is where the committed moves leave it. Hours count `during` that time, and may not beyond it."""
        self.around, self.task, self.box = around, task, box
        self.journey = around.journey(task, box)
        self.as_it_is, self._reach, self.during = reach.as_it_is, reach, during
        self.arrival = around.past.arrival(box.origin)
        holds = Calendar(tuple(around.disruptions.holds.get(task.id, ())))
        terminal = self.arrival.yard if self.arrival else box.origin
        self.released = Position(box.first_stage, terminal, task.release, self.arrival, holds)

    @cached_property
    def present(self) -> Position | None:
        """Where the committed moves leave it. None once it is gone."""
        box, state, holds = self.box, self.around.ledger.state, self.released.holds
        if box.is_at_origin:
            return no_sooner(self.released, box.known)
        if box.stage is Stage.YARD and box.at in state.site.terminal:
            return Position(box.stage, box.at, box.ready, None, holds)
        if box.stage is Stage.ABOARD and box.at in state.site.vehicle:
            return Position(box.stage, state.vehicles[box.at].at, box.ready, state.site.vehicle[box.at], holds)
        if box.stage is Stage.ABOARD and box.at in state.trains:
            return Position(box.stage, state.trains[box.at].yard, box.ready, None, holds)
        return None

    @property
    def earliest(self) -> Earliest:
        return self._reach.earliest(self.as_it_is, self.during)

    def times(self, start: Position, conditions: Conditions) -> Times:
        return self._reach.times(self.journey, start, conditions, self.during)

    def places(self, goal: Goal, start: Position, conditions: Conditions | None = None) -> list[str]:
        """Those of the goal's at which it could be in time."""
        conditions = self.as_it_is if conditions is None else conditions
        if goal.train and self.box.at == goal.train.id and start.stage is Stage.ABOARD and not start.carrier:
            is_held = conditions.holds and not start.holds.is_open(goal.deadline, goal.deadline)
            is_out = self.around.disruptions.is_out(start.terminal, goal.deadline, goal.deadline)
            return [] if is_held or (is_out and start.terminal in conditions.outages) else [start.terminal]
        return self._reach.places(self.journey, start, goal, conditions, self.during)

    def places_from(self, at: Instant, goal: Goal, conditions: Conditions | None = None) -> list[str]:
        """As `places`, from where it is, with no new move before `at`."""
        if self.present is None or goal.deadline < at:
            return []
        return self.places(goal, no_sooner(self.present, at), conditions)

    def some_places_from(self, at: Instant, goal: Goal) -> list[str]:
        """Empty only if `places_from` is. Most boxes have hours to spare, and many can then share one search."""
        later = -(-max(at, self.box.ready) // _ROUGH_SECONDS) * _ROUGH_SECONDS
        return self.places_from(later, goal) or self.places_from(at, goal)

    def riding_only(self, truck: str | None, start: Position) -> Times:
        journey = self.journey if truck is None else replace(self.journey, truck=truck)
        return self._reach.times(journey, start, self.as_it_is, self.during)
