"""What the routes need of the service."""

from typing import Protocol

from adapters.protocols import Delivery
from adapters.reading import Reading
from adapters.rows.columns import Subject
from dispatcher.board.source import BoardSource


class Reception(Protocol):
    def take(self, delivery: Delivery, source: str, expect: Subject | None = None) -> Reading:
        """Store the file's good rows for good."""

    def request_replan(self) -> None: ...


class Backend(BoardSource, Protocol):
    """The web server's threads use it."""

    @property
    def reception(self) -> Reception: ...

    @property
    def is_alive(self) -> bool:
        """Whether the planning loop turns."""

    @property
    def is_covered(self) -> bool:
        """Whether a committed plan covers the present."""

    def set_clock(self, at: int) -> str | None:
        """Wait for that instant's decisions, and return what failed. Raises `ValueError` if it cannot be set so."""

    def note_failed_request(self) -> None: ...
