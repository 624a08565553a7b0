"""`verify`: check moves against the rules."""

from pathlib import Path
from typing import Annotated, Any

import typer

from adapters.io.instants import instant_from
from adapters.problems import refusal
from dispatcher.cli.options import AsJson, EventFiles
from dispatcher.cli.terminal import print_json, print_problems, printable
from models.times import EPOCH

_MOST_SHOWN = 50


def verify(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SITE DEMAND MOVES...]", help="Moves are .jsonl files, or folders of them."),
    ] = None,
    folder: Annotated[Path | None, typer.Option("--dir", metavar="DIR", help="Replay this folder's history.")] = None,
    events: EventFiles = None,
    until: Annotated[str | None, typer.Option(metavar="T", help="When the run ended. Default: its last move.")] = None,
    as_json: AsJson = False,
) -> None:
    """Check anyone's moves against the rules, or replay a folder's stored history."""
    from dispatcher.offline.verify import verify_folder

    if folder and not (files or events or until):
        verdict = verify_folder(folder)
    elif files and len(files) >= 3 and not folder:
        verdict = _verify_files(files[0], files[1], files[2:], events or [], until)
    else:
        raise refusal("verify", "give either SITE DEMAND MOVES..., or --dir DIR alone")
    if as_json:
        print_json(verdict)
    else:
        _print_verdict(verdict)
    if verdict["violations"]:
        raise typer.Exit(1)


def _verify_files(
    site_file: Path, demand: Path, move_files: list[Path], events: list[Path], until: str | None
) -> dict[str, Any]:
    from adapters.move_files import read_moves
    from adapters.site.file import read_site
    from dispatcher.cli.simulate import read_inputs
    from dispatcher.offline.simulate import require_sound
    from dispatcher.offline.verify import verify_moves

    site = read_site(site_file)
    moves = read_moves(move_files, site)
    start = min((move.step for move in moves), default=EPOCH)
    readings = require_sound(site, read_inputs(site, [demand], events, start), start)
    print_problems(problem for reading in readings for problem in reading.problems)
    return verify_moves(site, readings, moves, instant_from(until, "--until", site))


def _print_verdict(verdict: dict[str, Any]) -> None:
    violations = verdict["violations"]
    for violation in violations[:_MOST_SHOWN]:
        print(printable("{subject} breaks {rule}: {reason}".format_map(violation)))
    if len(violations) > _MOST_SHOWN:
        print(f"... and {len(violations) - _MOST_SHOWN:,} more; --json lists them all.")
    if violations:
        print("A refused move counts as not made, so the first fault may be the cause of later ones.")
    print(
        f"{verdict['moves']:,} moves, {len(violations) or 'no'} broken rule{'' if len(violations) == 1 else 's'}."
        f" Delivered {verdict['delivered_teu']:,} of {verdict['demand_teu']:,} TEU on {verdict['trains']} trains;"
        f" {verdict['stranded_teu']:,} TEU stranded."
    )
