"""The trains that go a box's way, and why there is none."""

from datetime import datetime, timedelta

from dispatcher.views.explain.answers import Reason, reason
from dispatcher.views.explain.context import PlanContext
from models.port.slots import Slot, runs_on
from models.port.tables import WEEKDAYS
from models.port.timetable import Departure, departure_named, departures_between
from models.state.journey import Journey
from models.times import DAY, Instant, instant, local

FURTHEST = 8 * DAY
"""How far back, and how far past the horizon, trains are weighed. Only `dates` and `not_on` do not repeat within it."""


class Trains:
    def __init__(self, around: PlanContext) -> None:
        self._around, self._site = around, around.site
        self._days: dict[int, list[Departure]] = {}

    def slots(self, journey: Journey) -> list[Slot]:
        return [
            slot
            for slot in self._site.slot.values()
            if slot.destination == journey.destination
            and journey.is_booked_for(slot.id)
            and any(map(journey.may_leave_from, slot.yards))
        ]

    def between(self, journey: Journey, after: Instant, until: Instant) -> list[Departure]:
        """By the timetable or after a delay, soonest first."""
        past, slots = self._around.past, {slot.id for slot in self.slots(journey)}
        days = range(after // DAY, until // DAY + 1)
        found = [t for day in days for t in self._on(day) if t.slot in slots and after < t.departs <= until]
        delayed = (
            departure_named(self._site, name) for name, at in past.disruptions.delays.items() if after < at <= until
        )
        every = {train.id: train for train in (*found, *delayed) if train and train.slot in slots}.values()
        booked = (past.disrupted(train) for train in every if journey.is_booked_for(train.slot, train.id))
        return sorted(booked, key=lambda train: train.departs)

    def why_none(self, journey: Journey, release: Instant, weighed_until: Instant) -> Reason:
        time, due = self._around.time, journey.due
        if journey.booking and (booked := departure_named(self._site, journey.booking)):
            if release < booked.departs <= due:
                return reason("beyond_horizon", f"It is booked on {booked.id}, which is beyond the plan")
            return reason("no_train", f"It is booked on {booked.id}, which is not between its release and due time")
        if weighed_until < due and not (journey.booking and "@" in journey.booking):
            first, last = (local(at, self._site.zone).date() for at in (weighed_until, due))
            if any(s.dates is None or any(first <= day <= last for day in s.dates) for s in self.slots(journey)):
                return reason("beyond_horizon", "It may still take a train beyond the plan")
        if idle := self._not_running(journey, max(release, weighed_until - 2 * FURTHEST), weighed_until):
            return reason("not_running", f"{idle}, and no other train meets its due time")
        earlier = [train for train in self.between(journey, release - FURTHEST, release) if train.departs <= due]
        if not earlier:
            return reason("no_train", f"No train to {journey.destination} leaves between its release and due time")
        text = f"It was released at {time(release)}, after the last train that meets its due time"
        return reason("no_train", f"{text}: {earlier[-1].id} at {time(earlier[-1].departs)}")

    def _not_running(self, journey: Journey, after: Instant, until: Instant) -> str | None:
        """The first train of that time that only `dates` or `not_on` rule out."""
        zone = self._site.zone
        first, last = local(after, zone).date(), local(until, zone).date()
        for day in (first + timedelta(days=later) for later in range((last - first).days + 1)):
            for slot in self.slots(journey):
                is_usual = WEEKDAYS[day.weekday()] in slot.days and journey.is_booked_for(slot.id, f"{slot.id}@{day}")
                if (
                    is_usual
                    and not runs_on(slot, day)
                    and after < instant(datetime.combine(day, slot.departs), zone) <= until
                ):
                    return f"{slot.id} does not run on {day}, by its {'not_on' if day in slot.not_on else 'dates'}"
        return None

    def _on(self, day: int) -> list[Departure]:
        if day not in self._days:
            self._days[day] = list(departures_between(self._site, day * DAY, (day + 1) * DAY - 1))
        return self._days[day]
