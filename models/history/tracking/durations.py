"""How long moves take: by the site file, and by the crews' reports."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median, pstdev
from typing import Literal, NamedTuple

from models.moves import Move
from models.port.site import Site
from models.times import MINUTE, Instant

Work = Literal["drive", "shuttle", "transfer", "handling", "lift"]

_ABSURD = 4
"""A report that is so many times longer or shorter than the median teaches nothing."""
_LEAST_REPORTS = 10
"""Fewer say nothing of a kind of work. A place with so many is judged half by them, and half by its kind."""


class Activity(NamedTuple):
    """One kind of work on one link, or at one terminal."""

    work: Work
    source: str
    target: str


class Estimate(NamedTuple):
    """The mean and the standard deviation, as multiples of the site's minutes."""

    mean: float = 1
    spread: float = 0
    reports: int = 0


@dataclass(frozen=True)
class Durations:
    of_work: Mapping[Work, Estimate] = field(default_factory=dict)
    of_activity: Mapping[Activity, Estimate] = field(default_factory=dict)
    overall: Estimate = field(default_factory=Estimate)

    def estimate(self, activity: Activity) -> Estimate:
        return self.of_activity.get(activity) or self.of_work.get(activity.work) or self.overall


def activity_of(site: Site, move: Move) -> Activity | None:
    """None for a move that takes no time."""
    work: Work
    if move.action in ("load", "unload"):
        work = "handling" if move.resource.endswith("/stack") else "lift"
    elif move.action == "drive" or move.action == "shuttle" or move.action == "transfer":
        work = move.action
    else:
        return None
    return Activity(work, move.source, move.target) if move.source in site.terminal else None


def stated_minutes(site: Site, activity: Activity, start: Instant | None = None) -> float:
    """With a `start`, rush hours count. 0 for a link that the site has lost."""
    work, source, target = activity
    if work == "drive":
        factor = site.traffic.factor_at(start) if start is not None and site.rush_hours else 1
        return site.roads.get((source, target), 0) * factor
    if work == "shuttle":
        return site.rails.get((source, target), 0)
    terminal = site.terminal[source]
    if work == "transfer":
        return terminal.transfer_minutes or 0
    return terminal.lift_minutes if work == "lift" else terminal.truck_handling_minutes


def learnt_from(site: Site, moves: Iterable[Move]) -> Durations:
    """`moves` had both their start and their end reported."""
    ratios: dict[Activity, list[float]] = defaultdict(list)
    for move in moves:
        if (activity := activity_of(site, move)) and (minutes := stated_minutes(site, activity, move.start)):
            ratios[activity].append((move.end - move.start) / (minutes * MINUTE))
    by_work: dict[Work, list[float]] = defaultdict(list)
    for activity, own in ratios.items():
        by_work[activity.work] += own
    overall = _estimate([ratio for own in by_work.values() for ratio in own]) or Estimate()
    of_work = {work: _estimate(own) or overall for work, own in by_work.items()}
    of_activity = {activity: _blended(own, of_work[activity.work]) for activity, own in ratios.items()}
    return Durations(of_work, of_activity, overall)


def _plausible(ratios: Sequence[float], usual: float) -> list[float]:
    return [ratio for ratio in ratios if usual / _ABSURD <= ratio <= usual * _ABSURD]


def _estimate(ratios: Sequence[float]) -> Estimate | None:
    kept = _plausible(ratios, median(ratios)) if ratios else []
    return Estimate(fmean(kept), pstdev(kept), len(kept)) if len(kept) >= _LEAST_REPORTS else None


def _blended(ratios: Sequence[float], kind: Estimate) -> Estimate:
    kept = _plausible(ratios, median(ratios) if len(ratios) >= _LEAST_REPORTS else kind.mean)
    return Estimate((sum(kept) + _LEAST_REPORTS * kind.mean) / (len(kept) + _LEAST_REPORTS), kind.spread, len(kept))
