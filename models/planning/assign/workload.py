"""Rows that fit work into the time a resource has, between each job's release and its deadline."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

from models.solvers.model import Model
from models.times import HOUR, Instant


class Job(NamedTuple):
    """Each unit of `column` brings `seconds` of work."""

    column: int
    seconds: float
    release: Instant
    deadline: Instant


class Tier(NamedTuple):
    """A share of a resource's time, and what the model pays for each hour of it that it uses."""

    share: float
    price: float = 0


def share_time(
    model: Model,
    name: str,
    jobs: Iterable[Job],
    points: list[Instant],
    capacity: Callable[[Instant, Instant], float],
    tiers: Sequence[Tier] = (Tier(1),),
) -> None:
    """Work may be split at will over the buckets between `points`, each of which holds `capacity` seconds.

    Jobs with one deadline form a queue: what is released and not yet done carries over to the next bucket.
    """
    queues: dict[int, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
    nearest = cache(partial(_nearest, points))
    for column, seconds, release, deadline in jobs:
        last = nearest(deadline) or 1
        queues[last][min(nearest(release), last - 1)].append((column, -seconds / HOUR))
    done_in: dict[int, list[tuple[int, float]]] = defaultdict(list)
    for last, released in queues.items():
        releases = sorted(released)
        carried: list[tuple[int, float]] = []
        for first, following in zip(releases, [*releases[1:], last], strict=True):
            terms = [*released[first], *carried]
            for bucket in range(first, following):
                terms.append((model.add_column(f"work[{name},due {last},in {bucket}]"), 1))
                done_in[bucket].append(terms[-1])
            if following < last:
                terms.append((model.add_column(f"backlog[{name},due {last},at {following}]"), 1))
                carried = [(terms[-1][0], -1)]
            model.add_row(f"queue[{name},due {last},from {first}]", terms, lower=0, upper=0)
    for bucket, terms in sorted(done_in.items()):
        hours = capacity(points[bucket], points[bucket + 1]) / HOUR
        for number, (share, price) in enumerate(tiers):
            if price:
                terms.append(
                    (model.add_column(f"strain[{name},{bucket},{number}]", upper=share * hours, gain=-price), -1)
                )
        model.add_row(f"time[{name},{bucket}]", terms, upper=hours * sum(t.share for t in tiers if not t.price))


def thinned(instants: Iterable[Instant], spacing: int) -> list[Instant]:
    """The first and last of `instants`, and those between that keep `spacing`. Latest ones are kept by choice."""
    ordered = sorted(set(instants), reverse=True)
    kept = ordered[:1]
    for instant in ordered[1:-1]:
        if kept[-1] - instant >= spacing:
            kept.append(instant)
    return sorted({*kept, ordered[-1]})


def _nearest(points: list[Instant], at: Instant) -> int:
    after = min(bisect_left(points, at), len(points) - 1)
    before = max(bisect_right(points, at) - 1, 0)
    return after if points[after] - at < at - points[before] else before
