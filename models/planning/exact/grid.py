"""Time in steps of `step_minutes`, from the window's start. Releases and durations round up, deadlines down."""

from collections.abc import Iterable

from models.calendar import Span
from models.planning.window import Window
from models.times import Instant, seconds_down, seconds_up


class Grid:
    def __init__(self, window: Window) -> None:
        self.start = window.start
        self.seconds = seconds_up(window.site.planning.step_minutes)

    def instant(self, step: float) -> Instant:
        return self.start + int(step) * self.seconds

    def first_from(self, at: Instant) -> int:
        return max(0, -((self.start - at) // self.seconds))

    def last_by(self, at: Instant) -> int:
        return (at - self.start) // self.seconds

    def steps(self, seconds: int) -> int:
        return -(-seconds // self.seconds)

    def is_clear(self, spans: Iterable[Span], step: int, seconds: int = 0) -> bool:
        """Whether a move that starts at `step` and lasts `seconds` misses every span."""
        start = self.instant(step)
        return not any(begins < start + max(seconds, 1) and start < ends for begins, ends in spans)

    def fits(self, instants: Iterable[Instant], minutes: Iterable[float]) -> bool:
        """Whether none of these instants and durations is rounded."""
        return all(at <= self.start or (at - self.start) % self.seconds == 0 for at in instants) and all(
            seconds_up(each) == seconds_down(each) and seconds_up(each) % self.seconds == 0 for each in minutes
        )
