"""The columns that are not read. Each is known to be harmless, or reported; and no default stands in for one."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import islice
from typing import NamedTuple

from adapters.document import Row
from adapters.problems import Problem, quoted
from adapters.reading import Revision
from adapters.rows import cells
from adapters.rows.cells import BadCell, is_blank, tidy
from adapters.rows.columns import COLUMNS, TIMES, plain, unminded
from adapters.rows.cursor import Cursor
from adapters.rows.dates import TIME_OF_DAY, is_date_alone
from adapters.rows.header import Header
from adapters.rows.zones import zone_named
from models.demand import Task
from models.events import Event
from models.ids import container_number
from models.port.site import Site

_CELLS_SAMPLED = 200
_CLOCK, _ZONE = "time of day", "time zone"

# Headings are matched plain. They are English, Dutch, German or French, as the months are.
_HARMLESS = re.compile(
    r"(remark|note|comment|description|opmerking|omschrijving|bemerkung|remarque|commentaire|reason|cause|info"
    r"|customer|client|klant|kunde|shipper|consignee|forwarder|carrier|operator|agent|(shipping)?line|contact|phone"
    r"|e?mail|vessel|ship|schip|voyage|seal|zegel|commodity|goods|cargo|(our|your|customer)?ref(erence)?|bl|invoice"
    r"|user|author|source|row|index|unnamed\d*|(created|updated|modified|reported)(at|by|on)?)"
    r"(s|en)?(name|naam|no|nr|number|id|code)?"
)
_HEADINGS = {
    "boxes": re.compile(
        r".*(qty|quantit|count(?!r)|amount|aantal|anzahl|menge|nombre|pieces|pcs|stuk|stück|boxes|containers"
        r"|cntrs|ctrs|units).*"
    ),
    "size": re.compile(r".*(size|length|lengte|länge|maat|grö(ss|ß)e|taille|feet).*|ft|iso(code|type)?"),
    "weight": re.compile(r".*(weight|gewicht|poids|mass|vgm|gross|brut|tonn).*|.*kgs?|tons?|wt|wgt"),
    "needs": re.compile(
        r"(is)?(adr|imdg|imo(class)?|dg|un(no|nr|number)|hazard.*|dangerous.*|reefer|skills?|requir.*)"
    ),
    "start": re.compile(r"(start|begin|from|since|van|von|ab|de|début).*"),
    "end": re.compile(r"(end|until|till?|to|tot|eind|bis|fin|stop|duration|duur|dauer|durée|hours|minutes|uren).*"),
    _CLOCK: re.compile(r"time|tijd(stip)?|uur|(uhr)?zeit|heure|hour|hhmm|clock|at"),
    _ZONE: re.compile(r"(time|tijd|zeit)zone|tz|(utc)?offset"),
    "status": re.compile(
        r"(is)?(cancell?ed|cancel|deleted?|withdrawn|void|geannuleerd|vervallen|storn(o|iert)|annulée?)"
    ),
}
_SAYS_NO = {"0", "no", "n", "false", "nee", "nein", "non"}
_STOP_WORDS = re.compile(
    r"\b(cancel\w*|(ge)?annuleer\w*|vervallen|storn\w+|annul\w+|withdrawn"
    r"|on hold|blocked|do not (ship|load|send|move))\b",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{1,4}[-/. ](\d\d?|[^\W\d]{3,})[-/. ]\d{2,4}")
_DURATION = re.compile(r"\d+([.,:]\d+)? ?(h|hrs?|hours?|u|uur|std|m|min|minutes|d|days?)|PT?\d\w+", re.IGNORECASE)


class _Column(NamedTuple):
    place: int
    heading: str
    could_be: tuple[str, ...]


def join_times_of_day(header: Header, rows: Sequence[Row]) -> None:
    """A column of times beside one of dates completes it, unless its heading says that it is something else."""
    for column in TIMES:
        place = header.places.get(column)
        if place is None or column in header.clock_places or not header.is_unread(place + 1):
            continue
        name, times = plain(header.cells[place + 1]), _sample(rows, place + 1)
        is_unnamed = name in ("", plain(header.cells[place])) and any(map(TIME_OF_DAY.fullmatch, times))
        days = (text.removesuffix(" 00:00:00") for text in _sample(rows, place))
        if (is_unnamed or _HEADINGS[_CLOCK].fullmatch(name)) and any(map(is_date_alone, days)):
            header.clock_places[column] = place + 1


class UnreadColumns:
    def __init__(self, header: Header, rows: Sequence[Row], site: Site) -> None:
        self._header, self._site = header, site
        self._columns: list[_Column] = []
        self._unknown: list[str] = []
        declined = {column for column, heading in header.feed.columns.items() if not heading} | unminded(site)
        for place, heading in enumerate(map(str.strip, header.cells)):
            name = plain(heading)
            if not header.is_unread(place) or name in declined or not (texts := _sample(rows, place)):
                continue
            is_harmless = _HARMLESS.fullmatch(name) or _counts_the_rows(name, texts)
            is_harmless = is_harmless or any(_HEADINGS[column].fullmatch(name) for column in unminded(site))
            meanings = (meaning for meaning in self._meanings(name, texts) if meaning not in declined)
            shown = quoted(heading) if heading else f"number {place + 1} (with no heading)"
            self._columns.append(_Column(place, shown, () if is_harmless else tuple(meanings)))
            if not is_harmless:
                self._unknown.append(shown)

    def __bool__(self) -> bool:
        return bool(self._columns)

    def problems(self, file: str) -> Iterator[Problem]:
        header, row = self._header, self._header.row or None
        for column in COLUMNS[header.subject]:
            if column not in header.places and column not in header.missing and header.feed.columns.get(column):
                yield Problem("warning", file, row, column, f"no column is read as {column}: {header.advice(column)}")
        if self._unknown:
            listed = ", ".join(self._unknown[:20]) + ", …" * (len(self._unknown) > 20)
            cure = "in a [[feeds]] entry, map what matters under columns, and list the rest under ignore"
            yield Problem("warning", file, row, None, f"these columns are not read: {listed}; {cure}")

    def judge(self, row: Cursor, news: Task | Event | Revision) -> None:
        """Refuse the row if it was given a default where one of these cells may hold the true value."""
        for place, heading, could_be in self._columns:
            if place >= len(row.cells) or is_blank(text := tidy(row.cells[place]).removesuffix(cells.NOT_TEXT)):
                continue
            if meaning := next((m for m in could_be if self._is_overlooked(m, text, row, news)), None):
                cause = f"column {heading} is not read, and its {quoted(text)} could be the {meaning}"
                row.error(
                    meaning if meaning in COLUMNS[row.header.subject] else None, f"{cause}: {_cure(meaning, heading)}"
                )
            elif stop := _STOP_WORDS.search(text):
                cause = f"column {heading} says {quoted(stop[0])}, and is not read, so the row stands"
                row.warn(None, f'{cause}: to stop it, give it the status "cancelled", or send a hold')

    def _meanings(self, name: str, texts: list[str]) -> Iterator[str]:
        """What a column could be, by its heading or by its cells."""
        by_cells: dict[str, Callable[[str], object]] = {"status": cells.says_cancelled, _CLOCK: TIME_OF_DAY.fullmatch}
        if self._header.subject == "events":
            by_cells |= {"end": lambda text: _DATE.search(text) or _DURATION.fullmatch(text), "start": _DATE.search}
        else:
            by_cells |= {"size": _size, "needs": lambda text: text.lower() in self._site.skills}
        meanings = [*by_cells, _ZONE, *(("boxes", "weight") if self._header.subject == "demand" else ())]
        yield from (meaning for meaning in meanings if _HEADINGS[meaning].fullmatch(name))
        yield from (meaning for meaning, fits in by_cells.items() if any(map(fits, texts)))
        yield from get_close_matches(name, [meaning for meaning in meanings if meaning != "status"], n=1, cutoff=0.75)
        if "boxes" in meanings and 2 * sum(map(_is_count, texts)) > len(texts):
            yield "boxes"

    def _is_overlooked(self, meaning: str, text: str, row: Cursor, news: Task | Event | Revision) -> bool:
        if meaning == "status":
            is_flag = text.casefold() in ("1", "x", "y", "yes", "true", "ja", "j", "oui")
            return is_flag or cells.says_cancelled(text)
        if meaning == _CLOCK:
            return any(row.has(column) and is_date_alone(row.text(column)) for column in TIMES)
        if meaning == _ZONE:
            return zone_named(text) != self._site.zone and text.casefold() not in ("local", "lt")
        if isinstance(news, Revision) or row.has(meaning):
            return False
        if isinstance(news, Event):
            return news.kind in ("outage", "hold")
        if meaning == "boxes":
            # A container number is one box, whatever stands beside it.
            return not row.has("teu") and _count(text) != 1 and not container_number(news.id)
        return _size(text) != 20 if meaning == "size" else text.casefold() not in _SAYS_NO


def _cure(meaning: str, heading: str) -> str:
    if meaning in (_CLOCK, _ZONE):
        return f"write it in one cell with its date; if it is not, give a [[feeds]] entry ignore = [{heading}]"
    if heading.startswith("number"):
        return f'if it is, give the column the heading "{meaning}"; if not, give it another'
    entry = f"columns = {{ {meaning} = {heading} }}"
    return f"if it is, rename the column or give a [[feeds]] entry {entry}; if not, list it under ignore"


def _sample(rows: Sequence[Row], place: int) -> list[str]:
    filled = (tidy(cells[place]) for _, cells in rows if place < len(cells) and cells[place])
    return list(islice((text for text in filled if not is_blank(text)), _CELLS_SAMPLED))


def _counts_the_rows(name: str, texts: list[str]) -> bool:
    """The index that a data frame or a clerk puts before the table."""
    first = 0 if texts[0] == "0" else 1
    return name in ("", "no", "nr", "n", "seq", "pos") and texts == [str(first + n) for n in range(len(texts))]


def _count(text: str) -> int | None:
    with suppress(BadCell):
        return cells.read_count(text)
    return None


def _is_count(text: str) -> bool:
    return _count(text) is not None


def _size(text: str) -> int | None:
    with suppress(BadCell):
        return cells.read_size(text)
    return None
