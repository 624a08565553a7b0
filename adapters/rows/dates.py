"""The ways in which people spell a date and a time. Nothing here knows the site's zone."""

import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from adapters import limits
from adapters.problems import quoted
from adapters.rows.cells import BadCell
from adapters.rows.zones import zone_named

DateOrder = Literal["dmy", "mdy"]

# English, Dutch, German and French, without accents. Three or more letters name a month if they begin just one.
_MONTHS = (
    "january januari januar janvier",
    "february februari februar fevrier",
    "march maart mrt marz maerz mrz mars",
    "april avril",
    "may mei mai",
    "june juni juin",
    "july juli juillet",
    "august augustus aout",
    "september septembre",
    "october oktober octobre",
    "november novembre",
    "december dezember decembre",
)
_WEEKDAYS = (
    "monday maandag montag lundi",
    "tuesday dinsdag dienstag mardi",
    "wednesday woensdag mittwoch mercredi",
    "thursday donderdag donnerstag jeudi",
    "friday vrijdag freitag vendredi",
    "saturday zaterdag samstag sonnabend samedi",
    "sunday zondag sonntag dimanche",
)

TIME_OF_DAY = re.compile(
    r"([01]?\d|2[0-4])(?:[:hu]|\.(?=\d\d ?[a-z]))([0-5]\d)(?::[0-5]\d)? ?([ap]\.?m\.?|uur|uhr|h)?", re.IGNORECASE
)

_USUAL = re.compile(r"20\d\d-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?(Z|[+-]\d\d:[0-5]\d)?")
_LEADING_WORD = re.compile(r"([a-z]{2,10})\.?,? (?:den |de |le |the )?(.*)")
_CLOCK = (
    r"(?:(?:t|,? (?:at |om |um |a |- )?|_)(?P<hour>\d\d?)"
    r"(?:[:.hu]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uur|uhr|h|hrs)?"
    r" ?(?P<zone>(?:utc|gmt)?[+-]\d\d?(?::?[0-5]\d)?|\(?[a-z]{1,5}\)?)?)?"
)
_NAMED_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?"
_FORMS = [
    re.compile(date + _CLOCK, re.ASCII)
    for date in (
        r"(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?|[a-z]{3,})[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        _NAMED_DAY + r"\.?[-/ ]?(?P<month>[a-z]{3,})\.?,?[-/ ]?(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,})\.?[-/ ]" + _NAMED_DAY + r",?[-/ ](?P<year>\d{4})",
    )
]
_DAY_AND_MONTH = re.compile(r"\D*(\d\d?)[-/.] ?(\d\d?)[-/.] ?\d\d")
_SPREADSHEET_EPOCH = datetime.fromisoformat("1899-12-30")


class Spelled(NamedTuple):
    """`moment` has a zone only if the text gave one. `doubt` is what had to be assumed."""

    moment: datetime
    has_time: bool = True
    doubt: str | None = None


class OrderNeeded(BadCell):
    """The date reads differently with the day first and with the month first."""


def order_proved_by(text: str) -> DateOrder | None:
    if found := _DAY_AND_MONTH.match(text):
        first, second = int(found[1]), int(found[2])
        return "dmy" if second <= 12 < first <= 31 else "mdy" if first <= 12 < second <= 31 else None
    return None


def parse_time(text: str, order: DateOrder | None) -> Spelled:
    try:
        spelled = Spelled(datetime.fromisoformat(text)) if _is_usual(text) else _parse(text, order)
    except (ValueError, OverflowError):
        how = f" (read as {order})" if order and _DAY_AND_MONTH.match(text) else ""
        raise BadCell(f"{quoted(text)} is not a real date and time{how}") from None
    if spelled.moment.year not in limits.YEARS:
        raise BadCell(f"{quoted(text)} is not in the years {limits.YEARS[0]} to {limits.YEARS[-1]}")
    return spelled


def is_date_alone(text: str) -> bool:
    orders: tuple[DateOrder, ...] = ("dmy", "mdy")
    for order in orders:
        with suppress(BadCell):
            return not parse_time(text, order).has_time
    return False


def time_alone(text: str) -> time | None:
    """The time of day, if the text gives nothing else."""
    if len(text) <= 13 and (
        TIME_OF_DAY.fullmatch(text) or re.fullmatch(r"\d\d?\.\d\d|\d\d? ?[ap]m", text, re.IGNORECASE)
    ):
        with suppress(BadCell):
            return parse_time(f"2001-01-01 {text}", None).moment.time()
    return None


