"""Finding a table's header, and what each column holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from difflib import get_close_matches
from itertools import islice

from adapters import limits
from adapters.document import Row
from adapters.problems import quoted
from adapters.rows.columns import COLUMNS, TIMES, Subject, plain, spellings
from adapters.rows.zones import zone_in
from models.port.settings import Feed


@dataclass
class Header:
    """`places` gives each column's index; `clock_places` that of its time of day, where that stands apart."""

    row: int
    cells: Sequence[str]
    subject: Subject
    feed: Feed
    places: dict[str, int] = field(default_factory=dict)
    clock_places: dict[str, int] = field(default_factory=dict)
    ignored: set[int] = field(default_factory=set)

    def heading(self, column: str) -> str:
        """The sender's name for a column."""
        return self.cells[self.places[column]].strip() if column in self.places else column

    def gives(self, column: str) -> bool:
        return column in self.places or column in self.feed.defaults

    @property
    def missing(self) -> list[str]:
        """The columns that a full row needs, and that neither the file nor its feed gives."""
        if self.subject == "events":
            return [column for column in ("id", "event", "target") if not self.gives(column)]
        needed = ["task", "origin", "destination", "release"]
        needed += [] if self.gives("teu") and not self.gives("boxes") else ["size"]
        needed += [] if self.feed.due_hours else ["due"]
        return [column for column in needed if not self.gives(column)]

    def zone(self, column: str) -> tzinfo | None:
        """The zone that the heading of a column of times names, or that of its time of day."""
        places = (among[column] for among in (self.clock_places, self.places) if column in among)
        return next(filter(None, (zone_in(self.cells[place]) for place in places)), None)

    def is_unread(self, place: int) -> bool:
        """True of a column that nothing reads, unless the feed says to ignore it."""
        return place < len(self.cells) and place not in (
            *self.places.values(),
            *self.clock_places.values(),
            *self.ignored,
        )

    @property
    def doubled(self) -> list[str]:
        """The columns whose heading comes twice. A feed that names one to the letter tells two spellings apart."""
        unread = [cell.strip() for place, cell in enumerate(self.cells) if self.is_unread(place)]
        names = {plain(cell[:200]) for cell in unread}
        return [
            column
            for column in self.places
            if (heading := self.heading(column)) in unread
            or (heading != self.feed.columns.get(column) and plain(heading) in names)
        ]

    def suspect(self, column: str) -> str | None:
        """The heading that was probably meant as this column, when none is read as it."""
        unused = {plain(cell): cell.strip() for place, cell in enumerate(self.cells) if self.is_unread(place)}
        alike = get_close_matches(column, unused, n=1, cutoff=0.6)
        return unused[alike[0]] if alike else None

    def advice(self, column: str) -> str:
        if mapped := self.feed.columns.get(column):
            return f"[[feeds]] {quoted(self.feed.match)} expects it under the heading {quoted(mapped)}"
        if suspect := self.suspect(column):
            cure = f"columns = {{ {column} = {quoted(suspect)} }}"
            return f"if {quoted(suspect)} is that column, give a [[feeds]] entry {cure}"
        other = "due_hours" if column == "due" else "defaults"
        return f"add it, or give a [[feeds]] entry columns or {other} for it"


def find_header(rows: Iterator[Row], feed: Feed) -> tuple[Header | None, list[Row]]:
    """The likeliest header among the first rows, and all the rows that were looked at."""
    best: Header | None = None
    seen = []
    for number, cells in islice((row for row in rows if any(row[1])), limits.ROWS_ABOVE_HEADER + 1):
        seen.append((number, cells))
        headings = [plain(cell[:200]) for cell in cells[: limits.COLUMNS]]
        for subject in COLUMNS:
            header = _as_header(Header(number, cells[: limits.COLUMNS], subject, feed), headings)
            if len(header.places) > (len(best.places) if best else 0):
                best = header
        if best and len(best.places) > 1 and not best.missing:
            break
    return best, seen


def _as_header(header: Header, headings: list[str]) -> Header:
    mapped = {column: plain(heading) for column, heading in header.feed.columns.items()}
    if ignored := {plain(heading) for heading in header.feed.ignore} - set(mapped.values()):
        header.ignored = {place for place, heading in enumerate(headings) if heading in ignored}
        headings = ["" if heading in ignored else heading for heading in headings]
    for column in COLUMNS[header.subject]:
        if header.feed.columns.get(column) == "":
            continue
        exact = [place for place, cell in enumerate(header.cells) if cell.strip() == header.feed.columns.get(column)]
        names = [mapped.get(column), *(name for name in spellings(column) if name not in mapped.values())]
        name = next((name for name in names if name and name in headings), None)
        places = exact or [place for place, heading in enumerate(headings) if heading == name]
        if not places:
            continue
        header.places[column] = places[0]
        clock = f"{headings[places[0]].removesuffix('date')}time"
        if (
            column in TIMES
            and clock in headings
            and clock not in mapped.values()
            and headings.index(clock) != places[0]
        ):
            header.clock_places[column] = headings.index(clock)
    return header
