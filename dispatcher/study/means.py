"""Each variation of a study, over its seeds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from dispatcher.study.intervals import Estimate, estimate
from dispatcher.study.runs import Result


class Variation(NamedTuple):
    name: str
    factors: Mapping[str, str]
    runs: int
    demand_teu: float
    bound_teu: float
    delivered_teu: Estimate
    gain_teu: Estimate | None
    """Over the first variation, seed by seed: the same day's luck then cancels out."""
    trains: Estimate
    loading_rate: Estimate | None
    truck_hours: Estimate


def variations_of(results: Sequence[Result]) -> list[Variation]:
    groups: dict[tuple[str, ...], list[Result]] = defaultdict(list)
    for result in results:
        groups[tuple(result.run.factors.values())].append(result)
    first = {result.run.seed: result.figures.delivered_teu for result in next(iter(groups.values()), [])}
    return [_variation(group, first if index else {}) for index, group in enumerate(groups.values())]


def _variation(group: Sequence[Result], baseline: Mapping[int | None, int]) -> Variation:
    measured = [result.figures for result in group]
    gains = [figures.delivered_teu - baseline[run.seed] for run, figures, _ in group if run.seed in baseline]
    rates = [figures.loading_rate for figures in measured if figures.loading_rate is not None]
    return Variation(
        name=group[0].run.name,
        factors=group[0].run.factors,
        runs=len(group),
        demand_teu=fmean(figures.demand_teu for figures in measured),
        bound_teu=fmean(result.bound_teu for result in group),
        delivered_teu=estimate([figures.delivered_teu for figures in measured]),
        gain_teu=estimate(gains) if gains else None,
        trains=estimate([len(figures.trains) for figures in measured]),
        loading_rate=estimate(rates) if rates else None,
        truck_hours=estimate([figures.truck_hours for figures in measured]),
    )
