"""`demo`: a packaged day at the Maasvlakte."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.simulate import simulate
from dispatcher.examples import EXAMPLES


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the moves and the report.")] = Path("demo"),
    paper: Annotated[bool, typer.Option("--paper", help="The paper's day: from quays to trains only.")] = False,
) -> None:
    """Plan a packaged day of two-way traffic at Rotterdam's Maasvlakte, and write its report."""
    name = "maasvlakte" if paper else "two-way"
    site, demand = EXAMPLES / f"{name}.toml", EXAMPLES / f"{name}-day.csv"
    simulate(site, [demand], out, start="2027-03-01T00:00", end="2027-03-02T00:00", time_limit=3)
