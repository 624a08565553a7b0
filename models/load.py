"""What boxes add up to, and what admits them: the same for trucks, shuttles and trains."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

UNLIMITED = 2**40
KG_A_TONNE = 1000


@dataclass(frozen=True, slots=True)
class Load:
    teu: int = 0
    kg: int = 0
    long_boxes: int = 0
    """Those of 40 or 45 ft."""

    def __add__(self, other: "Load") -> "Load":
        return Load(self.teu + other.teu, self.kg + other.kg, self.long_boxes + other.long_boxes)

    def __sub__(self, other: "Load") -> "Load":
        return Load(self.teu - other.teu, self.kg - other.kg, self.long_boxes - other.long_boxes)

    def fits_in(self, room: "Load") -> bool:
        return self.teu <= room.teu and self.kg <= room.kg and self.long_boxes <= room.long_boxes


@dataclass(frozen=True, slots=True)
class Limits:
    """The most that a vehicle or train holds, and the needs that it meets."""

    load: Load
    skills: frozenset[str] = frozenset()

    @classmethod
    def of(cls, teu: int, tonnes: float | None, long_boxes: int | None, skills: Iterable[str] | None) -> "Limits":
        """None is no limit."""
        kg = UNLIMITED if tonnes is None else math.floor(tonnes * KG_A_TONNE + 1e-6)
        return cls(Load(teu, kg, UNLIMITED if long_boxes is None else long_boxes), frozenset(skills or ()))

    def admit(self, load: Load, needs: frozenset[str]) -> bool:
        return load.fits_in(self.load) and needs <= self.skills


def total(loads: Iterable[Load]) -> Load:
    teu = kg = long_boxes = 0
    for load in loads:
        teu, kg, long_boxes = teu + load.teu, kg + load.kg, long_boxes + load.long_boxes
    return Load(teu, kg, long_boxes)


def most_teu_that_fit(most: Load, boxes: Sequence[tuple[Load, int]]) -> int:
    """R2 and R13: the TEU that capacity, 40 ft places and weight each allow, of so many boxes of each load."""
    short = sum(count for load, count in boxes if load.teu == 1)
    teu = min(most.teu, sum(load.teu * count for load, count in boxes), short + 2 * most.long_boxes)
    if most.kg < UNLIMITED:
        kg, light = float(most.kg), 0.0
        for load, count in sorted(boxes, key=lambda alike: alike[0].kg / alike[0].teu):
            taken = min(count, kg / load.kg if load.kg else count)
            kg, light = kg - taken * load.kg, light + taken * load.teu
        teu = min(teu, int(light + 1e-6))
    return teu if short else teu - teu % 2
