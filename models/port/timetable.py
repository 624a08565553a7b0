"""From the timetable's entries to dated trains."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from models.load import Limits
from models.port.site import Site
from models.port.slots import ArrivalEntry, Slot, runs_on
from models.port.tables import clock_time
from models.times import Instant, instant, local, seconds_down, seconds_up


@dataclass(frozen=True, slots=True)
class Departure:
    """A slot on one date: the train that may run. It holds a track from `opens` until it `departs`."""

    id: str
    slot: str
    day: date
    opens: Instant
    departs: Instant
    yards: tuple[str, ...]
    destination: str
    limits: Limits
    minimum: int
    cutoff_seconds: int = 0

    @property
    def capacity(self) -> int:
        return self.limits.load.teu

    @property
    def closes(self) -> Instant:
        """When its last lift must have ended."""
        return self.departs - self.cutoff_seconds


@dataclass(frozen=True, slots=True)
class Arrival:
    """An arriving train on one date. It holds a track, and can be unloaded, from `arrives` until it `leaves`."""

    id: str
    yard: str
    arrives: Instant
    leaves: Instant


def departure_named(site: Site, train: str) -> Departure | None:
    """The timetable's train with this id, if there is one."""
    slot, day = _entry_and_day(train)
    return _departure_on(site, site.slot[slot], day) if day and slot in site.slot else None


def arrival_named(site: Site, train: str) -> Arrival | None:
    entry, day = _entry_and_day(train)
    return _arrival_on(site, site.arrival[entry], day) if day and entry in site.arrival else None


def departures_between(site: Site, start: Instant, end: Instant) -> Iterator[Departure]:
    """The timetable's trains from `start` to `end`, both included, by date and then by slot."""
    found = (_departure_on(site, slot, day) for day in _days(site, start, end) for slot in site.slot.values())
    return (departure for departure in found if departure and start <= departure.departs <= end)


def arrivals_during(site: Site, start: Instant, end: Instant) -> Iterator[Arrival]:
    """The timetable's arrivals that stand in their yard at any time from `start` to `end`, both included."""
    longest = max((seconds_down(entry.unloading_minutes) for entry in site.timetable.arrivals), default=0)
    days = _days(site, start - longest, end) if longest else ()
    found = (_arrival_on(site, entry, day) for day in days for entry in site.timetable.arrivals)
    return (arrival for arrival in found if arrival and arrival.arrives <= end and start <= arrival.leaves)


def _entry_and_day(train: str) -> tuple[str, date | None]:
    entry, _, text = train.rpartition("@")
    try:
        day = date.fromisoformat(text)
    except ValueError:
        return entry, None
    return entry, day if day.isoformat() == text and date.min.year < day.year < date.max.year else None


def _days(site: Site, start: Instant, end: Instant) -> Iterator[date]:
    # A time that a clock change skips can fall on the next local date.
    first, last = local(start, site.zone).date() - timedelta(days=1), local(end, site.zone).date()
    return (first + timedelta(days=later) for later in range((last - first).days + 1))


def _departure_on(site: Site, slot: Slot, day: date) -> Departure | None:
    if not runs_on(slot, day):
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
        limits=slot.limits,
        minimum=math.ceil(slot.min_load * slot.capacity_teu - 1e-9),
        cutoff_seconds=seconds_up(slot.cutoff_minutes),
    )


def _arrival_on(site: Site, entry: ArrivalEntry, day: date) -> Arrival | None:
    if not runs_on(entry, day):
        return None
    arrives = instant(datetime.combine(day, clock_time(entry.arrives)), site.zone)
    return Arrival(
        f"{entry.id}@{day.isoformat()}", entry.yard, arrives, arrives + seconds_down(entry.unloading_minutes)
    )
