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
from adapters.problems import Problem, quoted
from adapters.protocols import AdapterOptions, Delivery
from adapters.sources import linux
from adapters.sources.arrival_order import ArrivalOrder, Arriving
from adapters.sources.filing import file_away
from adapters.sources.stillness import Fingerprint, Stillness
from adapters.sources.taken import TakenFiles

_ASIDE = ".settling-"
_GROWN = f"{_ASIDE}grown-"
_LOOK_BACK_FACTOR = 2
"""Taken files may be many, so they are looked at only every so many `still_seconds`."""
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
        overtake_seconds: float = Field(60, ge=0, le=86_400)

        @property
        def address(self) -> str:
            return "" if self.folder == Path("inbox") else str(self.folder)

    def __init__(self, options: Options, folder: Path) -> None:
        self.folder = folder / options.folder
        self._options, self._home = options, folder
        for needed in (self.folder, folder / "archive", folder / "rejected"):
            needed.mkdir(parents=True, exist_ok=True)
        _remove_if_empty(self.folder.glob(f"{_ASIDE}*"))
        self._order = ArrivalOrder()
        self._stillness = Stillness(self.folder, options.still_seconds)
        self._taken = TakenFiles(self.folder, folder, options.still_seconds * _LOOK_BACK_FACTOR)

    def poll(self) -> Iterator[Delivery]:
        """Each file is read only when the iterator reaches it, so a hundred files need the memory of one."""
        self.folder.mkdir(parents=True, exist_ok=True)
        for path in self._taken.grown():
            path.rename(Path(mkdtemp(prefix=_GROWN, dir=self.folder)) / path.name)
        files = self._files()
        self._stillness.watch(files)
        passed: list[Arriving] = []
        for file in self._order.look(files):
            if _is_meant_for_us(file.path.name) and self._stillness.is_whole(file.path, file.fingerprint):
                # A revision must not overtake the file that it revises; but an outage cannot wait for a dead upload.
                if any(map(self._is_under_way, passed)) and self._seconds_still(file) < self._options.overtake_seconds:
                    return
                if delivery := _read(file):
                    for earlier in passed:
                        earlier.overtaken_by = earlier.overtaken_by or delivery.name
                    yield delivery
                    if _fingerprint(file.path) in (None, file.fingerprint):
                        continue
            passed.append(file)

    def is_waiting(self) -> bool:
        """Whether any file is yet to be settled. To drain the inbox, poll and settle until none is."""
        return any(_is_meant_for_us(path.name) for path in self._files())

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
            may_grow = not delivery.refusal and linux.has_a_writer(aside) is not False
            if _fingerprint(aside) == delivery.fingerprint:
                file_away(self._home, delivery.name, delivery.data if may_grow else aside, problems)
                if may_grow:
                    self._taken.keep(aside, delivery.fingerprint)
                self._order.forget(delivery.fingerprint)
        finally:
            _remove_if_empty({aside.parent, delivery.path.parent} - {self.folder})

    def close(self) -> None:
        self._stillness.close()

    def _files(self) -> dict[Path, Fingerprint]:
        """With the unfinished ones, which keep their place in the order when they get their final names."""
        paths = list(self.folder.iterdir())
        asides = [path for path in paths if path.name.startswith(_ASIDE) and not path.is_symlink()]
        paths += [file for aside in asides for file in aside.glob("*")]
        return {path: mark for path in paths if (mark := _fingerprint(path))}

    def _seconds_still(self, file: Arriving) -> float:
        return self._stillness.seconds_still(file.path, file.fingerprint)

    def _is_under_way(self, passed: Arriving) -> bool:
        """A file with an unfinished name may lie there for ever, so it counts only while it grows."""
        return _is_meant_for_us(passed.path.name) or self._seconds_still(passed) < self._options.still_seconds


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


def _read(arriving: Arriving) -> Delivery | None:
    """None if the file changed meanwhile."""
    path, fingerprint = arriving.path, arriving.fingerprint
    data, refusal = b"", None
    try:
        if not stat.S_ISREG(path.lstat().st_mode):
            refusal = "this is a link or a special file: drop the file itself"
        elif fingerprint.size > limits.FILE_BYTES:
            refusal = limits.TOO_LARGE
        else:
            with os.fdopen(linux.open_plainly(path), "rb") as file:
                data = file.read(fingerprint.size)
    except (PermissionError, FileNotFoundError) as error:
        refusal = cannot_read(error)
    if _fingerprint(path) != fingerprint:
        return None
    return _Dropped(storable(path.name), data, None, refusal, _warning(arriving), path=path, fingerprint=fingerprint)


def _warning(file: Arriving) -> str | None:
    if file.path.parent.name.startswith(_GROWN):
        return "the file grew after it was taken, and is read again whole: its rows overrule any that came meanwhile"
    if file.overtaken_by:
        return (
            f"the file was so slow to arrive that {quoted(file.overtaken_by)} and any later files were taken first:"
            " its rows overrule theirs, so send again those that revise it"
        )
    return None
