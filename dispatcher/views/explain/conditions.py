"""The planner's earliest arrival, under only some of the port's limits. Adding them in turn shows which one binds."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.goal import Goal
from models.calendar import ALWAYS_OPEN, Calendar, Span
from models.planning.problem.calendars import Calendars, Spans
from models.planning.problem.earliest import Earliest, Position, Times
from models.port.site import Site
from models.state.journey import Journey
from models.times import DAY, NEVER, Instant

_WEEK = 7 * DAY


class Conditions(NamedTuple):
    """The limits that count. With none, only links, handling times and the vehicles' sizes do."""

    needs: bool = False
    weight: bool = False
    assignment: bool = False
    cutoff: bool = False
    rush_hours: bool = False
    hours: frozenset[str] = frozenset()
    """The terminals and vehicles that keep their hours."""
    holds: bool = False
    outages: frozenset[str] = frozenset()
    """The targets whose outages count."""
    lanes: frozenset[str] = frozenset()
    """The terminals whose lanes are taken as the plan has them. That is no proof: another plan could differ."""


class Reach:
    """What a box could do if every vehicle and crane served it alone."""

    def __init__(self, around: PlanContext) -> None:
        self._around = around
        hours, outages = frozenset(around.site.hours), frozenset(around.disruptions.outages)
        self.as_it_is = Conditions(True, True, True, True, True, hours, True, outages)
        self._earliest, self._times = cache(self._new_earliest), cache(self._search)

    def earliest(self, conditions: Conditions, during: Span) -> Earliest:
        weeks = during[0] // _WEEK * _WEEK, (during[1] // _WEEK + 1) * _WEEK
        return self._earliest(conditions.rush_hours, conditions.hours, conditions.outages, conditions.lanes, weeks)

    def times(self, journey: Journey, start: Position, conditions: Conditions, during: Span) -> Times:
        # Journeys that differ only in what the search does not read share one search.
        journey = replace(
            journey,
            destination=journey.destination if journey.ends_in_port else "",
            due=NEVER,
            priority=1,
            booking=None,
            needs=journey.needs if conditions.needs else frozenset(),
            load=journey.load if conditions.weight else replace(journey.load, kg=0),
            truck=journey.truck if conditions.assignment else None,
        )
        start = start if conditions.holds else start._replace(holds=ALWAYS_OPEN)
        return self._times(self.earliest(conditions, during), journey, start)

    def places(self, journey: Journey, start: Position, goal: Goal, conditions: Conditions, during: Span) -> list[str]:
        """Those of the goal's at which it could be in time."""
        times, train = self.times(journey, start, conditions, during), goal.train
        in_time = [place for place in goal.places if times.get(place, NEVER) <= goal.deadline]
        if train is None:
            return in_time
        earliest, holds = self.earliest(conditions, during), start.holds if conditions.holds else ALWAYS_OPEN
        train = train if conditions.cutoff else replace(train, cutoff_seconds=0)
        return [yard for yard in in_time if earliest.aboard_by(train, yard, times[yard], holds) < NEVER]

    @staticmethod
    def _search(earliest: Earliest, journey: Journey, start: Position) -> Times:
        return earliest.times(journey, start)

    def _new_earliest(
        self, rush_hours: bool, hours: frozenset[str], outages: frozenset[str], lanes: frozenset[str], during: Span
    ) -> Earliest:
        around = self._around
        spans = {target: around.disruptions.outages[target] for target in outages}
        calendars = _SomeCalendars(around.site, during, spans, hours, {at: around.free_lanes(at) for at in lanes})
        return Earliest(around.site, calendars, in_traffic=rush_hours)


class _SomeCalendars(Calendars):
    def __init__(
        self, site: Site, during: Span, outages: Spans, hours: frozenset[str], lanes: Mapping[str, Calendar]
    ) -> None:
        super().__init__(site, during, outages, {})
        self._keeping_hours, self._lanes = hours, lanes
        self._for_cranes = _SomeCalendars(site, during, outages, hours, {}) if lanes else None

    def hours(self, name: str) -> Calendar:
        kept = super().hours(name) if name in self._keeping_hours else ALWAYS_OPEN
        return kept & self._lanes.get(name, ALWAYS_OPEN)

    def cranes(self, yard: str) -> list[Calendar]:
        """A rail crane needs no lane."""
        return self._for_cranes.cranes(yard) if self._for_cranes else super().cranes(yard)


def no_sooner(start: Position, at: Instant) -> Position:
    return start._replace(ready=max(start.ready, at))