def _is_usual(text: str) -> bool:
    return bool(_USUAL.fullmatch(text)) and text[11:13] != "24"


def _parse(text: str, order: DateOrder | None) -> Spelled:
    if zoned := re.fullmatch(r"([^\[]+?) ?\[?([A-Z][a-z]+/[\w/-]+)\]?", text[:100]):
        with suppress(KeyError, OSError):
            zone, spelled = ZoneInfo(zoned[2]), _parse(zoned[1], order)
            return spelled._replace(moment=spelled.moment.replace(tzinfo=spelled.moment.tzinfo or zone))
    words = _simplified(text)
    if number := _as_number(words):
        return number
    if re.fullmatch(r"\d{12}(\d\d)?(z|[+-]\d{2,4})?", words):
        words = f"{words[:8]}t{words[8:]}"
    found, weekdays = _form_of(words), list(range(7))
    if not found and (led := _LEADING_WORD.fullmatch(words)) and (weekdays := _named_by(led[1], _WEEKDAYS)):
        found = _form_of(led[2])
    # An hour alone is more likely a row that was cut short than a time.
    if not found or (found["hour"] and not found["minute"] and not found["half"]):
        raise BadCell(f"{quoted(text)} is not a date and time: write it as 2027-03-15 06:00")
    parts = found.groupdict()
    month, day = _month_and_day(text, parts, order)
    is_short = len(parts["year"]) == 2
    moment = datetime(int(parts["year"]) + 2000 * is_short, month, day, tzinfo=_zone(text, parts["zone"]))
    if moment.weekday() not in weekdays:
        raise BadCell(
            f"{quoted(text)} contradicts itself: {moment.date()} is a {_WEEKDAYS[moment.weekday()].split()[0].title()}"
        )
    doubt = "a two-digit year is taken to come last, and to be of this century" if is_short and "a" in parts else None
    return Spelled(moment + _time_of_day(parts), bool(parts["hour"]), doubt)


def _form_of(words: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(words) for form in _FORMS)), None)


def _named_by(word: str, table: tuple[str, ...]) -> list[int]:
    return [index for index, names in enumerate(table) if any(name.startswith(word) for name in names.split())]


def _simplified(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKD", text))
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(text[:100].lower().split())


def _as_number(words: str) -> Spelled | None:
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", words):
        days = float(words.replace(",", "."))
        moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(days * 86_400))
        return Spelled(moment, not days.is_integer(), "a number is taken as a spreadsheet's days since 1900")
    # From 2033 on, ten digits could as well be a year, month, day and hour.
    if re.fullmatch(r"1\d{9}(\d{3}|\.\d+)?", words):
        seconds = float(words) / (1000 if len(words) == 13 and words.isdigit() else 1)
        return Spelled(datetime.fromtimestamp(seconds, UTC), True, "a long number is taken as Unix time")
    return None


def _month_and_day(text: str, parts: dict[str, str], order: DateOrder | None) -> tuple[int, int]:
    if "a" in parts:
        first, second = int(parts["a"]), int(parts["b"])
        if order is None and first != second and min(first, second) in range(1, 13):
            raise OrderNeeded
        return (first, second) if order == "mdy" else (second, first)
    word = parts["month"]
    if word.isdigit():
        return int(word), int(parts["day"])
    months = _named_by(word, _MONTHS)
    if len(months) != 1:
        raise BadCell(f"{quoted(text)} has no month that is known here: write it as 2027-03-15 06:00")
    return months[0] + 1, int(parts["day"])


def _time_of_day(parts: dict[str, str]) -> timedelta:
    hour, minute, second = (int(parts[key] or 0) for key in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (parts["half"] and hour > 12):
        raise ValueError
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    fraction = float((parts["fraction"] or "0").replace(",", "."))
    return timedelta(hours=hour, minutes=minute, seconds=second + fraction)


def _zone(text: str, name: str | None) -> tzinfo | None:
    if name is None or name.strip("()") in ("lt", "local"):
        return None
    if zone := zone_named(name.strip("()")):
        return zone
    raise BadCell(f"{quoted(text)} ends in a zone that cannot be told for certain: give an offset, such as +01:00")
