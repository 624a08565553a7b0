"""What one step plans from."""

from dataclasses import dataclass, replace
from functools import cached_property

from models import rules
from models.moves import Move, in_order
from models.port.site import Site
from models.port.timetable import Arrival, Departure
from models.state.state import Box, Stage, State
from models.state.totals import sent_between
from models.times import Instant


@dataclass(frozen=True)
class Window:
    """A plan adds moves to `state`. None starts before `start`, and deliveries count up to `horizon_end`, inclusive.

    `state` is the port after every committed move. `unfinished` lists those that end after `start`: at a regular
    step only a few that run over the boundary, in a repair most of a period. A plan works around them: a box,
    truck or shuttle is free after its last one, and a crane or lane in every gap.
    """

    state: State
    start: Instant
    period_end: Instant
    horizon_end: Instant
    unfinished: tuple[Move, ...] = ()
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
    def arrivals(self) -> dict[str, Arrival]:
        """Those that a plan may unload, soonest first."""
        return {arrival.id: arrival for arrival in self.state.arrivals(self.start, self.horizon_end)}

    @cached_property
    def boxes(self) -> list[Box]:
        """The boxes that are still to go somewhere, if only off their arrival."""
        state, sends_late = self.state, self.site.planning.send_late

        def is_wanted(box: Box) -> bool:
            task = state.task_of(box)
            if box.stage is Stage.GONE or task.cancelled:
                return False
            return box.at in self.arrivals if box.is_aboard_its_arrival else sends_late or task.due >= self.start

        return [box for box in state.boxes.values() if is_wanted(box)]

    def worth_sent(self, state: State) -> float:
        """The objective: the weighted TEU that `state` has delivered from `start` to `horizon_end`."""
        return sent_between(state, self.start, self.horizon_end).worth

    def with_moves(self, moves: list[Move]) -> "Window":
        """This window once `moves`, which are in order, are committed too."""
        if not moves:
            return self
        unfinished = tuple(in_order([*self.unfinished, *moves]))
        return replace(self, state=rules.after(self.state, moves), unfinished=unfinished)
