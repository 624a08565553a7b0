"""`simulate`: plan some days of demand on a virtual clock."""

import logging
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.io.instants import instant_from
from adapters.problems import refusal
from dispatcher.cli.options import AsJson, EventFiles, SaveModels, SiteFile, Solver, TimeLimit, overriding
from dispatcher.cli.progress import progress_bar
from dispatcher.cli.terminal import print_json, print_problems, print_table, printable
from models.port.settings import Method
from models.port.site import Site
from models.times import EPOCH, Instant

if TYPE_CHECKING:
    from adapters.reading import Reading


def simulate(
    site_file: SiteFile,
    demand: Annotated[list[Path], typer.Argument(metavar="DEMAND...", help="Demand files.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For moves/, summary.json and report.html.")],
    start: Annotated[str | None, typer.Option(metavar="T", help="The first step. Default: the first release.")] = None,
    end: Annotated[str | None, typer.Option(metavar="T", help="No step from then on. Default: the last due.")] = None,
    events: EventFiles = None,
    solver: Solver = None,
    method: Annotated[Method | None, typer.Option(help="exact is the paper's model alone.")] = None,
    window_hours: Annotated[float | None, typer.Option(metavar="H", help="In place of the site's.")] = None,
    lookahead_hours: Annotated[float | None, typer.Option(metavar="H", help="In place of the site's.")] = None,
    time_limit: TimeLimit = None,
    spread: Annotated[
        float | None, typer.Option(metavar="X", min=0, max=2, help="Play crews whose durations vary by this share.")
    ] = None,
    slowness: Annotated[
        float | None, typer.Option(metavar="X", min=0.5, max=5, help="Play crews who take so many times as long.")
    ] = None,
    save_models: SaveModels = None,
    as_json: AsJson = False,
) -> None:
    """Take the service's steps on a virtual clock, and write the moves, a summary and a report."""
    from adapters.site.file import read_site
    from dispatcher.board.report import write_report
    from dispatcher.engine.planner import Planner
    from dispatcher.logs import set_up_logs
    from dispatcher.offline.crews import Habits
    from dispatcher.offline.simulate import require_sound, span_of
    from dispatcher.offline.simulate import simulate as take_steps

    site = overriding(
        read_site(site_file),
        solver=solver,
        method=method,
        window_hours=window_hours,
        lookahead_hours=lookahead_hours,
        time_limit_seconds=time_limit,
    )
    first, last = instant_from(start, "--start", site), instant_from(end, "--end", site)
    # An event may say "today", so it is read only once the start is known.
    readings = read_inputs(site, demand, (events or []) if first else [], first or EPOCH)
    span = span_of(site, require_sound(site, readings, first or EPOCH))
    if first is None:
        first = span[0] if span else min(int(time.time()), last - 1 if last else sys.maxsize)
        # A row with no `announced` counts as announced at the start, which is known only now.
        readings = read_inputs(site, demand, events or [], first)
    if last is None:
        last = max(span[1], first + 1) if span else first + 1
    if last <= first:
        raise refusal("--end", f"{site.iso(last)} is not after the start, {site.iso(first)}")
    print_problems(problem for reading in require_sound(site, readings, first) for problem in reading.problems)
    set_up_logs(logging.WARNING if sys.stderr.isatty() else logging.INFO, readable=True)
    habits = None if spread is None and slowness is None else Habits(round(spread or 0, 3), slowness or 1)
    with progress_bar("Planning steps") as progress:
        summary = take_steps(site, readings, out, first, last, Planner(True, save_models), progress, habits)
    write_report(out)
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary, out)


def read_inputs(site: Site, demand: Sequence[Path], events: Sequence[Path], arrival: Instant) -> "list[Reading]":
    from adapters.intake import read_path

    return [read_path(file, site, arrival) for file in demand] + [read_path(f, site, arrival, "events") for f in events]


def _print_summary(summary: dict[str, Any], out: Path) -> None:
    print_table(
        ("step", "solver", "outcome", "moves", "planned", "bound", "gap", "seconds"),
        (
            (
                *(step["step"][:16].replace("T", " "), step["solver"], step["outcome"], step["moves"]),
                *(f"{step['objective']:g}", f"{step['bound']:g}", f"{step['gap']:.1%}", f"{step['seconds']:.1f}"),
            )
            for step in summary["steps"]
        ),
        text_columns=3,
    )
    others = {"missed_teu": "missed", "late_teu": "sent late", "left_aboard_teu": "left aboard arrivals"}
    more = "".join(f", {summary[key]:,} {words}" for key, words in others.items() if summary[key])
    print(
        f"\nDelivered {summary['delivered_teu']:,} of {summary['demand_teu']:,} TEU on {summary['trains']} trains;"
        f" {summary['stranded_teu']:,} TEU stranded{more}."
    )
    print(f"Moves: {printable(out / 'moves')}\nReport: {printable(out / 'report.html')}")
