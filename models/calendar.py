"""When a resource cannot work. Outages, shifts and opening hours are all closed spans of one calendar."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from models.times import NEVER, Instant

Span = tuple[Instant, Instant]
"""From an instant up to, but not including, another."""


@dataclass(frozen=True, slots=True)
class Calendar:
    """`closed` is in order, and no two of its spans touch. Work that takes no time still needs an open instant."""

    closed: tuple[Span, ...] = ()

    @classmethod
    def closed_in(cls, spans: Iterable[Span]) -> "Calendar":
        return cls(tuple(merged(span for span in spans if span[0] < span[1])))

    def __and__(self, other: "Calendar") -> "Calendar":
        """Open when both are."""
        if not (self.closed and other.closed):
            return self if self.closed else other
        return Calendar.closed_in(self.closed + other.closed)

    def since(self, at: Instant) -> "Calendar":
        """Without the spans that are over by then."""
        return Calendar(tuple(span for span in self.closed if span[1] > at))

    def is_open(self, start: Instant, end: Instant) -> bool:
        return self.earliest(start, end - start) == start

    def earliest(self, start: Instant, seconds: int = 0) -> Instant:
        """The first start, from `start` on, of so many open seconds."""
        closed = self.closed
        for index in range(max(bisect_right(closed, (start, NEVER)) - 1, 0), len(closed)):
            begins, ends = closed[index]
            if start + (seconds or 1) <= begins:
                break
            start = max(start, ends)
        return start

    def latest(self, start: Instant, seconds: int = 0) -> Instant:
        """The last start, up to `start`, of so many open seconds."""
        closed, seconds = self.closed, seconds or 1
        for index in range(bisect_left(closed, (start + seconds, -NEVER)) - 1, -1, -1):
            begins, ends = closed[index]
            if ends <= start:
                break
            start = min(start, begins - seconds)
        return start

    def open_spans(self, start: Instant, end: Instant) -> Iterator[Span]:
        for begins, ends in self.closed:
            if begins >= end:
                break
            if begins > start:
                yield start, begins
            start = max(start, ends)
        if end > start:
            yield start, end

    def open_seconds(self, start: Instant, end: Instant) -> int:
        return sum(ends - begins for begins, ends in self.open_spans(start, end))

    def turns(self, start: Instant, end: Instant, seconds: int) -> int:
        """How many jobs of so many seconds fit, one after another."""
        return sum((ends - begins) // seconds for begins, ends in self.open_spans(start, end))


ALWAYS_OPEN = Calendar()


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as `spans`, in order, with none touching another."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], end))
        else:
            result.append((start, end))
    return result


def most_at_once(spans: Iterable[Span], within: Span) -> int:
    """The largest number of `spans` that cover one instant of `within`."""
    touching = [(start, end) for start, end in spans if start < within[1] and within[0] < end]
    instants = {max(start, within[0]) for start, _ in touching}
    return max((sum(start <= at < end for start, end in touching) for at in instants), default=0)
