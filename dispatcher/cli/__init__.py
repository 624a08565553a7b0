"""The `itt-dispatcher` command. Each command has a module, and imports heavy libraries only when it runs."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from adapters.problems import InputRefused
from dispatcher.cli.terminal import print_problems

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


def _register_commands() -> None:
    pass


def main() -> None:
    _register_commands()
    try:
        app()
    except InputRefused as refused:
        print_problems(refused.problems)
        sys.exit(2)
