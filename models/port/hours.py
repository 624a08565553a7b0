"""Weekly hours in site time, such as "mon-fri 06:00-22:00": opening hours, shifts and rush hours."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Annotated, NamedTuple
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field

from models.calendar import Calendar, Span, merged
from models.port.tables import WEEKDAYS, Table
from models.times import DAY, Instant, instant, local

_DAY_NAME, _CLOCK = "|".join(WEEKDAYS), r"(?:[01]?\d|2[0-3]):[0-5]\d"
_DAYS = rf"(?:{_DAY_NAME})(?:-(?:{_DAY_NAME}))?"
_ENTRY = re.compile(rf"(?:(?P<days>{_DAYS}(?:,{_DAYS})*) )?(?P<opens>{_CLOCK})-(?P<closes>{_CLOCK}|24:00)")
_MARGIN = 9 * DAY
"""Hours repeat weekly, so a spell or a gap that touches a day ends within this of it, if it ends at all."""


class _Entry(NamedTuple):
    weekdays: frozenset[int]
    opens: timedelta
    closes: timedelta
    """Both by the wall clock, from the midnight that begins the day."""


def _parsed(text: str) -> _Entry:
    found = _ENTRY.fullmatch(re.sub(r" ?([-,]) ?", r"\1", " ".join(text.lower().replace("\u2013", "-").split())))
    if found is None:
        raise ValueError(f'"{text}" is not hours such as "06:00-22:00", "sat 06:00-12:00" or "mon-fri 22:00-06:00"')
    weekdays: set[int] = set()
    for days in (found["days"] or "mon-sun").split(","):
        first, last = WEEKDAYS.index(days[:3]), WEEKDAYS.index(days[-3:])
        weekdays.update((first + later) % 7 for later in range((last - first) % 7 + 1))
    opens, closes = (timedelta(hours=int(at[:-3]), minutes=int(at[-2:])) for at in (found["opens"], found["closes"]))
    return _Entry(frozenset(weekdays), opens, closes if closes > opens else closes + timedelta(days=1))


def _well_formed(text: str) -> str:
    _parsed(text)
    return text


HoursText = Annotated[tuple[Annotated[str, AfterValidator(_well_formed)], ...], Field(min_length=1)]


class Hours:
    """Spans that touch are one spell."""

    def __init__(self, texts: Sequence[str], zone: ZoneInfo) -> None:
        self._entries, self._zone = [_parsed(text) for text in texts], zone
        self._calendars: dict[tuple[int, int], Calendar] = {}

    def calendar(self, start: Instant, end: Instant) -> Calendar:
        """Every gap between spells that touches the time from `start` to `end`, whole, and some beyond."""
        days = start // DAY, end // DAY + 1
        if days not in self._calendars:
            spells = self._spells(days[0] * DAY - _MARGIN, days[1] * DAY + _MARGIN)
            self._calendars[days] = Calendar(tuple((before[1], after[0]) for before, after in pairwise(spells)))
        return self._calendars[days]

    def hold(self, start: Instant, end: Instant) -> bool:
        """Whether one spell holds all of that time. Its closing instant is part of it."""
        calendar = self.calendar(start, start)
        return calendar.is_open(start, end) or (start == end and calendar.is_open(start - 1, end))

    def end_of_spell(self, at: Instant) -> Instant | None:
        """Of the spell that holds `at`, else of the next. None if these hours never close."""
        return next((begins for begins, _ in self.calendar(at, at).closed if begins > at), None)

    def _spells(self, start: Instant, end: Instant) -> list[Span]:
        first, last = local(start, self._zone).date(), local(end, self._zone).date()
        return merged(span for n in range((last - first).days + 1) for span in self._on(first + timedelta(days=n)))

    def _on(self, day: date) -> Iterator[Span]:
        midnight = datetime.combine(day, time())
        for entry in self._entries:
            if day.weekday() in entry.weekdays:
                opens, closes = (instant(midnight + at, self._zone) for at in (entry.opens, entry.closes))
                # A short span can vanish in the hour that a clock change skips.
                if opens < closes:
                    yield opens, closes


class RushHour(Table):
    hours: HoursText
    factor: float = Field(ge=1, le=100, strict=True)


class Traffic:
    """How many times as long a drive takes, by when it starts."""

    def __init__(self, rush_hours: Sequence[RushHour], zone: ZoneInfo) -> None:
        self._rushes = [(Hours(rush.hours, zone), rush.factor) for rush in rush_hours]

    def __bool__(self) -> bool:
        return bool(self._rushes)

    def factor_at(self, at: Instant) -> float:
        return max((factor for hours, factor in self._rushes if hours.calendar(at, at).is_open(at, at)), default=1)

    def changes(self, after: Instant, until: Instant) -> list[Instant]:
        """The instants at which the factor may change, in order."""
        gaps = (gap for hours, _ in self._rushes for gap in hours.calendar(after, until).closed)
        return sorted({at for gap in gaps for at in gap if after < at <= until})
