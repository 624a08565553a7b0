"""From slots to dated trains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import get_args

from models.port.site import Site, Slot, Weekday
from models.times import Instant, instant, local, seconds_down

_WEEKDAYS = get_args(Weekday)


@dataclass(frozen=True, slots=True)
class Departure:
    """A slot on one date: the train that may run. It is loaded from `opens` until it `departs`."""

    id: str
    slot: str
    day: date
    opens: Instant
    departs: Instant
    yards: tuple[str, ...]
    destination: str
    capacity: int
    minimum: int


def departure_named(site: Site, train: str) -> Departure | None:
    """The timetable's train with this id, if there is one."""
    slot_id, _, day_text = train.rpartition("@")
    try:
        departure = _on_day(site, site.slot[slot_id], date.fromisoformat(day_text))
    except (KeyError, ValueError, OverflowError):
        return None
    return departure if departure and departure.id == train else None


def departures_between(site: Site, start: Instant, end: Instant) -> Iterator[Departure]:
    """The timetable's trains from `start` to `end`, both included, by date and then by slot."""
    # A time that a clock change skips can fall on the next local date.
    day, last_day = local(start, site.zone).date() - timedelta(days=1), local(end, site.zone).date()
    while day <= last_day:
        for slot in site.slot.values():
            departure = _on_day(site, slot, day)
            if departure and start <= departure.departs <= end:
                yield departure
        day += timedelta(days=1)


def _on_day(site: Site, slot: Slot, day: date) -> Departure | None:
    if _WEEKDAYS[day.weekday()] not in slot.days:
        return None
    departs = instant(datetime.combine(day, slot.departs), site.zone)
    return Departure(
        id=f"{slot.id}@{day.isoformat()}",
        slot=slot.id,
        day=day,
        opens=departs - seconds_down(slot.loading_minutes),
        departs=departs,
        yards=tuple(dict.fromkeys(slot.yards)),
        destination=slot.destination,
        capacity=slot.capacity_teu,
        minimum=math.ceil(slot.min_load * slot.capacity_teu - 1e-9),
    )
