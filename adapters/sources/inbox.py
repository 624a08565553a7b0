"""The inbox: a folder into which people and programs drop files."""

import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from pydantic import Field

from adapters import limits
from adapters.io.files import cannot_read, storable
from adapters.problems import Problem
from adapters.protocols import AdapterOptions, Delivery
from adapters.sources.filing import file_away
from adapters.sources.stillness import Fingerprint, Stillness, open_plainly

_ASIDE = ".settling-"
_UNFINISHED = (".tmp", ".part", ".filepart", ".partial", ".crdownload")


@dataclass(frozen=True, kw_only=True)
class _Dropped(Delivery):
    path: Path
    fingerprint: Fingerprint


class Inbox:
    """Takes the files that are dropped into a folder."""

    class Options(AdapterOptions):
        folder: Path = Path("inbox")
        still_seconds: float = Field(2, ge=0, le=3600)

        @property
        def address(self) -> str:
            return "" if self.folder == Path("inbox") else str(self.folder)

    def __init__(self, options: Options, folder: Path) -> None:
        self.folder = folder / options.folder
        self._home = folder
        self._stillness = Stillness(options.still_seconds)
        for needed in (self.folder, folder / "archive", folder / "rejected"):
            needed.mkdir(parents=True, exist_ok=True)
        _remove_if_empty(self.folder.glob(f"{_ASIDE}*"))

    def poll(self) -> Iterator[Delivery]:
        """Each file is read only when the iterator reaches it, so a hundred files need the memory of one."""
        files = self._files()
        self._stillness.watch(files)
        for path, fingerprint in files.items():
            if not self._stillness.is_still(path, fingerprint):
                # A revision must not overtake the file that it revises; but an upload under way holds up nobody.
                if self._stillness.has_grown(path):
                    continue
                return
            if not self._stillness.is_being_written(path, fingerprint) and (delivery := _read(path, fingerprint)):
                yield delivery

    def is_waiting(self) -> bool:
        """Whether any file is yet to be settled. To drain the inbox, poll and settle until none is."""
        return bool(self._files())

    def settle(self, delivery: Delivery, problems: Sequence[Problem]) -> None:
        if not isinstance(delivery, _Dropped):
            raise TypeError("this delivery did not come from an inbox")
        if delivery.refusal:
            problems = [Problem("error", delivery.name, None, None, delivery.refusal)]
        if _fingerprint(delivery.path) != delivery.fingerprint:
            return
        # A sender could replace the file between that look and the move. So it is first moved aside, out of the
        # sender's reach but within `poll`'s, and looked at again. After a crash it is simply delivered from there.
        aside = Path(mkdtemp(prefix=_ASIDE, dir=self.folder)) / delivery.path.name
        try:
            with suppress(FileNotFoundError):
                delivery.path.rename(aside)
            if _fingerprint(aside) == delivery.fingerprint:
                file_away(self._home, delivery.name, aside, problems)
        finally:
            _remove_if_empty({aside.parent, delivery.path.parent} - {self.folder})

    def close(self) -> None:
        """It holds nothing open."""

    def _files(self) -> dict[Path, Fingerprint]:
        """Oldest first."""
        self.folder.mkdir(parents=True, exist_ok=True)
        paths = list(self.folder.iterdir())
        asides = [path for path in paths if path.name.startswith(_ASIDE) and not path.is_symlink()]
        paths += [file for aside in asides for file in aside.glob("*")]
        found = {path: mark for path in paths if _is_meant_for_us(path.name) and (mark := _fingerprint(path))}
        return dict(sorted(found.items(), key=lambda file: (file[1].modified, file[0].name)))


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _is_meant_for_us(name: str) -> bool:
    return not name.startswith((".", "~$")) and not name.lower().endswith(_UNFINISHED)


def _fingerprint(path: Path) -> Fingerprint | None:
    """None for a folder, or a file that has gone."""
    try:
        status = path.lstat()
    except FileNotFoundError:
        return None
    return None if stat.S_ISDIR(status.st_mode) else Fingerprint.of(status)


def _read(path: Path, fingerprint: Fingerprint) -> Delivery | None:
    """None if the file changed meanwhile."""
    data, refusal = b"", None
    try:
        if not stat.S_ISREG(path.lstat().st_mode):
            refusal = "this is a link or a special file: drop the file itself"
        elif fingerprint.size > limits.FILE_BYTES:
            refusal = limits.TOO_LARGE
        else:
            with os.fdopen(open_plainly(path), "rb") as file:
                data = file.read(fingerprint.size)
    except (PermissionError, FileNotFoundError) as error:
        refusal = cannot_read(error)
    if _fingerprint(path) != fingerprint:
        return None
    return _Dropped(storable(path.name), data, None, refusal, path=path, fingerprint=fingerprint)
