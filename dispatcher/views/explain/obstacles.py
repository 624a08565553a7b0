"""What keeps one box from one goal, whatever the other boxes do."""

from collections import defaultdict
from collections.abc import Iterator

from dispatcher.views.explain.answers import Reason, reason
from dispatcher.views.explain.conditions import Conditions, no_sooner
from dispatcher.views.explain.goal import Goal
from dispatcher.views.explain.prospect import Prospect
from dispatcher.views.explain.wording import listed, tonnes
from models.calendar import Span
from models.planning.problem.earliest import Position
from models.port.timetable import Departure, arrival_named
from models.times import MINUTE, NEVER, Instant

_MOST_OUTAGES_TRIED = 6


def unfit_for(prospect: Prospect, train: Departure) -> Reason | None:
    """Why the box could not take this train even if it stood beside it."""
    around, journey, name, most = prospect.around, prospect.journey, train.id, train.limits.load
    if name in around.disruptions.cancelled_trains:
        return reason("train_cancelled", f"{name} is cancelled")
    if not journey.is_on_time(train.departs):
        return reason("train_delayed", f"{name} is delayed to {around.time(train.departs)}, past its due time")
    if lacking := journey.needs - train.limits.skills:
        return reason("needs", f"It needs {listed(sorted(lacking))}, which {name} lacks")
    if journey.load.kg > most.kg:
        return reason("weight", f"It weighs {tonnes(journey.load.kg)}, and {name} takes only {tonnes(most.kg)}")
    if journey.load.long_boxes > most.long_boxes:
        return reason("places_40ft", f"{name} has no place for a 40 or 45 ft box")
    return None


