"""Work lists: one CSV file a batch, for spreadsheets."""

from pathlib import Path

from adapters.io.atomic_write import write_atomically
from adapters.io.safe_csv import csv_bytes
from adapters.protocols import AdapterOptions, Batch

_COLUMNS = (
    *("id", "step", "kind", "action", "resource", "vehicle", "from", "to", "start", "end", "boxes"),
    *("revokes", "retimes", "reason", "cause", "expected"),
)


class WorkListPublisher:
    """Writes each batch as a CSV work list."""

    class Options(AdapterOptions):
        folder: Path

        @property
        def address(self) -> str:
            return str(self.folder)

    def __init__(self, options: Options, folder: Path) -> None:
        # Not made here: a share that is down at start-up must not keep the service from starting.
        self._folder = folder / options.folder

    def publish(self, batch: Batch) -> None:
        moves = (move | {"boxes": ", ".join(move["boxes"])} for move in batch.moves)
        rows = ([move.get(column) for column in _COLUMNS] for move in moves)
        write_atomically(self._folder / f"{batch.name}.csv", csv_bytes(_COLUMNS, rows, bom=True))

    def close(self) -> None:
        """It holds nothing open."""
