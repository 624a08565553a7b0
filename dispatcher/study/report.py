"""What a study writes: its tables as CSV, and one page that needs no other file."""

import math
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from adapters.io.atomic_write import write_atomically
from dispatcher.study.folder import PAGE, write_tables
from dispatcher.study.means import Variation, variations_of
from dispatcher.study.paper.findings import findings_of
from dispatcher.study.paper.horizons import horizon_rows, plans_by_scenario
from dispatcher.study.runs import Failure, Result, Study
from dispatcher.study.tables import Tables, mean_row, tables_of_runs


def report_paper_study(study: Study, results: Sequence[Result], failures: Sequence[Failure], out: Path) -> Tables:
    plans = plans_by_scenario(results)
    tables = tables_of_runs(results, failures)
    tables["horizons"] = list(horizon_rows(plans))
    tables["findings"] = [finding._asdict() for finding in findings_of(plans)]
    write_tables(tables, out)
    _write_page("paper.html", out, study, results=results, failures=failures, tables=tables)
    return tables


def report_own_study(study: Study, results: Sequence[Result], failures: Sequence[Failure], out: Path) -> Tables:
    variations = variations_of(results)
    tables = tables_of_runs(results, failures) | {"means": [mean_row(variation) for variation in variations]}
    write_tables(tables, out)
    along = next(iter(study.runs[0].factors), "")
    _write_page(
        "own.html",
        out,
        study,
        results=results,
        failures=failures,
        variations=variations,
        along=along,
        options=list(dict.fromkeys(run.factors.get(along, run.name) for run in study.runs)),
        curves=_curves(variations, along),
        ticks=_ticks(max((variation.demand_teu for variation in variations), default=1)),
    )
    return tables


def _curves(variations: Sequence[Variation], along: str) -> dict[str, list[Variation]]:
    """The first factor runs along the chart, and each mix of the others has a chart of its own."""
    curves: dict[str, list[Variation]] = {}
    for variation in variations:
        others = ", ".join(f"{factor} = {option}" for factor, option in variation.factors.items() if factor != along)
        curves.setdefault(others, []).append(variation)
    return curves


def _ticks(highest: float) -> list[int]:
    """Round numbers from zero to `highest` or just beyond."""
    step = next(step for power in range(12) for digit in (1, 2, 5) if (step := digit * 10**power) * 6 >= highest)
    return [step * number for number in range(math.ceil(highest / step) + 1)]


def _write_page(template: str, out: Path, study: Study, **values: object) -> None:
    pages = Environment(
        loader=PackageLoader("dispatcher.study"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    tokens = files("dispatcher.board").joinpath("assets/styles/tokens.css").read_text("utf-8")
    page = pages.get_template(template).render(study=study, tokens=tokens, release=version("itt-dispatcher"), **values)
    write_atomically(out / PAGE, page.encode())
