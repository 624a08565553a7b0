"""What the flow model expects to lose when its answer is scheduled.

These are prices, not limits: the model takes a tight way where nothing else sends the box, and avoids it otherwise.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from models.calendar import Span
from models.planning.flow.workload import Tier
from models.planning.scheduling.problem import Lot, Order, Problem, Run, Way
from models.times import HOUR, MINUTE, Instant

_TIGHT_BY_ROAD, _TIGHT_BY_RAIL = HOUR, 150 * MINUTE
"""A box with less time than this to spare may well miss its train."""
_LAST_MINUTE_RISK = 0.1
_MISS_RISK = 0.08
_LEFT_BY_A_JAM, _LEAST_LEFT = 0.88, 0.6
_JAM_SECONDS = 2 * HOUR


@dataclass
class Outlook:
    caution: float = 1.0
    misses: Counter[tuple[Lot, Run, bool]] = field(default_factory=Counter)
    """How many schedules have failed to bring a lot to a run, by shuttle or otherwise."""
    jams: list[list[Span]] = field(default_factory=list)
    """For each schedule, when it had too few trucks."""

    @property
    def tie_breaks(self) -> float:
        """Their weight. Over many boxes they can outweigh one TEU, which a daring model must not allow."""
        return min(1, 2 * self.caution)

    @property
    def truck_tiers(self) -> tuple[Tier, ...]:
        return Tier(0.7), Tier(0.2, 0.1 * self.caution), Tier(0.2, 0.6 * self.caution)

    @property
    def shuttle_tiers(self) -> tuple[Tier, ...]:
        return Tier(0.25), Tier(0.25, 0.6 * self.caution), Tier(0.35, 1.5 * self.caution)

    def risk(self, lot: Lot, run: Run, way: Way, spare_seconds: int) -> float:
        """The worth that one box is expected to lose."""
        risk = _MISS_RISK * self.misses[lot, run, way.by_rail]
        if way.by_rail or way.truck_seconds:
            tight = _TIGHT_BY_RAIL if way.by_rail else _TIGHT_BY_ROAD
            risk += self.caution * _LAST_MINUTE_RISK * (1 + way.by_rail) * max(0, 1 - spare_seconds / tight) ** 2
        return risk * lot.teu

    def truck_share(self, start: Instant, end: Instant) -> float:
        """How much of the trucks' time counts then."""
        jams = sum(any(begins < end and start < ends for begins, ends in spans) for spans in self.jams)
        return max(_LEFT_BY_A_JAM**jams, _LEAST_LEFT)

    def learn(self, problem: Problem, missed: Iterable[Order]) -> None:
        misses = list(dict.fromkeys((problem.lot_of[box], run, way.by_rail) for box, run, way in missed))
        self.misses.update(misses)
        departures = {run.departure.departs for _, run, _ in misses}
        self.jams.append([(departs - _JAM_SECONDS, departs) for departs in departures])
