"""The outbox: one JSON Lines file a batch."""

from pathlib import Path
from typing import Self

from adapters.io.atomic_write import write_atomically
from adapters.move_files import json_lines
from adapters.protocols import AdapterOptions, Batch


class Outbox:
    """Writes each batch as a JSON Lines file."""

    class Options(AdapterOptions):
        folder: Path = Path("outbox")

        @property
        def address(self) -> str:
            return "" if self.folder == Path("outbox") else str(self.folder)

    def __init__(self, options: Options, folder: Path) -> None:
        self.folder = folder / options.folder
        self.folder.mkdir(parents=True, exist_ok=True)

    @classmethod
    def at(cls, folder: Path) -> Self:
        """An outbox that writes into this very folder."""
        return cls(cls.Options(folder=Path()), folder)

    def publish(self, batch: Batch) -> None:
        write_atomically(self.folder / f"{batch.name}.jsonl", json_lines(batch.moves))

    def close(self) -> None:
        """It holds nothing open."""
