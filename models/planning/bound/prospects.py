"""Which boxes could catch which trains. Both the counting bound and the relaxation start from here."""

from collections import defaultdict
from typing import NamedTuple

from models.planning.bound.reach import Arrivals, Reach
from models.planning.bound.spans import gaps
from models.planning.pooling import Pool, pools_of
from models.planning.train_rows import Placing, placings
from models.planning.window import Window
from models.times import Instant


class Chance(NamedTuple):
    """A placing that could reach its minimum load. The pools are numbers in `Prospects.pools`."""

    placing: Placing
    boarding: list[int]
    staying: list[int]
    lifts: int
    """The most boxes that the yard's cranes could still put on it."""
    teu: int
    """The most that it could leave with."""


class Prospects:
    def __init__(self, window: Window) -> None:
        self.window = window
        self.reach = Reach(window)
        self.pools: list[Pool] = pools_of(window)
        self.arrivals: list[Arrivals] = [self.reach.arrivals(pool) for pool in self.pools]
        self._busy = {t.id: [window.crane_busy(crane) for crane in t.cranes] for t in window.site.terminals}
        self._riders: dict[str, list[int]] = defaultdict(list)
        self._aboard: dict[str, list[int]] = defaultdict(list)
        for number, pool in enumerate(self.pools):
            for train in pool.kind.rides:
                self._riders[train].append(number)
            if pool.staying is not None:
                self._aboard[pool.at].append(number)
        chances = (self._chance(placing) for placing in placings(window))
        self.chances = [chance for chance in chances if chance.teu >= max(chance.placing[0].minimum, 1)]

    def crane_seconds(self, yard: str, start: Instant, end: Instant) -> int:
        return sum(sum(gaps(busy, start, end)) for busy in self._busy[yard])

    def teu(self, pool: int) -> int:
        return self.pools[pool].kind.teu * len(self.pools[pool].boxes)

    def _chance(self, placing: Placing) -> Chance:
        departure, yard = placing
        may_use, lift = self.window.site.may_use, self.reach.lift.get(yard)
        boarding = [
            number
            for number in self._riders[departure.id]
            if lift
            and yard in may_use.get(self.pools[number].kind.origin, ())
            and self.arrivals[number].get(yard, departure.departs) + lift <= departure.departs
        ]
        staying = self._aboard[departure.id]
        lifts = lifted = 0
        if lift and boarding:
            first = max(departure.opens, min(self.arrivals[number][yard] for number in boarding))
            lifts = sum(gap // lift for busy in self._busy[yard] for gap in gaps(busy, first, departure.departs))
            forties = sum(len(self.pools[number].boxes) for number in boarding if self.pools[number].kind.teu == 2)
            lifted = min(sum(map(self.teu, boarding)), lifts + min(lifts, forties))
        teu = min(departure.capacity, lifted + sum(map(self.teu, staying)), sum(map(self.teu, {*boarding, *staying})))
        if all(self.pools[number].kind.teu == 2 for number in boarding + staying):
            teu -= teu % 2
        return Chance(placing, boarding if lifts else [], staying, lifts, teu)
