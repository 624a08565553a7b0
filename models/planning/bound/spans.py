"""Arithmetic on the spans in which something cannot work. They are in order, and do not overlap."""

from collections.abc import Iterable, Iterator

from models.calendar import Span
from models.times import Instant


def first_outside(spans: Iterable[Span], at: Instant) -> Instant:
    """The first instant from `at` on that no span covers."""
    for start, end in spans:
        if start <= at < end:
            at = end
    return at


def gaps(spans: Iterable[Span], start: Instant, end: Instant) -> Iterator[int]:
    """The lengths of the free stretches from `start` to `end`."""
    for begins, ends in spans:
        if begins >= end:
            break
        if begins > start:
            yield begins - start
        start = max(start, ends)
    if end > start:
        yield end - start
