"""`what-if`: what more demand, an event or another site would change."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.problems import refusal
from dispatcher.cli.options import AsJson, EventFiles, Folder, overriding
from dispatcher.cli.short_time import short_time
from dispatcher.cli.terminal import print_json, print_problems, print_table, printable

if TYPE_CHECKING:
    from dispatcher.views.comparison import Comparison, Run

_MOST_SHOWN = 20
_FIGURES = {
    "waiting_teu": "TEU waiting",
    "delivered_teu": "TEU delivered",
    "missed_teu": "TEU missed",
    "late_teu": "TEU sent late",
    "stranded_teu": "TEU stranded",
    "left_aboard_teu": "TEU left aboard",
    "trains": "trains",
    "moves": "moves",
    "revoked_moves": "moves revoked",
}


def what_if(
    folder: Folder,
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE...]", help="Demand or events.")] = None,
    events: EventFiles = None,
    site_file: Annotated[Path | None, typer.Option("--site", metavar="SITE", help="A changed site file.")] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each of the two plans.")] = 30,
    as_json: AsJson = False,
) -> None:
    """Plan from a folder's present state with and without a change, and show the difference. Commits nothing."""
    from adapters.site.file import read_site
    from dispatcher.cli.simulate import read_inputs
    from dispatcher.engine.planner import Planner
    from dispatcher.offline.what_if import WhatIf
    from dispatcher.store import Store

    if not (files or events or site_file):
        raise refusal("what-if", "name a file of demand or events, or a changed site with --site")
    with Store(folder) as store:
        question = WhatIf(store)
        site = read_site(site_file) if site_file else question.site
        seconds = overriding(site, time_limit_seconds=time_limit).planning.time_limit_seconds
        if site_file:
            question.change_site(site, str(site_file))
        readings = read_inputs(site, files or [], events or [], question.now)
        found = question.compare(readings, Planner(), seconds)
    print_problems(problem for reading in readings for problem in reading.problems)
    if as_json:
        print_json(found.model_dump())
    else:
        _print_comparison(found)


def _print_comparison(found: "Comparison") -> None:
    print(f"From {short_time(found.now)} to {short_time(found.horizon_end)}. Nothing is committed.\n")
    before, after = found.before.model_dump(), found.after.model_dump()
    rows = [(title, before[key], after[key], f"{after[key] - before[key]:+}") for key, title in _FIGURES.items()]
    rows.append(("gap", f"{found.before.gap:.1%}", f"{found.after.gap:.1%}", ""))
    print_table(("", "as it stands", "what if", "change"), rows)
    trains = [(change.train, _describe(change.before), _describe(change.after)) for change in found.trains]
    tasks = [(change.task, f"{change.before} TEU", f"{change.after} TEU") for change in found.tasks]
    for title, changes in (("train", trains), ("task", tasks)):
        if changes:
            print()
            print_table((title, "as it stands", "what if"), changes[:_MOST_SHOWN], text_columns=3)
        if len(changes) > _MOST_SHOWN:
            print(f"... and {len(changes) - _MOST_SHOWN:,} more; --json lists them all.")
    if found.waits_until:
        print(f"\nThis site does not replan, so the change waits for the step at {short_time(found.waits_until)}.")
    for warning in found.warnings:
        print(f"\nNot fully applied: {printable(warning)}")


def _describe(run: "Run | None") -> str:
    return f"{run.teu} TEU from {run.yard} at {short_time(run.departs)[-5:]}" if run else "does not run"
