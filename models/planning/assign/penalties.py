"""What the model expects to lose when its answer is scheduled.

These are prices, not limits: the model takes a tight itinerary only where nothing else sends the box.
"""

from dataclasses import dataclass

from models.planning.assign.workload import Tier
from models.planning.params import Params
from models.planning.problem.itineraries import Itinerary


@dataclass(frozen=True)
class Penalties:
    params: Params
    scale: float = 1.0
    """Above 1 the model is more careful, and below 1 it dares more."""
    truck_ratio: float = 1.0
    """A haul's real truck time over its share of a round trip. Trucks that are laden both ways need less."""

    @property
    def tie_breaks(self) -> float:
        """TEU for each second. Over many boxes they can outweigh one TEU, which a daring model must not allow."""
        return min(1, 2 * self.scale) / self.params.teu_seconds

    @property
    def truck_tiers(self) -> tuple[Tier, ...]:
        return Tier(0.7), Tier(0.2, 0.1 * self.scale), Tier(0.1, 0.6 * self.scale)

    @property
    def shuttle_tiers(self) -> tuple[Tier, ...]:
        return Tier(0.25), Tier(0.25, 0.6 * self.scale), Tier(0.35, 1.5 * self.scale)

    def risk(self, itinerary: Itinerary, spare_seconds: int) -> float:
        """The share of its TEU that a box is expected to lose."""
        if not (itinerary.by_rail or itinerary.truck_seconds):
            return 0
        tight = self.params.tight_by_rail if itinerary.by_rail else self.params.tight_by_road
        return (
            self.scale * self.params.last_minute_risk * (1 + itinerary.by_rail) * max(0, 1 - spare_seconds / tight) ** 2
        )
