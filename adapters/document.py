"""What a reader is given, and what it gives back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from email.message import Message as MimeHeaders
from functools import cached_property
from itertools import chain
from pathlib import PurePath

from adapters import limits
from adapters.io.text import Decoded, decode
from adapters.problems import Problem, refusal
from adapters.reading import Message
from models.port.settings import Feed

Row = tuple[int, Sequence[str]]
"""A row's number, as its sender would find it, and its cells as text."""


@dataclass
class Document:
    """One file. `feed` is its `[[feeds]]` entry; `names` are words of the site, which help to tell its code page."""

    name: str
    data: bytes
    content_type: str | None = None
    feed: Feed = field(default_factory=lambda: Feed(match="*"))
    names: Sequence[str] = ()

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()

    @cached_property
    def decoded(self) -> Decoded:
        headers = MimeHeaders()
        headers["Content-Type"] = "".join(filter(str.isprintable, self.content_type or ""))
        return decode(self.data, self.name, headers.get_content_charset(), self.names)

    @property
    def text(self) -> str:
        """Decoded, with every line ending in a line feed."""
        return self.decoded.text

    @property
    def assumed_encoding(self) -> str | None:
        """The code page that `text` was read in, if it was read and that was a guess."""
        return self.decoded.assumed if "decoded" in vars(self) else None


@dataclass
class Table:
    """A header and the rows below it; titles may come first. `problems` may grow while `rows` is read."""

    rows: Iterable[Row]
    problems: list[Problem] = field(default_factory=list)
    name: str | None = None
    """A sheet's name, where a file has several tables."""
    messages: list[Message] = field(default_factory=list)
    changing_rows: dict[int, dict[str, str]] = field(default_factory=dict)
    """Those that give only what changes, each with the defaults that complete it if its id is not known."""
    is_broadcast: bool = False
    merged_down: dict[int, list[int]] = field(default_factory=dict)
    """By a column's index, the rows whose cell is merged with those below, and is repeated in them."""


def table_of_records(document: Document, records: Iterable[tuple[int, Mapping[str, str]]]) -> Table:
    """The table of a format whose rows name their own cells. Its header is row 0."""
    numbered = []
    header: dict[str, None] = {}
    for number, record in records:
        numbered.append((number, record))
        header.update(dict.fromkeys(record))
        if len(numbered) > limits.ROWS:
            raise refusal(document.name, limits.TOO_MANY_ROWS)
        if len(header) > limits.COLUMNS:
            raise refusal(document.name, f"the rows have more than {limits.COLUMNS:,} different keys")
    rows = ((number, [record.get(key, "") for key in header]) for number, record in numbered)
    return Table(chain([(0, list(header))], rows) if numbered else ())
