"""Time inside the dispatcher: whole seconds since 1970, UTC."""

import math
from datetime import UTC, datetime, tzinfo
from typing import TypeAlias

Instant: TypeAlias = int

MINUTE = 60
HOUR = 3600
DAY = 86_400

EPOCH: Instant = 0
"""Before everything."""

NEVER: Instant = 2**40
"""After everything: the end of what has no end yet."""

# 0.1 * 60 is a hair above 6 in binary, and must not round up to 7.
_FLOAT_NOISE = 1e-6


def seconds_up(minutes: float) -> int:
    """A duration as a plan must allow for it."""
    return math.ceil(minutes * MINUTE - _FLOAT_NOISE)


def seconds_down(minutes: float) -> int:
    """A duration rounded in a plan's favour, as the rules and the bound read it."""
    return math.floor(minutes * MINUTE + _FLOAT_NOISE)


def instant(moment: datetime, zone: tzinfo = UTC) -> Instant:
    """Read `moment`, in `zone` if it has no offset. A missing or doubled time takes the offset before the change."""
    return round((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp())


def local(at: Instant, zone: tzinfo) -> datetime:
    return datetime.fromtimestamp(at, zone)


def iso(at: Instant, zone: tzinfo) -> str:
    """ISO 8601 with the zone's offset, as every output writes a time."""
    return local(at, zone).isoformat()
