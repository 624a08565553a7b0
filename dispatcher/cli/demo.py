"""`demo`: the packaged Maasvlakte day."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.simulate import simulate
from dispatcher.examples import EXAMPLES


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the moves and the report.")] = Path("demo"),
) -> None:
    """Plan a day at Rotterdam's Maasvlakte from the packaged example, and write its report."""
    site, demand = EXAMPLES / "maasvlakte.toml", EXAMPLES / "maasvlakte-day.csv"
    simulate(site, [demand], out, start="2027-03-01T00:00", end="2027-03-02T00:00", time_limit=3)
