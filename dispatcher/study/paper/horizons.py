"""The paper's table 6: each scenario's rolling plans beside its whole-day plan."""

from collections.abc import Iterator, Mapping, Sequence

from dispatcher.study.paper.scenarios import LOOK_AHEAD, ROLLING, WHOLE_DAY, Scenario
from dispatcher.study.runs import Result
from dispatcher.study.tables import Row

Plans = dict[str, Result]
"""One scenario's results, by the way of planning."""


def plans_by_scenario(results: Sequence[Result]) -> dict[Scenario, Plans]:
    plans: dict[Scenario, Plans] = {}
    for result in results:
        factors = dict(result.run.factors)
        planning = factors.pop("planning")
        plans.setdefault(Scenario(**factors), {})[planning] = result
    return plans


def loss_of(rolling: Result, whole_day: Result) -> float:
    """Below zero where rolling found the better plan: the whole-day search has a time limit too."""
    return (whole_day.figures.delivered_teu - rolling.figures.delivered_teu) / max(whole_day.figures.delivered_teu, 1)


def horizon_rows(plans: Mapping[Scenario, Plans]) -> Iterator[Row]:
    for scenario, results in plans.items():
        _, figures, bound = next(iter(results.values()))
        row: Row = {"scenario": scenario.name, "demand_teu": figures.demand_teu, "bound_teu": bound}
        whole_day = results.get(WHOLE_DAY)
        for planning in (WHOLE_DAY, ROLLING, LOOK_AHEAD):
            result, column = results.get(planning), planning.replace("-", "_")
            row[f"{column}_teu"] = result.figures.delivered_teu if result else None
            row[f"{column}_seconds"] = round(result.figures.seconds, 1) if result else None
            if planning != WHOLE_DAY:
                row[f"{column}_loss"] = round(loss_of(result, whole_day), 4) if result and whole_day else None
        yield row
