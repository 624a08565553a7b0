"""Which period is planned next, from when, and for how long. It follows from what is stored, and the time."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from dispatcher.engine.engine import Period
from models.port.settings import Planning
from models.times import Instant

_QUICK_SECONDS = 10
_LEAST_SECONDS = 4
"""With less time before a period, a short gap does less harm than hours of a hasty plan."""
_MARGIN_SECONDS, _QUICK_MARGIN_SECONDS = 30, 5


class Step(NamedTuple):
    period: Period
    due: Instant
    """When its solve starts."""
    seconds: float


class Pace(Protocol):
    @property
    def seconds(self) -> float:
        """For a regular step's search."""

    @property
    def quick_seconds(self) -> float:
        """For a plan that the port is waiting for."""

    def soonest_start(self, now: Instant) -> Instant:
        """Of a quick plan's moves."""

    def next_step(self, free_from: Instant | None, now: Instant) -> Step:
        """`free_from` is the end of what is committed."""


@dataclass(frozen=True)
class RealPace:
    """Each solve starts early enough to publish before its moves begin."""

    planning: Planning
    overruns: int = 0
    """How many plans in a row came too late. Each doubles the margin of the next."""

    @property
    def seconds(self) -> float:
        return min(self.planning.time_limit_seconds, self.planning.commit_seconds / 2)

    @property
    def quick_seconds(self) -> float:
        return min(self.seconds, _QUICK_SECONDS, self.planning.commit_seconds / 4)

    def soonest_start(self, now: Instant) -> Instant:
        return now + 1 + math.ceil(self.quick_seconds + min(self._margin, _QUICK_MARGIN_SECONDS) * (1 << self.overruns))

    def next_step(self, free_from: Instant | None, now: Instant) -> Step:
        planning = self.planning
        if free_from is not None and (left := free_from - now - 1) > min(planning.commit_seconds / 60, _LEAST_SECONDS):
            seconds = min(self.seconds, max(left - self._margin, min(left / 2, self.quick_seconds)))
            due = free_from - 1 - math.ceil(self.seconds + self._margin)
            return Step(_period_from(free_from, planning.anchor, planning), due, seconds)
        period = _period_from(self.soonest_start(now), planning.anchor, planning)
        return Step(period, now, self.quick_seconds)

    @property
    def _margin(self) -> float:
        """To check, store and publish a plan."""
        return min(max(self.planning.commit_seconds / 8, 1), _MARGIN_SECONDS)


@dataclass(frozen=True)
class VirtualPace:
    """A plan takes no time on the clock of a rehearsal or a simulation."""

    planning: Planning
    anchor: Instant

    @property
    def seconds(self) -> float:
        return self.planning.time_limit_seconds

    @property
    def quick_seconds(self) -> float:
        return self.seconds

    def soonest_start(self, now: Instant) -> Instant:
        return now

    def next_step(self, free_from: Instant | None, now: Instant) -> Step:
        start = max(now, free_from or now)
        return Step(_period_from(start, self.anchor, self.planning), start, self.seconds)


def _period_from(start: Instant, anchor: Instant, planning: Planning) -> Period:
    length = planning.commit_seconds
    return Period(start, start + length - (start - anchor) % length)
