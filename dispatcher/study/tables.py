"""A study's results as rows, for CSV and JSON."""

from collections.abc import Iterator, Mapping, Sequence

from dispatcher.study.intervals import Estimate
from dispatcher.study.means import Variation
from dispatcher.study.runs import Failure, Result, Run
from models.planning.plan import gap_between

Row = dict[str, str | float | None]
Tables = dict[str, list[Row]]


def tables_of_runs(results: Sequence[Result], failures: Sequence[Failure]) -> Tables:
    return {
        "runs": [_run_row(result) for result in results],
        "handling": [row for result in results for row in _handling_rows(result)],
        "trains": [row for result in results for row in _train_rows(result)],
        "failures": [_heading(run) | {"reason": reason} for run, reason in failures],
    }


def mean_row(variation: Variation) -> Row:
    row: Row = {"variation": variation.name} | _factor_cells(variation.factors) | {"runs": variation.runs}
    row |= {"demand_teu": round(variation.demand_teu, 1), "bound_teu": round(variation.bound_teu, 1)}
    for column in ("delivered_teu", "gain_teu", "trains", "loading_rate", "truck_hours"):
        estimate: Estimate | None = getattr(variation, column)
        row[column] = _rounded(estimate.mean if estimate else None)
        row[f"{column}_margin"] = _rounded(estimate.margin if estimate else None)
    return row


def _heading(run: Run) -> Row:
    return {"variation": run.name} | _factor_cells(run.factors) | {"seed": run.seed}


def _factor_cells(factors: Mapping[str, str]) -> Row:
    """The prefix keeps a factor such as `trains` apart from the figure of that name."""
    return {f"vary_{factor}": option for factor, option in factors.items()}


def _run_row(result: Result) -> Row:
    run, figures, bound = result
    return _heading(run) | {
        "demand_teu": figures.demand_teu,
        "delivered_teu": figures.delivered_teu,
        "bound_teu": bound,
        "gap": _rounded(gap_between(figures.delivered_teu, bound)),
        "stranded_teu": figures.stranded_teu,
        "late_teu": figures.late_teu,
        "left_aboard_teu": figures.left_aboard_teu,
        "trains": len(figures.trains),
        "loading_rate": _rounded(figures.loading_rate),
        "truck_hours": _rounded(figures.truck_hours),
        "seconds": round(figures.seconds, 1),
        "fallback_steps": figures.fallback_steps,
        "folder": run.simulation.folder,
    }


def _handling_rows(result: Result) -> Iterator[Row]:
    for yard, handling in result.figures.handling.items():
        yield _heading(result.run) | {"yard": yard} | handling.model_dump()


def _train_rows(result: Result) -> Iterator[Row]:
    for train in result.figures.trains:
        yield _heading(result.run) | train.model_dump() | {"departs": result.run.simulation.site.iso(train.departs)}


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 4)
