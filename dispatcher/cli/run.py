"""`run`: the service."""

from pathlib import Path
from typing import Annotated

import typer

from adapters.io.instants import instant_from
from adapters.problems import refusal
from dispatcher.cli.options import SaveModels, SiteFile, Solver, TimeLimit, overriding
from dispatcher.service.signals import Signals
from models.port.site import Site
from models.times import Instant


def run(
    site_file: SiteFile,
    folder: Annotated[Path, typer.Option("--dir", metavar="DIR", help="For inbox/, outbox/ and state.db.")],
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="For the board, API and metrics.")
    ] = "127.0.0.1:8460",
    solver: Solver = None,
    time_limit: TimeLimit = None,
    start: Annotated[str | None, typer.Option(metavar="T", help="Rehearse, on a clock that starts at T.")] = None,
    speed: Annotated[float | None, typer.Option(metavar="N", help="A rehearsal's speed; 0 for /api/clock.")] = None,
    until: Annotated[str | None, typer.Option(metavar="T", help="Commit the steps before T, then exit.")] = None,
    keep_days: Annotated[int, typer.Option(metavar="DAYS", min=2, max=36500, help="History older is removed.")] = 90,
    save_models: SaveModels = None,
) -> None:
    """Run the service: take demand and events as they come, and publish each period's moves before it begins."""
    # Before the slow imports, so that an early signal ends the service as cleanly as a late one.
    signals = Signals()
    signals.listen()

    from dispatcher.logs import set_up_logs
    from dispatcher.service.daemon import Settings, serve
    from dispatcher.service.site_source import SiteSource

    if speed is not None and start is None:
        raise refusal("--speed", "only a rehearsal has a speed: give --start too")
    if speed and not 0.001 <= speed <= 1e12:
        raise refusal("--speed", f"{speed:g} is not a speed such as 60, which makes an hour of a minute")

    def times(site: Site) -> tuple[Instant | None, Instant | None]:
        first, last = instant_from(start, "--start", site), instant_from(until, "--until", site)
        if first is not None and last is not None and last <= first:
            raise refusal("--until", f"{site.iso(last)} is not after the start, {site.iso(first)}")
        return first, last

    set_up_logs()
    source = SiteSource(site_file, lambda site: overriding(site, solver=solver, time_limit_seconds=time_limit))
    serve(Settings(source, folder, listen, times, 1 if speed is None else speed, keep_days, save_models), signals)
