"""`init`: a site and its demand to start from."""

import secrets
import shlex
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from adapters.problems import refusal
from dispatcher.cli.terminal import printable
from dispatcher.examples import EXAMPLES
from models.port.site import Site
from models.times import HOUR, local

_TASKS = (
    ("NORTH", "Duisburg", 14, 20, 0),
    ("SOUTH", "Venlo", 6, 40, 0),
    ("SOUTH", "Duisburg", 4, 40, 1),
    ("NORTH", "Venlo", 10, 20, 2),
    ("NORTH", "Duisburg", 10, 40, 6),
    ("SOUTH", "Venlo", 20, 20, 8),
)
"""Origin, destination, boxes, size, and the hours from now to the release."""


def init(folder: Annotated[Path, typer.Argument(metavar="DIR", help="It is made if it does not exist.")]) -> None:
    """Write a commented site.toml, a demand.csv dated today and the API's token, ready for `run`."""
    from adapters.site.file import parse_site

    site_text = (EXAMPLES / "starter.toml").read_bytes()
    files = {"site.toml": site_text, "demand.csv": _demand(parse_site(site_text, "site.toml")).encode()}
    for name in files:
        if (folder / name).exists():
            raise refusal(folder / name, "it exists already, and is not overwritten: choose another folder")
    try:
        (folder / "inbox").mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            (folder / name).write_bytes(data)
        _write_token(folder / "token")
    except OSError as error:
        raise refusal(folder, f"it cannot be written to: {error.strerror}") from None
    print(f"Wrote site.toml, demand.csv and token. To plan them:\n\n  cd {printable(shlex.quote(str(folder)))}")
    print("  cp demand.csv inbox/\n  itt-dispatcher run site.toml --dir .")
    print("\nThe board is then at http://127.0.0.1:8460. When it asks for the token, give what is in that file.")


def _write_token(file: Path) -> None:
    """Only its owner can ever read it. One that is there already may be in use, and stays."""
    with suppress(FileExistsError):
        file.touch(mode=0o600, exist_ok=False)
        file.write_text(f"{secrets.token_urlsafe(32)}\n")


def _demand(site: Site) -> str:
    this_hour = int(time.time()) // HOUR * HOUR
    lines = ["task,origin,destination,boxes,size,release,due"]
    for number, (*terms, hours) in enumerate(_TASKS, 1):
        times = (local(this_hour + h * HOUR, site.zone).isoformat(timespec="minutes") for h in (hours, hours + 30))
        lines.append(",".join(map(str, (f"K{number}", *terms, *times))))
    return "\n".join(lines) + "\n"
