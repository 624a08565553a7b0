"""What one demand or event file said.

A reading is judged by its own file and the site alone. What needs a memory of earlier files is left to whoever has one:

- `revisions` give only what changes. `adapters.revisions.revised` joins each to what is known of its id.
- `messages` tell a retransmission, and what a replacement withdraws.
- `is_broadcast` says that rows about unknown boxes are usual.
- Ids are as the file first spelled them. `models.ids` tells when two spellings are one id.

Entries, revisions and messages take effect in the order of their rows.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from adapters.problems import Problem
from models.demand import Task
from models.events import Event
from models.ids import identity
from models.times import Instant


class Entry(NamedTuple):
    """A good row."""

    row: int | None
    news: Task | Event


@dataclass(frozen=True, slots=True)
class Revision:
    """A good row that gives only what changes: all else keeps the value that is known for its `id`."""

    row: int
    of: type[Task] | type[Event]
    id: str
    announced: Instant
    changes: Mapping[str, Any]
    """By the name of a field of the task or event."""
    otherwise: Task | Event | str
    """For an `id` that is not known: what the row is by itself, or why it cannot stand alone."""


@dataclass(slots=True)
class Message:
    """One message of a file, in a format whose later messages refer to earlier ones.

    It is about tasks or about events, never both. Keep it for as long as they are live, since `withdraws` needs it.
    """

    of: type[Task] | type[Event]
    first_row: int
    last_row: int
    """The entries and revisions from `first_row` to `last_row` are its own."""
    sender: str
    transmission: str | None = None
    """The same for two messages only if one is the other sent again, which must change nothing. None if unknown."""
    documents: tuple[str, ...] = ()
    """The sender's number for it, and the numbers of the messages that it refers to."""
    function: Literal["new", "change", "replace", "cancel"] = "new"
    lists: tuple[str, ...] = ()
    """The ids that it names. Those of its bad rows are among them: a mistake must not withdraw a box.

    The id of a report that has none of its own is its container, a space, and more."""
    skips: tuple[str, ...] = ()
    """The containers that it names for a mode or direction that is no demand, or in a report that is none of ours."""

    @property
    def starts_visits(self) -> bool:
        """False if it is about the known visit, even one that is over: it must not ship a departed box again."""
        return self.function == "new"

    def withdraws(self, earlier: "Message") -> list[str]:
        """The ids of an earlier message that this one takes back without a row for each.

        Cancel only those that no other message has listed since.
        """
        if (self.of, self.sender) != (earlier.of, earlier.sender) or earlier.function == "cancel":
            return []
        is_same_document = not set(self.documents).isdisjoint(earlier.documents)
        if is_same_document and self.function == "replace":
            listed = set(map(identity, self.lists))
            return [name for name in earlier.lists if identity(name) not in listed]
        if is_same_document and self.function == "cancel" and not (self.lists or self.skips):
            return list(earlier.lists)
        if (is_same_document and self.function != "new") or (self.function == "replace" and self.of is Task):
            skipped = set(map(identity, self.skips))
            reports = tuple(f"{container} " for container in skipped if self.of is Event)
            return [name for name in earlier.lists if identity(name) in skipped or name.startswith(reports)]
        return []


@dataclass
class Reading:
    file: str
    entries: list[Entry] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    revisions: list[Revision] = field(default_factory=list)
    messages: list[Message] = field(default_factory=list)
    is_broadcast: bool = False
    """The sender reports on all its boxes, and most are not ours. The service sets aside the rows whose box, task or
    event it does not know, with one warning for the file. A hold's target is then a container number too."""
    obstacles: dict[int | None, Problem] = field(default_factory=dict)
    """By row, those of `problems` that say why a task cannot be served. A plain repeat of a known task needs none."""
    parts: list[tuple[int, str]] = field(default_factory=list)
    """For an archive or mail: each file in it, after the rows that come before it. Rows are numbered on through all."""

    def place_of(self, row: int | None) -> tuple[str, int | None]:
        """The file and row at which its sender would find a row of this reading."""
        for before, file in reversed(self.parts):
            if row and before < row:
                return file, row - before
        return self.file, row

    def located(self, problem: Problem) -> Problem:
        if not self.parts:
            return problem
        file, row = self.place_of(problem.row)
        return replace(problem, file=file, row=row)
