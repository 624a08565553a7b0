"""Tasks that contradict themselves, and tasks that no plan can serve, whatever the other boxes do."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import NamedTuple

from adapters.feasibility.connections import Connections, lift_seconds
from adapters.limits import YEARS
from models.demand import Task
from models.load import KG_A_TONNE, Load
from models.port.site import Site
from models.port.timetable import Arrival, Departure, arrival_named, departure_named, departures_between
from models.state.journey import Journey, beyond_the_paper, ends_at_a_terminal, journey_for
from models.times import DAY, NEVER, Instant


class Fault(NamedTuple):
    column: str
    cause: str


def contradictions(task: Task, site: Site) -> list[Fault]:
    """Why the task makes no sense. Such a row is refused."""
    faults = []
    if task.due <= task.release:
        faults.append(Fault("due", f"{site.iso(task.due)} is not after the release, {site.iso(task.release)}"))
    if task.origin == task.destination and ends_at_a_terminal(site, task):
        cause = f"the boxes are at {task.origin} already: a task goes to another terminal, or to where a slot goes"
        faults.append(Fault("destination", cause))
    slot = task.train and (site.slot.get(task.train) or site.slot.get(task.train.rpartition("@")[0]))
    if slot and slot.destination != task.destination:
        faults.append(Fault("train", f"{task.train} goes to {slot.destination}, not to {task.destination}"))
    if site.planning.method == "exact" and (column := beyond_the_paper(site, task)):
        cause = 'method "exact" is the paper\'s model, whose boxes go from a quay to a train: use method "auto"'
        faults.append(Fault(column, cause))
    return faults


class _Chance(NamedTuple):
    """A train, and the last moment at which the box must be ready at its origin to catch it."""

    departs: Instant
    ready_by: Instant
    train: str


@dataclass
class _Options:
    """What is open to all boxes of one origin, destination, load and booking."""

    journey: Journey
    seconds_to: dict[str, int]
    """The least time to each place at which its journey can end."""
    fault: Fault | None = None
    chances: dict[int, list[_Chance]] = field(default_factory=dict)
    """By day since 1970: those of the first day from then on that has any."""


class Feasibility:
    """Every answer is proven by the site, and none rests on a search: a task that passes may still miss its time."""

    def __init__(self, site: Site) -> None:
        self._site, self._connections = site, Connections(site)
        carriers = [v.limits for v in site.vehicle.values()] + [slot.limits for slot in site.slot.values()]
        self._weight_limits = sorted({limits.load.kg for limits in carriers})
        listed = [
            day for slot in site.slot.values() for day in (*(slot.dates or ()), *slot.not_on) if day.year in YEARS
        ]
        self._last_listed_day = (max(listed) - date(1970, 1, 1)).days if listed else 0
        self._known: dict[object, _Options] = {}
        self._arrival = cache(lambda origin: None if origin in site.terminal else arrival_named(site, origin))
        self._departures = cache(lambda day: list(departures_between(site, day * DAY, (day + 1) * DAY - 1)))
        self._outcome = "they will go late" if site.planning.send_late else "they cannot go"

    def obstacle(self, task: Task, arrived: Instant) -> Fault | None:
        """Why the task, which came at `arrived`, cannot be delivered. Such a row is taken, with a warning."""
        options, iso = self._options(task), self._site.iso
        if options.fault:
            return options.fault
        known = max(task.announced, arrived)
        if task.due <= known:
            when = "is announced" if task.announced > arrived else "arrives"
            cause = f"the boxes are overdue when the row {when} (due {iso(task.due)}; it {when} at {iso(known)})"
            return Fault("due", f"{cause}, so {self._outcome}")
        ready = max(task.release, known)
        if arrival := self._arrival(task.origin):
            ready = max(ready, arrival.arrives) + lift_seconds(self._site.terminal[arrival.yard])
            if ready > arrival.leaves:
                what = "are released" if task.release >= known else "become known"
                cause = f"{arrival.id} leaves at {iso(arrival.leaves)}, and the boxes {what} too late to be lifted off"
                return Fault("release", f"{cause}; if it is late, report that as delay_train")
        if not options.journey.ends_in_port:
            return self._no_train(task, options, ready)
        if (soonest := ready + options.seconds_to[task.destination]) > task.due:
            cause = f"the boxes cannot be at {task.destination} before {iso(soonest)}, which is after their due time"
            return Fault("due", f"{cause}, so {self._outcome}")
        return None

    def overfull_arrivals(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Fault]]:
        """Each task that, with those before it, puts more boxes on an arrival than the cranes can take off."""
        aboard: Counter[str] = Counter()
        lifts = cache(self._lifts_off)
        for task in tasks:
            if (arrival := self._arrival(task.origin)) and not task.cancelled:
                aboard[arrival.id] += task.boxes
                if 0 < lifts(arrival) < aboard[arrival.id]:
                    cause = f"with this row {arrival.id} brings {aboard[arrival.id]:,} boxes, and the cranes of"
                    cause += f" {arrival.yard} can take off {lifts(arrival):,} before it leaves: the rest stay aboard"
                    yield task, Fault("boxes", cause)

    def _lifts_off(self, arrival: Arrival) -> int:
        return self._connections.lifts(arrival.yard, arrival.arrives, arrival.leaves)

    def _options(self, task: Task) -> _Options:
        # Weights between the same two limits fare alike.
        weight = None if task.kg is None else bisect_left(self._weight_limits, task.kg)
        key = task.origin, task.destination, task.size, weight, task.needs, task.train
        if key not in self._known:
            journey = journey_for(self._site, task, task.origin, task.size)
            seconds_to = self._ends(journey)
            self._known[key] = _Options(journey, seconds_to, None if seconds_to else self._why_no_end(journey, task))
        return self._known[key]

    def _ends(self, journey: Journey) -> dict[str, int]:
        """The destination, or the yards of its trains, as far as the box can be brought there."""
        site, arrival = self._site, self._arrival(journey.origin)
        if arrival and not self._lifts_off(arrival):
            return {}
        start = arrival.yard if arrival else journey.origin
        is_on_quay = not arrival and site.terminal[start].has_quay
        ends = {journey.destination} if journey.ends_in_port else set(self._train_yards(journey))
        reached = ends & self._connections.reached(journey, start, is_on_quay)
        return {place: self._connections.least_seconds(start, is_on_quay, place) for place in reached}

    def _train_yards(self, journey: Journey) -> Iterator[str]:
        for slot in self._site.slot.values():
            if slot.destination == journey.destination and journey.is_booked_for(slot.id) and journey.fits(slot.limits):
                yards = (self._site.terminal[yard] for yard in slot.yards if journey.may_leave_from(yard))
                yield from (yard.id for yard in yards if yard.rail_cranes and yard.tracks != 0)

    def _why_no_end(self, journey: Journey, task: Task) -> Fault:
        """Found by giving a box that asks for nothing its demands back, one at a time."""
        site, load, way = self._site, journey.load, f"from {journey.origin} to {journey.destination}"
        if (arrival := self._arrival(journey.origin)) and not self._lifts_off(arrival):
            return Fault("origin", f"no crane of {arrival.yard} works while {arrival.id} stands there")
        plain = replace(journey, load=Load(1), needs=frozenset(), booking=None)
        if not self._ends(replace(plain, yards=site.yards)):
            cause = f"no road or rail link with a vehicle, open terminals and cranes leads {way}"
            return Fault("origin", f"{cause}, so the boxes cannot go")
        if not self._ends(plain):
            cause = f"no yard that {journey.origin} may_use has a train to {journey.destination} that can be reached"
            return Fault("destination", f"{cause}, so the boxes cannot go")
        if not self._ends(replace(plain, load=replace(load, kg=0))):
            return Fault("size", f"no truck, shuttle or train has room for a {task.size} ft box all the way {way}")
        if not self._ends(replace(plain, load=load)):
            default = f" (by default {load.kg / KG_A_TONNE:g} tonnes)" if task.kg is None else ""
            return Fault("weight", f"the box is too heavy{default} for the max_tonnes of every truck or train {way}")
        if not self._ends(replace(journey, booking=None)):
            needs = " and ".join(sorted(journey.needs - site.skills or journey.needs))
            return Fault("needs", f"the box needs {needs}, and no truck or train with those skills can take it {way}")
        return Fault("train", f"the boxes cannot be brought to {task.train}, or it cannot take them")

    def _no_train(self, task: Task, options: _Options, ready: Instant) -> Fault | None:
        first = self._first_train(options, ready)
        if first and first.departs <= task.due:
            return None
        iso = self._site.iso
        if first is None:
            which = task.train or f"train to {task.destination}"
            cause = f"the timetable has no {which} that boxes ready at {iso(ready)} can catch, so they cannot go"
            return Fault("train" if task.train else "release", cause)
        cause = f"the boxes are due before any train: the first that they can catch is {first.train}"
        return Fault("train" if task.train else "due", f"{cause}, at {iso(first.departs)}, so {self._outcome}")

    def _first_train(self, options: _Options, ready: Instant) -> _Chance | None:
        day = ready // DAY
        while chances := options.chances[day] if day in options.chances else self._chances_from(options, day):
            for chance in chances:
                if ready <= chance.ready_by:
                    return chance
            day = chances[0].departs // DAY + 1
        return None

    def _chances_from(self, options: _Options, first: int) -> list[_Chance]:
        # Beyond its last listed date the timetable repeats weekly, so one more week shows all.
        days: Iterable[int] = range(first, max(first, self._last_listed_day) + 10)
        if booked := departure_named(self._site, options.journey.booking or ""):
            days = [booked.departs // DAY] if booked.departs // DAY >= first else []
        passed, found = [first], []
        for day in days:
            passed.append(day)
            chances = (self._chance(options, departure) for departure in self._departures(day))
            if found := options.chances.get(day) or sorted(filter(None, chances)):
                break
        options.chances.update(dict.fromkeys(passed, found))
        return found

    def _chance(self, options: _Options, departure: Departure) -> _Chance | None:
        if not options.journey.suits(departure):
            return None
        lead = NEVER
        for yard in departure.yards:
            if yard in options.seconds_to and self._connections.lifts(yard, departure.opens, departure.closes):
                lead = min(lead, options.seconds_to[yard] + lift_seconds(self._site.terminal[yard]))
        return _Chance(departure.departs, departure.closes - lead, departure.id) if lead < NEVER else None
