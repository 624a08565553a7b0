"""From one file's dates and times to instants."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta, tzinfo
from functools import cache
from typing import Literal, NamedTuple

from adapters.problems import quoted
from adapters.rows.cells import BadCell
from adapters.rows.dates import DateOrder, OrderNeeded, order_proved_by, parse_time
from adapters.rows.zones import is_out_of_season
from models.times import DAY, Instant, iso

_DAY_AND_TIME = re.compile(r"([\d/.-]{8,10})[T ](\d\d?:?\d\d(?::?\d\d)?(?: [AP]M)?)(Z|[+-]\d\d:\d\d)?")
_WINDOW = re.compile(r".*\d(?P<joint>[T ,]+)(?P<opens>\d\d?[:.h]?\d\d) ?[-\u2013] ?(?P<closes>\d\d?(?::?\d\d)?)")
"""06:30-12:00 is a stretch of the day to a person, and a time twelve hours behind UTC to ISO 8601."""


class Sense(NamedTuple):
    """How a column reads what leaves room: a doubled time or part of a second, and a date alone."""

    late: bool
    bare_date: Literal["start", "end", "refuse"]


NOT_BEFORE = Sense(late=True, bare_date="start")
DEADLINE = Sense(late=False, bare_date="end")
SPAN_START = Sense(late=False, bare_date="start")
SPAN_END = Sense(late=True, bare_date="end")
EXACT = Sense(late=True, bare_date="refuse")


class Timed(NamedTuple):
    """`warning` is about this one cell; `doubt` is about its spelling, and worth saying once a file."""

    at: Instant
    warning: str | None
    doubt: str | None


class Clock:
    """`texts` are all of the file's times: without a stated `order`, they must prove whether the day comes first."""

    def __init__(self, order: DateOrder | None, texts: Iterable[str], site_zone: tzinfo) -> None:
        self._site_zone = site_zone
        # The day and the month are within the first few characters, and those recur.
        samples = {} if order else {text[:10] if text[:1].isdigit() else text: text for text in texts if text}
        self._proofs = {proof: text for text in samples.values() if (proof := order_proved_by(text))}
        self._order = order or (next(iter(self._proofs)) if len(self._proofs) == 1 else None)
        self._day_start = cache(self._start_of_plain_day)
        self._seconds = cache(_seconds_into_day)
        self._plain_days: dict[tuple[str, tzinfo], Instant] = {}
        self._plain_times: dict[str, int] = {}

    def read_plain(self, text: str, zone: tzinfo) -> Instant | None:
        """A quick `read`, for the usual time that needs no warning; else None. Days and times of day recur."""
        # Both halves recur, so the pattern is seldom needed.
        start, seconds = self._plain_days.get((text[:11], zone)), self._plain_times.get(text[11:])
        if start is not None and seconds is not None:
            return start + seconds
        if (parts := _DAY_AND_TIME.fullmatch(text)) and not (text[-6] == "-" and _WINDOW.fullmatch(text)):
            start, seconds = self._day_start(parts[1], parts[3], zone), self._seconds(parts[2])
            if start is not None and seconds is not None:
                if parts.start(2) == 11 and not parts[3]:
                    self._plain_days[text[:11], zone], self._plain_times[parts[2]] = start, seconds
                return start + seconds
        return None

    def read(self, text: str, sense: Sense, zone: tzinfo) -> Timed:
        try:
            moment, has_time, doubt = parse_time(text, self._order)
        except OrderNeeded:
            raise BadCell(self._why_no_order(text)) from None
        if not has_time and sense.bare_date == "refuse":
            raise BadCell(f"{quoted(text)} needs a time of day")
        if not has_time and sense.bare_date == "end":
            moment += timedelta(days=1)
        whole = math.ceil if sense.late else math.floor
        zone = moment.tzinfo or zone
        doubt = doubt or self._doubt_of_zone(text, moment.replace(tzinfo=zone))
        before = whole(moment.replace(tzinfo=zone).timestamp())
        after = whole(moment.replace(tzinfo=zone, fold=1).timestamp())
        if before == after or not has_time:
            return Timed(before, None, doubt)
        at = max(before, after) if sense.late else before
        what = "comes twice" if before < after else "is skipped"
        return Timed(at, f"{quoted(text)} {what} when the clocks change, and is read as {iso(at, zone)}", doubt)

    def _doubt_of_zone(self, text: str, moment: datetime) -> str | None:
        if is_out_of_season(moment, self._site_zone):
            return f"{moment.tzname()} is taken at its word, though the site's clocks are an hour off it on that day"
        window, offset = _WINDOW.fullmatch(text[:100]), moment.utcoffset()
        if not window or not offset or offset == moment.astimezone(self._site_zone).utcoffset():
            return None
        if window["joint"] != "T":
            cure = "give one time; or, for an offset from UTC, write it as 2027-03-15T06:00:00-05:00"
            raise BadCell(f"{quoted(text)} could be a stretch of the day: {cure}")
        is_in_order = ":" in window["closes"] and window["opens"] < window["closes"]
        return "what follows the dash is taken as an offset from UTC, and not as a later time" if is_in_order else None

    def _start_of_plain_day(self, day: str, offset: str | None, zone: tzinfo) -> Instant | None:
        try:
            first, last = (self.read(f"{day} {time}{offset or ''}", EXACT, zone) for time in ("00:00:00", "23:59:59"))
        except BadCell:
            return None
        is_plain = last.at - first.at == DAY - 1 and not (first.warning or last.warning or first.doubt)
        return first.at if is_plain else None

    def _why_no_order(self, text: str) -> str:
        if self._proofs:
            day_first, month_first = quoted(self._proofs["dmy"]), quoted(self._proofs["mdy"])
            cause = f"the file has dates with the day first ({day_first}) and with the month first ({month_first})"
        else:
            cause = "no date in the file shows whether the day or the month comes first"
        cure = 'write dates as 2027-03-15, or give a [[feeds]] entry date_order = "dmy" or "mdy"'
        return f"{quoted(text)} cannot be read, because {cause}: {cure}"


def _seconds_into_day(time: str) -> int | None:
    try:
        moment = parse_time(f"2001-01-01 {time}", None).moment
    except BadCell:
        return None
    return moment.hour * 3600 + moment.minute * 60 + moment.second if moment.day == 1 else None
