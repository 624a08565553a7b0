"""The `itt-dispatcher` command. Each command has a module, and imports heavy libraries only when it runs."""

import sqlite3
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from adapters.problems import InputRefused
from dispatcher.cli.terminal import print_problems, printable
from models.solvers.solve import SolverRefused

_COMMANDS = (
    "demo",
    "init",
    "check",
    "simulate",
    "run",
    "status",
    "replan",
    "explain",
    "what_if",
    "verify",
    "backup",
    "batches",
    "study",
    "plugins",
    "schema",
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"itt-dispatcher {version('itt-dispatcher')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a port's cranes, trucks, shuttles and hinterland trains together."""


def main() -> None:
    for name in _COMMANDS:
        app.command(name.replace("_", "-"))(getattr(import_module(f"dispatcher.cli.{name}"), name))
    try:
        app()
    except InputRefused as refused:
        print_problems(refused.problems)
        sys.exit(2)
    except SolverRefused as refused:
        print(f"error: {refused}", file=sys.stderr)
        sys.exit(2)
    except (OSError, sqlite3.Error) as failure:
        print(f"error: {printable(failure)}", file=sys.stderr)
        sys.exit(1)
