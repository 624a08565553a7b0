"""The zones that people name after a time, or in a heading."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

# Only abbreviations with one meaning in the world: IST and BST each have several.
_HOURS_AHEAD = {
    **dict.fromkeys(("z", "utc", "gmt", "wet", "wez"), 0),
    **dict.fromkeys(("west", "wesz", "cet", "mez", "met"), 1),
    **dict.fromkeys(("cest", "mesz", "mest", "eet", "oez"), 2),
    **dict.fromkeys(("eest", "oesz"), 3),
}
_OFFSET = r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?"

ZONE_IN_HEADING = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"
    r"(?:(?i:(?:utc|gmt)(?: ?[+-]\d\d?(?::?[0-5]\d)?)?|ces?t|mes?z|ees?t)|(?:Africa|America|Asia|Australia|Europe)/\w+)"
    r"(?![A-Za-z])|(?i:utc)$"
)


def zone_named(text: str) -> tzinfo | None:
    """An abbreviation, an offset or an IANA zone."""
    if (word := text.lower()) in _HOURS_AHEAD:
        return timezone(timedelta(hours=_HOURS_AHEAD[word]), word.upper())
    with suppress(KeyError, OSError, ValueError):
        if offset := re.fullmatch(_OFFSET, word):
            return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
        return ZoneInfo(text) if "/" in text else None
    return None


def zone_in(heading: str) -> tzinfo | None:
    found = ZONE_IN_HEADING.search(heading)
    return zone_named(found[0]) if found else None


def is_out_of_season(moment: datetime, site_zone: tzinfo) -> bool:
    """Whether it is in CET, say, on a day when the site keeps summer time. People write that for site time all year."""
    name, offset = moment.tzname() or "", moment.utcoffset()
    if not isinstance(moment.tzinfo, timezone) or name.lower() not in _HOURS_AHEAD or name in ("Z", "UTC"):
        return False
    seasons = {datetime(moment.year, month, 1, tzinfo=site_zone).utcoffset() for month in (1, 7)}
    return offset in seasons and offset != moment.astimezone(site_zone).utcoffset()
