"""`study`: the paper's experiments, or a port's own what-ifs."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.problems import quoted, refusal
from dispatcher.cli.options import AsJson, Solver, TimeLimit, overriding
from dispatcher.cli.progress import progress_bar
from dispatcher.cli.terminal import print_json, print_problems, print_table, printable
from models.port.settings import Method

if TYPE_CHECKING:
    from dispatcher.study.pools import Pool
    from dispatcher.study.runs import Failure, Result, Study
    from dispatcher.study.tables import Row


def study(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="For the tables, the page and each run. Reuse it to resume.")
    ],
    file: Annotated[
        Path | None, typer.Argument(metavar="[STUDY]", help="A study file. Default: the paper's 24 scenarios.")
    ] = None,
    match: Annotated[str, typer.Option(metavar="TEXT", help="Only the runs with this in their name.")] = "",
    time_limit: TimeLimit = None,
    method: Annotated[Method | None, typer.Option(help="exact is the paper's model alone.")] = None,
    solver: Solver = None,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The first seed of generated demand.")] = 1,
    workers: Annotated[int | None, typer.Option(metavar="N", min=1, help="Runs at once. Default: one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    as_json: AsJson = False,
) -> None:
    """Repeat the paper's experiments, or run the variations of a study file. Writes CSV and one page."""
    from dispatcher.study.folder import PAGE
    from dispatcher.study.paper.scenarios import paper_study
    from dispatcher.study.pools import DaskPool, LocalPool
    from dispatcher.study.reading import read_study
    from dispatcher.study.report import report_own_study, report_paper_study

    if workers and scheduler:
        raise refusal("--workers", "it is for this machine: a cluster has its own workers")
    adjust = partial(overriding, time_limit_seconds=time_limit, method=method, solver=solver)
    whole, warnings = read_study(file, adjust, seed) if file else (paper_study(adjust, seed), [])
    print_problems(warnings)
    chosen = whole.matching(match)
    if not chosen.runs:
        raise refusal("--match", f"no run has {quoted(match)} in its name; the first is {quoted(whole.runs[0].label)}")
    results, failures = _conduct(chosen, out, DaskPool(scheduler) if scheduler else LocalPool(workers))
    tables = (report_own_study if file else report_paper_study)(chosen, results, failures, out)
    for run, reason in failures:
        print(printable(f"error: {run.label}: {reason}"), file=sys.stderr)
    if as_json:
        print_json({"format": 1, **tables})
    else:
        if file:
            _print_means(tables["means"])
        else:
            _print_scenarios(tables["horizons"], tables["findings"])
        print(f"\n{len(results)} of {len(chosen.runs)} runs ended with a plan that passes verify.")
        print(f"Page: {printable(out / PAGE)}")
    if failures:
        raise typer.Exit(1)


def _conduct(chosen: "Study", out: Path, pool: "Pool") -> "tuple[list[Result], list[Failure]]":
    from dispatcher.study.conduct import Headway, conduct

    with progress_bar("Runs and bounds") as progress:

        def tell(headway: Headway) -> None:
            print(printable(f"[{headway.done}/{headway.total}] {headway.news}"), file=sys.stderr)
            progress(headway.done, headway.total)

        try:
            return conduct(chosen, out, pool, tell)
        except KeyboardInterrupt:
            print("Interrupted. What is done is kept: give the same command to go on.", file=sys.stderr)
            raise


def _print_means(rows: "list[Row]") -> None:
    columns = ("runs", "demand_teu", "delivered_teu", "delivered_teu_margin", "bound_teu", "trains")
    print_table(
        ("variation", "runs", "demand", "delivered", "+/-", "bound", "trains"),
        ([row["variation"], *_cells(row, columns)] for row in rows),
    )


def _print_scenarios(rows: "list[Row]", findings: "list[Row]") -> None:
    columns = ("demand_teu", "bound_teu", "whole_day_teu", "rolling_teu", "look_ahead_teu")
    print_table(
        ("scenario", "demand", "bound", "whole-day", "rolling", "look-ahead"),
        ([row["scenario"], *_cells(row, columns)] for row in rows),
    )
    for finding in findings:
        if finding["verdict"] != "not run":
            print("\n{finding}: {verdict}\n  paper: {paper}\n  ours:  {ours}".format_map(finding))


def _cells(row: "Row", columns: tuple[str, ...]) -> list[str]:
    return ["" if row[column] is None else f"{row[column]:,.1f}".removesuffix(".0") for column in columns]
