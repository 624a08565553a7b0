"""`backup`: copy a folder's state."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Folder
from dispatcher.cli.terminal import printable


def backup(folder: Folder, file: Annotated[Path, typer.Argument(metavar="FILE", help="A new file.")]) -> None:
    """Write a checked copy of state.db. The service may be running."""
    from dispatcher.store.backup import back_up

    back_up(folder, file)
    print(f"Wrote {printable(file)}. To restore it, stop the service, move state.db* away, and copy it there.")
