"""The paper has one flow for each task. Tasks whose boxes can go the same ways to the same trains share one here."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from models.calendar import Span
from models.planning.bound.prospects import Prospects
from models.planning.train_rows import Placing
from models.state.state import Stage
from models.times import EPOCH, NEVER, Instant


@dataclass(eq=False)
class Commodity:
    name: str
    teu: int
    priority: float
    holds: tuple[Span, ...]
    yards: tuple[str, ...]
    """R6: where it may be unloaded."""
    placings: tuple[Placing, ...]
    """R6 and R9: the trains that it may board."""
    pools: list[int] = field(default_factory=list)
    boxes: int = 0
    arrivals: dict[str, Instant] = field(default_factory=dict)
    """No box of it can be in a yard sooner."""
    starts_aboard: bool = False
    """Some of it is on a truck or shuttle, which may need the room whether or not the box has a train."""

    @cached_property
    def deadline(self) -> Instant:
        """After this, moving it gains nothing."""
        return NEVER if self.starts_aboard else max((train.departs for train, _ in self.placings), default=EPOCH)


def commodities_of(prospects: Prospects) -> list[Commodity]:
    """A box at rest that can catch no train is left out: it stays where it is (equation 19)."""
    state = prospects.window.state
    chances_of: dict[str, list[Placing]] = defaultdict(list)
    for chance in prospects.chances:
        chances_of[chance.placing[0].id].append(chance.placing)
    hopeful = {pool for chance in prospects.chances for pool in chance.boarding}
    found: dict[object, Commodity] = {}
    for number, pool in enumerate(prospects.pools):
        if pool.stage is not Stage.ABOARD and number not in hopeful:
            continue
        kind = pool.kind
        may_use = state.site.may_use.get(kind.origin, ())
        placings = tuple(placing for train in kind.rides for placing in chances_of[train] if placing[1] in may_use)
        terms = kind.teu, kind.priority, kind.holds, tuple(prospects.reach.open_to(kind.origin)), placings
        commodity = found.setdefault(terms, Commodity(state.boxes[pool.boxes[0]].task + f"~{len(found)}", *terms))
        commodity.pools.append(number)
        commodity.boxes += len(pool.boxes)
        commodity.starts_aboard |= pool.stage is Stage.ABOARD and pool.at in state.vehicles
        for yard, at in prospects.arrivals[number].items():
            commodity.arrivals[yard] = min(commodity.arrivals.get(yard, NEVER), at)
    return list(found.values())
