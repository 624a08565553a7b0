"""A train or a time with no date, as people write them on the day. Each is read only where just one can be meant."""

from datetime import date, datetime, time, timedelta

from adapters.problems import quoted
from adapters.rows.cells import BadCell
from models.port.site import Site
from models.port.timetable import Arrival, Departure, arrival_named, departure_named
from models.times import EPOCH, HOUR, Instant, instant, local

_HALF_A_DAY = 12 * HOUR
_JUST_NOW = 2 * HOUR
"""A train that was due so lately may still be in the port, and be the one that is meant."""


def time_of(train: Departure | Arrival) -> Instant:
    return train.departs if isinstance(train, Departure) else train.arrives


def train_on(site: Site, entry: str, day: date) -> Departure | Arrival | None:
    return departure_named(site, f"{entry}@{day}") or arrival_named(site, f"{entry}@{day}")


def train_of_the_day(site: Site, entry: str, now: Instant) -> Departure | Arrival:
    """Today's, unless yesterday's has only just gone, or today's is long gone and tomorrow's is nearer."""
    if now == EPOCH:
        raise BadCell(f"{quoted(entry)} has no date, and the day is not known: write it as {entry}@2027-03-15")
    before, today, after = _trains_around(site, entry, now)
    if today is None:
        raise BadCell(f"{entry} does not run on {local(now, site.zone).date()}: write its date, as {entry}@2027-03-15")
    rival = before if before and now - time_of(before) < _JUST_NOW else None
    rival = after if after and time_of(after) - now < now - time_of(today) else rival
    if rival:
        raise BadCell(f"{quoted(entry)} could be {today.id} or {rival.id}: write the one that is meant")
    return today


def train_shortly_before(site: Site, entry: str, at: Instant) -> Departure | Arrival | None:
    """The one that is due in the half day up to `at`."""
    trains = filter(None, _trains_around(site, entry, at))
    return next((train for train in trains if 0 <= at - time_of(train) < _HALF_A_DAY), None)


def nearest_time(site: Site, clock: time, to: Instant) -> Instant:
    return min(_times_around(site, clock, to), key=lambda at: abs(at - to))


def next_time(site: Site, clock: time, after: Instant) -> Instant:
    return next(at for at in _times_around(site, clock, after) if at > after)


def time_today(site: Site, clock: time, now: Instant) -> Instant:
    """Unless last night's has only just been, or today's is long past and tomorrow's is nearer."""
    before, today, after = _times_around(site, clock, now)
    if now - before < _JUST_NOW or after - now < now - today:
        raise BadCell(
            f"{clock:%H:%M} could be today's or {'yesterday' if today > now else 'tomorrow'}'s: give its date"
        )
    return today


def _days_around(site: Site, at: Instant) -> list[date]:
    return [local(at, site.zone).date() + timedelta(days=later) for later in (-1, 0, 1)]


def _trains_around(site: Site, entry: str, at: Instant) -> list[Departure | Arrival | None]:
    return [train_on(site, entry, day) for day in _days_around(site, at)]


def _times_around(site: Site, clock: time, at: Instant) -> list[Instant]:
    return [instant(datetime.combine(day, clock), site.zone) for day in _days_around(site, at)]
