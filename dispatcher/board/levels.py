"""A quantity that changes in steps: a yard's stock, or a train's load."""

from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

from models.times import Instant

Change = tuple[Instant, int]
Levels = list[tuple[Instant, int]]
"""In order. Each level holds from its instant to the next, and before the first it is 0."""


def levels_of(changes: Iterable[Change], start: Instant, end: Instant) -> Levels:
    """The levels from `start` to `end`. Earlier changes are folded into the first."""
    net: Counter[Instant] = Counter()
    for at, change in changes:
        if at <= end:
            net[max(at, start)] += change
    times = sorted(at for at, change in net.items() if change)
    return list(zip(times, accumulate(net[at] for at in times), strict=True))