class Obstacles:
    def __init__(self, prospect: Prospect, goal: Goal) -> None:
        self._prospect, self._goal, self._around = prospect, goal, prospect.around

    def from_the_start(self) -> Reason | None:
        """Why no plan could have done it. Limits are added in turn, and the first that stops the box is named."""
        prospect, box = self._prospect, self._prospect.box
        known = no_sooner(prospect.released, box.known)
        if self._passes(known, prospect.as_it_is):
            return None
        if not self._passes(prospect.released, Conditions()):
            return self._too_far()
        if why := next(self._working_limits(prospect.released), None):
            return why
        if not self._passes(known, self._without_events):
            text = f"It was announced at {self._around.time(box.known)}: too late for {self._goal.name}"
            return reason("announced_late", text)
        return self.events_from(known)

    def events_from(self, start: Position) -> Reason | None:
        """The hold or outages that stop a box which could otherwise get there from `start`."""
        goal, calm = self._goal, self._without_events
        if self._passes(start, self._prospect.as_it_is) or not self._passes(start, calm):
            return None
        if not self._passes(start, calm._replace(holds=True)):
            until = self._until([span for span in start.holds.closed if span[0] <= goal.deadline][-1])
            return reason("held", f"It is on hold {until}, which keeps it {goal.kept}")
        return self._outage(start)

    @property
    def _without_events(self) -> Conditions:
        return self._prospect.as_it_is._replace(holds=False, outages=frozenset())

    def _passes(self, start: Position, conditions: Conditions) -> bool:
        return bool(self._prospect.places(self._goal, start, conditions))

    def _working_limits(self, start: Position) -> Iterator[Reason]:
        """Only the first is sure to be a cause."""
        site, journey, goal = self._around.site, self._prospect.journey, self._goal
        no_vehicle = f"that could bring it in time for {goal.name}"
        if not self._passes(start, limits := Conditions(needs=True)):
            yield reason("needs", f"It needs {listed(sorted(journey.needs))}, and no vehicle {no_vehicle} has that")
        if not self._passes(start, limits := limits._replace(weight=True)):
            yield reason("weight", f"It weighs {tonnes(journey.load.kg)}: too much for every vehicle {no_vehicle}")
        if not self._passes(start, limits := limits._replace(cutoff=True)) and (train := goal.train):
            text = f"Loading of {train.id} ends at {self._around.time(train.closes)}"
            text += f", {train.cutoff_seconds / MINUTE:g} minutes before it leaves: too soon for this box"
            yield reason("cutoff", text)
        if not self._passes(start, limits := limits._replace(rush_hours=True)):
            yield reason("rush_hours", f"Rush hours keep it {goal.kept}: {self._at_best(start, limits)}")
        if not self._passes(start, limits := limits._replace(hours=frozenset(site.hours.keys() & site.terminal))):
            yield reason("closed", f"Opening hours keep it {goal.kept}: {self._closed(start, limits)}")
        if not self._passes(start, limits := limits._replace(hours=frozenset(site.hours))):
            yield reason("off_shift", f"Shifts keep it {goal.kept}: no vehicle that may take it is on duty in time")
        if not self._passes(start, limits._replace(assignment=True)):
            yield reason("assigned", f"It is assigned to {journey.truck}, which cannot bring it for {goal.name}")

    def _soonest(self, start: Position, conditions: Conditions) -> tuple[Instant, str]:
        times, goal, terminal = self._prospect.times(start, conditions), self._goal, self._around.site.terminal
        places = [place for place in goal.places if not goal.train or terminal[place].cranes]
        return min(((times.get(place, NEVER), place) for place in places), default=(NEVER, ""))

    def _at_best(self, start: Position, conditions: Conditions) -> str:
        arrives, place = self._soonest(start, conditions)
        return f"it is in {place} at {self._around.time(arrives)} at best" if arrives < NEVER else "it cannot get there"

    def _too_far(self) -> Reason:
        around, goal, start = self._around, self._goal, self._prospect.released
        arrival, on_time = self._prospect.arrival, arrival_named(around.site, self._prospect.box.origin)
        if arrival and on_time and self._passes(start._replace(carrier=on_time), Conditions()):
            text = f"{arrival.id} now arrives at {around.time(arrival.arrives)}: too late for {goal.name}"
            return reason("train_delayed", text)
        arrives, place = self._soonest(start, Conditions())
        if arrives == NEVER and arrival and not self._prospect.times(start, Conditions()):
            return reason("no_way", f"No crane of {arrival.yard} can lift it off {arrival.id} before that leaves")
        if arrives == NEVER:
            where = f"a crane in a yard of {goal.name}" if goal.train else goal.places[0]
            return reason("no_way", f"Nothing can bring it from {start.terminal} to {where}")
        means = "truck or shuttle" if place != start.terminal else "crane" if arrival else "transfer"
        text = f"No {means} can bring it in time: {self._at_best(start, Conditions())}, too late"
        if goal.train is None:
            return reason("too_far", f"{text} for its due time")
        if arrives == start.ready:
            text = f"It is released at {around.time(arrives)}, too late"
        return reason("too_far", f"{text} to be lifted onto {goal.name}, which leaves at {around.time(goal.deadline)}")

    def _closed(self, start: Position, limits: Conditions) -> str:
        """Names the terminals whose opening alone would let it through; if there are none, those at its two ends."""
        decisive = [t for t in sorted(limits.hours) if self._passes(start, limits._replace(hours=limits.hours - {t}))]
        ends = sorted(limits.hours & {start.terminal, *self._goal.places})
        terminal = self._around.site.terminal
        named = [f"{name} is open only {listed(terminal[name].hours or ())}" for name in decisive or ends]
        return "; ".join(named) or "the yards on its way are closed"

    def _outage(self, start: Position) -> Reason:
        """Names the outages whose end alone would let it through; if there are none, all that are in its time."""
        site, goal, now, alike = self._around.site, self._goal, self._prospect.as_it_is, defaultdict(list)
        for target, every in sorted(self._around.disruptions.outages.items()):
            if spans := tuple(span for span in every if span[0] <= goal.deadline and start.ready < span[1]):
                kind = site.vehicle[target].limits if target in site.truck else site.crane_yard.get(target, (target,))
                alike[kind, spans].append(target)
        groups = [(targets, spans[-1]) for (_, spans), targets in alike.items()]
        tried = groups if len(groups) <= _MOST_OUTAGES_TRIED else []
        decisive = [g for g in tried if self._passes(start, now._replace(outages=now.outages - set(g[0])))]
        named = [f"{target} is out {self._until(span)}" for targets, span in decisive or groups for target in targets]
        more = f" and {len(named) - 3} more are out" if len(named) > 3 else ""
        return reason("outage", f"An outage keeps it {goal.kept}: {', '.join(named[:3])}{more}")

    def _until(self, span: Span) -> str:
        return "until further notice" if span[1] >= NEVER else f"until {self._around.time(span[1])}"
