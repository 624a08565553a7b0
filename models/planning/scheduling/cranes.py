"""The rail cranes of one yard, and when each is taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from models.calendar import Span, merged
from models.moves import Action, Move
from models.planning.scheduling import calendar
from models.planning.window import Window
from models.times import EPOCH, NEVER, Instant, seconds_up


class Lift(NamedTuple):
    start: Instant
    crane: int


@dataclass(frozen=True, slots=True)
class Cranes:
    yard: str
    names: tuple[str, ...]
    seconds: int
    """For one lift."""
    busy: list[list[Span]]

    @classmethod
    def of(cls, window: Window, yard: str) -> "Cranes":
        terminal = window.site.terminal[yard]
        busy = [window.crane_busy(crane) for crane in terminal.cranes]
        return cls(yard, terminal.cranes, seconds_up(terminal.lift_minutes), busy)

    def copy(self) -> "Cranes":
        return replace(self, busy=[list(spans) for spans in self.busy])

    def earliest(self, start: Instant, avoiding: Sequence[Span] = ()) -> Lift:
        """The first free lift from `start` on. It starts at NEVER if there is none."""
        best = Lift(NEVER, 0)
        for crane, busy in enumerate(self.busy):
            found = calendar.earliest(merged([*busy, *avoiding]) if avoiding else busy, start, self.seconds)
            if found < best.start:
                best = Lift(found, crane)
                if found == start:
                    break
        return best

    def latest(self, end: Instant) -> Lift:
        """The last free lift that ends by `end`."""
        best, start = Lift(EPOCH, 0), end - self.seconds
        for crane, busy in enumerate(self.busy):
            found = calendar.latest(busy, start, self.seconds)
            if found > best.start:
                best = Lift(found, crane)
                if found == start:
                    break
        return best

    def free_seconds(self, start: Instant, end: Instant) -> int:
        return sum(calendar.free_seconds(busy, start, end) for busy in self.busy)

    def take(self, start: Instant, avoiding: Sequence[Span] = ()) -> Lift:
        """Reserve the first free lift from `start` on, if there is one."""
        lift = self.earliest(start, avoiding)
        self.reserve(lift)
        return lift

    def reserve(self, lift: Lift) -> None:
        if lift.start < NEVER:
            calendar.reserve(self.busy[lift.crane], lift.start, lift.start + self.seconds)

    def release(self, lift: Lift) -> None:
        if lift.start < NEVER:
            calendar.release(self.busy[lift.crane], lift.start, lift.start + self.seconds)

    def move(self, lift: Lift, action: Action, wagon: str, box: str) -> Move:
        crane, end = self.names[lift.crane], lift.start + self.seconds
        return Move("crane", action, crane, wagon, self.yard, self.yard, lift.start, end, (box,))
