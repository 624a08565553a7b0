"""Filing what a source delivered: under archive/, or under rejected/ with its problems."""

import errno
import os
import shutil
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path, PurePath
from secrets import token_hex

from adapters.io.atomic_write import sync_folder, write_atomically
from adapters.io.safe_csv import csv_bytes
from adapters.problems import Problem, has_error

_REASONS = ".problems.csv"


def file_away(folder: Path, name: str, content: Path | bytes, problems: Sequence[Problem]) -> Path:
    """Move or write `content` to its place in the service's `folder`. No earlier file is overwritten."""
    shelf = folder / ("rejected" if has_error(problems) else "archive")
    shelf.mkdir(parents=True, exist_ok=True)
    place = _free_place(shelf, name)
    if has_error(problems):
        # The reasons go first, so that a rejected file is never seen without them.
        header = [column.name for column in fields(Problem)]
        write_atomically(shelf / f"{place.name}{_REASONS}", csv_bytes(header, map(astuple, problems)))
    if isinstance(content, bytes):
        write_atomically(place, content)
    else:
        _move(content, place)
    return place


def _free_place(shelf: Path, name: str) -> Path:
    base = PurePath(name)
    # Leave room, within a name's 255 bytes, for a mark and the reasons' ending.
    stem, suffix = (
        os.fsencode(part)[:most].decode(errors="ignore") for part, most in ((base.stem, 200), (base.suffix, 20))
    )
    place = shelf / f"{stem or 'file'}{suffix}"
    # Reasons with no file beside them are left from a crash, and may be overwritten; so no file may be named like them.
    while os.path.lexists(place) or place.name.endswith(_REASONS):
        place = shelf / f"{stem}.{token_hex(4)}{suffix}"
    return place


def _move(file: Path, place: Path) -> None:
    try:
        file.rename(place)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        _copy_to_another_disk(file, place)
        file.unlink()
    sync_folder(place.parent)


def _copy_to_another_disk(file: Path, place: Path) -> None:
    draft = place.with_name(f".{token_hex(4)}.tmp")
    shutil.copyfile(file, draft, follow_symlinks=False)
    if not draft.is_symlink():
        with draft.open("rb+") as copy:
            os.fsync(copy.fileno())
    draft.rename(place)
    sync_folder(place.parent)
