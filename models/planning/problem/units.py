"""The worth of a plan comes in whole steps, so a bound may be rounded down to one."""

import math
from collections.abc import Iterable

from models.planning.problem.groups import BoxGroup

FINEST_UNIT = 0.001
_SOLVER_NOISE = 1e-4


def common_unit(groups: Iterable[BoxGroup]) -> float:
    """The largest amount of which each box's worth is a multiple. 0 if it would be finer than `FINEST_UNIT`."""
    parts = round(1 / FINEST_UNIT)
    scaled = {group.journey.worth * parts for group in groups}
    if any(abs(worth - round(worth)) > 1e-9 for worth in scaled):
        return 0
    return math.gcd(*map(round, scaled)) / parts


def attainable(worth: float, unit: float) -> float:
    return max(0, math.floor(worth / unit + _SOLVER_NOISE) * unit if unit else worth)
