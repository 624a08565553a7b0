"""Finding and keeping time among busy spans, which are in order and never touch."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from models.calendar import Span
from models.times import NEVER, Instant


def earliest(busy: Sequence[Span], start: Instant, seconds: int) -> Instant:
    """The first start, from `start` on, of `seconds` free seconds. Even an instant must not fall in a span."""
    for index in range(max(bisect_right(busy, (start, NEVER)) - 1, 0), len(busy)):
        begins, ends = busy[index]
        if start + (seconds or 1) <= begins:
            break
        if ends > start:
            start = ends
    return start


def latest(busy: Sequence[Span], start: Instant, seconds: int) -> Instant:
    """The last start, up to `start`, of `seconds` free seconds."""
    seconds = seconds or 1
    for index in range(bisect_left(busy, (start + seconds, 0)) - 1, -1, -1):
        begins, ends = busy[index]
        if ends <= start:
            break
        if begins - seconds < start:
            start = begins - seconds
    return start


def reserve(busy: list[Span], start: Instant, end: Instant) -> None:
    first = last = bisect_left(busy, (start, end))
    if first and busy[first - 1][1] == start:
        first -= 1
        start = busy[first][0]
    if last < len(busy) and busy[last][0] == end:
        end = busy[last][1]
        last += 1
    busy[first:last] = [(start, end)]


def release(busy: list[Span], start: Instant, end: Instant) -> None:
    index = bisect_right(busy, (start, NEVER)) - 1
    begins, ends = busy[index]
    busy[index : index + 1] = [span for span in ((begins, start), (end, ends)) if span[0] < span[1]]


def free_seconds(busy: Sequence[Span], start: Instant, end: Instant) -> int:
    return max(0, end - start - sum(max(0, min(end, ends) - max(start, begins)) for begins, ends in busy))
