"""What one step plans from."""

from dataclasses import dataclass, replace
from functools import cached_property

from models import rules
from models.calendar import Span, merged
from models.moves import Move, in_order
from models.port.site import Site
from models.port.timetable import Departure
from models.state.state import Box, Stage, State
from models.state.totals import sent_between
from models.times import Instant


@dataclass(frozen=True)
class Window:
    """A plan adds moves to `state`. None starts before `start`, and trains count up to `horizon_end`, inclusive.

    `state` is the port after every committed move. `standing` lists those that end after `start`: at a regular
    step only a few that run over the boundary, in a repair most of a period. A plan works around them: a box,
    truck or shuttle is free after its last one, and a crane in every gap.
    """

    state: State
    start: Instant
    period_end: Instant
    horizon_end: Instant
    standing: tuple[Move, ...] = ()
    draft: tuple[Move, ...] = ()
    """What the last step planned and did not commit. News may have spoilt it."""

    @property
    def site(self) -> Site:
        return self.state.site

    @cached_property
    def departures(self) -> list[Departure]:
        """The trains that a plan may send, open ones included, soonest first."""
        return self.state.departures(self.start, self.horizon_end)

    @cached_property
    def boxes(self) -> list[Box]:
        """The boxes in the port that are not cancelled or overdue, wherever they are."""
        state = self.state
        return [
            box
            for box in state.boxes.values()
            if box.stage is not Stage.GONE and not (task := state.task_of(box)).cancelled and task.due >= self.start
        ]

    def worth_sent(self, state: State) -> float:
        """The objective: the weighted TEU that has left in `state` from `start` to `horizon_end`."""
        return sent_between(state, self.start, self.horizon_end).worth

    def crane_busy(self, crane: str) -> list[Span]:
        """When a rail crane cannot lift: its standing lifts, and its own and its yard's outages."""
        outages = self.state.disruptions.outages
        spans = [*self.state.lifts.get(crane, ()), *outages.get(crane, ())]
        spans += outages.get(self.site.crane_yard[crane], ())
        return merged(span for span in spans if span[1] > self.start)

    def liftable_from(self, shuttle: str) -> Instant:
        """When a plan may first lift on or off a shuttle: it has arrived, and its standing lifts have begun."""
        lifts = (move.start for move in self.standing if move.vehicle == shuttle)
        return max([self.start, self.state.vehicles[shuttle].arrived, *lifts])

    def with_moves(self, moves: list[Move]) -> "Window":
        """This window once `moves`, which are in order, stand too."""
        return replace(self, state=rules.after(self.state, moves), standing=tuple(in_order([*self.standing, *moves])))
