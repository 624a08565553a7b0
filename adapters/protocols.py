"""What a reader, a source and a publisher must do. docs/plugins.md is the guide."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from pydantic import BaseModel, ConfigDict

from adapters.document import Document, Table
from adapters.problems import Problem


@dataclass(frozen=True)
class Batch:
    """The moves of one commit: a step, or a repair or replan between steps, which may hold revocations.

    `step` is ISO 8601 with an offset. `name` is a file stem, unique to the batch, that sorts by time.
    `counts` gives each move's number among all that were ever published for its kind and resource.
    """

    sequence: int
    step: str
    name: str
    moves: list[dict[str, Any]]
    counts: Sequence[int] = ()


@dataclass(frozen=True)
class Delivery:
    """One file from a source. With a `refusal`, which says why, the source would not or could not read it."""

    name: str
    data: bytes
    content_type: str | None = None
    refusal: str | None = None
    warning: str | None = None
    """Reported with the file's own problems."""


class AdapterOptions(BaseModel):
    """The keys of a `[[sources]]` or `[[publishers]]` entry. An adapter names its own subclass `Options`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, hide_input_in_errors=True)

    @property
    def address(self) -> str:
        """What tells two adapters of one kind apart. While it stays the same, so do the adapter's name and cursor."""
        return self.model_dump_json(exclude_defaults=True)


class Unreachable(Exception):
    """The other end did not give or take what was asked. The message is fit for a log: it holds no secret."""

    wait_seconds: float = 0
    """The least pause before the next try."""

    def __init__(self, *arguments: object, wait_seconds: float = 0) -> None:
        super().__init__(*arguments)
        self.wait_seconds = wait_seconds


class Declined(Unreachable):
    """The other end is there, and said no or asked for less. Tries then grow further apart than after an outage."""


class Reader(Protocol):
    """A file format. It is made with no arguments."""

    def recognises(self, document: Document) -> bool:
        """Whether the file is in this format. Every file is offered, so look only at its name or first bytes."""

    def tables(self, document: Document) -> Iterable[Table]:
        """The file's tables; the first that has a header is read. Raise `InputRefused` to refuse the whole file."""


class Source(Protocol):
    """It is made as `Source(options, folder)`, with the service's folder, and used by one thread."""

    def poll(self) -> Iterable[Delivery]:
        """The files that are ready, oldest first. Called about twice a second: a source keeps its own pace."""

    def settle(self, delivery: Delivery, problems: Sequence[Problem]) -> None:
        """The delivery's good rows are stored for good. One that is never settled must be delivered again."""

    def close(self) -> None: ...


class Publisher(Protocol):
    """It is made as `Publisher(options, folder)`, with the service's folder, and used by one thread."""

    def publish(self, batch: Batch) -> None:
        """Return once the batch is delivered, else raise, within a bounded time. The same batch may come again."""

    def close(self) -> None: ...
