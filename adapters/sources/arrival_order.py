"""The order in which files began to arrive. A file keeps its place as it grows, and when it is renamed."""

from dataclasses import dataclass
from pathlib import Path

from adapters.sources import linux
from adapters.sources.stillness import Fingerprint


@dataclass
class Arriving:
    path: Path
    fingerprint: Fingerprint
    first_look: int
    began: int
    """In nanoseconds. It orders the files that one look finds, as after a restart."""
    overtaken_by: str | None = None


class ArrivalOrder:
    def __init__(self) -> None:
        self._looks = 0
        self._files: dict[tuple[int, int | None], Arriving] = {}

    def look(self, files: dict[Path, Fingerprint]) -> list[Arriving]:
        """The earliest first."""
        self._looks += 1
        before, self._files, found = self._files, {}, []
        for path, fingerprint in files.items():
            born = linux.birth_time(path)
            identity = fingerprint.inode, born
            file = before.pop(identity, None) or Arriving(path, fingerprint, self._looks, born or fingerprint.modified)
            file.path, file.fingerprint = path, fingerprint
            self._files[identity] = file
            found.append(file)
        return sorted(found, key=lambda file: (file.first_look, file.began, file.fingerprint.modified, file.path.name))

    def forget(self, fingerprint: Fingerprint) -> None:
        """The next file may get its inode."""
        self._files = {identity: file for identity, file in self._files.items() if file.fingerprint != fingerprint}
