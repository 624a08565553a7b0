"""What the board needs of the service."""

from collections.abc import Sequence
from typing import Protocol

from dispatcher.store import Store
from models.history.ledger import Ledger
from models.times import Instant


class BoardSource(Protocol):
    """The board reads these from the web server's threads, and changes nothing."""

    @property
    def store(self) -> Store: ...

    @property
    def ledger(self) -> Ledger: ...

    def now(self) -> Instant: ...

    def concerns(self) -> Sequence[str]:
        """A sentence on each thing that is wrong now; none when all is well."""
