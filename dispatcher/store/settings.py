"""The single values that a restart needs, each with its type. A value's name is its key in the table."""

from typing import Any, Generic, Literal, NamedTuple, TypeVar

from dispatcher.store.database import Database
from dispatcher.store.encoding import decode, encode
from dispatcher.store.feeds import FileRecord
from models.moves import Move
from models.times import Instant

T = TypeVar("T")

Mode = Literal["service", "rehearsal", "simulation"]


class LastReplan(NamedTuple):
    at: Instant
    start: Instant
    """Of its moves."""


class Unsettled(NamedTuple):
    """A source's file whose rows are stored, and which the source may still deliver again."""

    digest: str
    file: FileRecord


class _Setting(Generic[T]):
    def __init__(self, kind: Any, default: T) -> None:
        self._kind, self._default = kind, default

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, settings: "Settings", _: type) -> T:
        value: T | None = settings._read(self._name, self._kind)
        return self._default if value is None else value

    def __set__(self, settings: "Settings", value: T) -> None:
        settings._write(self._name, value)


class Settings:
    """Reading an attribute reads `state.db`, and assigning one writes it."""

    __slots__ = ("_database",)

    mode = _Setting[Mode | None](Mode, None)
    clock = _Setting[Instant | None](Instant, None)
    """How far a simulation or a rehearsal has got."""
    anchor = _Setting[Instant | None](Instant, None)
    """A rehearsal's first start, from which its periods are counted."""
    committed_in_real_time = _Setting[Instant](Instant, 0)
    """The host's time at a rehearsal's last step."""
    draft = _Setting[tuple[Move, ...]](tuple[Move, ...], ())
    mend_at = _Setting[Instant | None](Instant, None)
    """When news spoilt the committed plan, if that is still to be repaired."""
    replan_at = _Setting[Instant | None](Instant, None)
    replan_may_wait = _Setting[bool](bool, False)
    """Nothing is spoilt and nobody asked, so the news may be left to the next step."""
    replan_cause = _Setting[str | None](str, None)
    """The id of the first news behind the repair or replan that is due."""
    withheld = _Setting[tuple[Move, ...]](tuple[Move, ...], ())
    """Revocations of departures, unpublished while the search runs that may let those stand or replace them."""
    last_replan = _Setting[LastReplan | None](LastReplan, None)
    reporters = _Setting[dict[str, bool]](dict[str, bool], {})
    """The crews that report their own moves, each with whether it has reported every start before the end."""
    crew_links = _Setting[dict[str, str]](dict[str, str], {})
    """By resource, the random text from which its link's key is derived."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def unsettled(self, source: str) -> Unsettled | None:
        found: Unsettled | None = self._read(f"unsettled {source}", Unsettled)
        return found

    def set_unsettled(self, source: str, file: Unsettled | None) -> None:
        self._write(f"unsettled {source}", file)

    def _read(self, name: str, kind: Any) -> Any:
        text = self._database.value("SELECT value FROM settings WHERE name = ?", name)
        return None if text in (None, "null") else decode(kind, text)

    def _write(self, name: str, value: object) -> None:
        self._database.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, encode(value))
