"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer
from pydantic import ValidationError

from adapters.problems import InputRefused, Problem
from models.port.settings import SolverName
from models.port.site import Site

SiteFile = Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")]
Folder = Annotated[Path, typer.Option("--dir", metavar="DIR", help="The folder of a service or a simulation.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Solver = Annotated[SolverName | None, typer.Option(help="In place of the site's solver.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="For each step, in place of the site's.")]
EventFiles = Annotated[list[Path] | None, typer.Option("--events", metavar="FILE", help="Events. May be repeated.")]
SaveModels = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save each step's models here as MPS, with the solver's logs.")
]


def overriding(site: Site, **planning: object) -> Site:
    """The site with the `[planning]` values that the command line gives."""
    try:
        return site.with_planning(**planning)
    except ValidationError as invalid:
        raise InputRefused(
            Problem(
                "error", "command line", None, ".".join(map(str, e["loc"][1:])), e["msg"].removeprefix("Value error, ")
            )
            for e in invalid.errors()
        ) from None
