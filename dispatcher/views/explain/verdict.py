"""Why a box has no train: weigh each train that could have met its due time, and name the nearest miss."""

from dataclasses import replace
from typing import NamedTuple, get_args

from dispatcher.views.explain.answers import STILL_OPEN, Cause, Reason, reason
from dispatcher.views.explain.capacity import CapacityCauses
from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.obstacles import Obstacles
from models.calendar import Span
from models.demand import Task
from models.port.timetable import Departure, departure_named, departures_between
from models.state.state import Box
from models.times import DAY, Instant

_FURTHEST = 8 * DAY
"""How far back, and how far past the horizon, trains are weighed. The timetable repeats within it."""
_NEARNESS = {cause: rank for rank, cause in enumerate(get_args(Cause))}


class Verdict(NamedTuple):
    reason: Reason
    misses: tuple[tuple[Departure, Reason], ...] = ()


def span_weighed(task: Task, now: Instant) -> Span:
    return max(task.release, min(now, task.due) - _FURTHEST), task.due


class MissFinder:
    def __init__(self, around: PlanContext) -> None:
        self._around, self._site = around, around.site
        self._rivalry = CapacityCauses(around)
        self._days: dict[int, list[Departure]] = {}
        self._verdicts: dict[object, Verdict] = {}

    def verdict(self, task: Task, box: Box) -> Verdict:
        """`box` is where the committed moves leave it, and the plan does not send it."""
        key = box._replace(id="", number=0), box.id in self._around.once_drafted
        if key not in self._verdicts:
            # A box that has moved keeps its release, whatever a later row says.
            self._verdicts[key] = self._weigh(replace(task, release=min(task.release, box.ready)), box)
        return self._verdicts[key]

    def _weigh(self, task: Task, box: Box) -> Verdict:
        around, obstacles = self._around, Obstacles(self._around, task, box)
        if always := self._at_any_time(task, box, obstacles):
            return Verdict(always)
        first, _ = span_weighed(task, around.now)
        last = min(task.due, max(around.horizon_end, around.now, task.release) + _FURTHEST)
        trains = self._trains(task, box, first, last)
        if not trains:
            return Verdict(self._no_train(task, box))
        to_come = [train for train in trains if around.now <= train.departs <= task.due]
        # One train that no plan has seen settles it, and the furthest is the likeliest to be that.
        misses = []
        for train in reversed(to_come or trains):
            misses.append((train, self._miss(box, train, obstacles)))
            if misses[-1][1].code == "beyond_horizon":
                return Verdict(misses[-1][1])
        nearest = max((why for _, why in misses), key=lambda why: _NEARNESS[why.code])
        is_whole = last == task.due and (bool(to_come) or first == task.release)
        if nearest.code not in STILL_OPEN and len(misses) > 1:
            text = nearest.text.removesuffix(".").removesuffix(" (not proven)")
            rest = "so is every other" if {why.code for _, why in misses} == {"trains_full"} else "it can take no other"
            proven = is_whole and all(why.proven for _, why in misses)
            nearest = reason(nearest.code, f"{text}; {rest} train that meets its due time", proven=proven)
        return Verdict(nearest, tuple(reversed(misses)))

    def _miss(self, box: Box, train: Departure, obstacles: Obstacles) -> Reason:
        around, yards = self._around, obstacles.yards_for(train)
        if isinstance(yards, Reason):
            return yards
        if train.departs > max(around.horizon_end, around.now):
            text = f"It may still take a train beyond the plan, which ends at {around.time(around.horizon_end)}"
            return reason("beyond_horizon", text)
        is_unseen = obstacles.first_plan is None or box.id in around.once_drafted or around.is_stale
        certain = self._rivalry.certain(box, train, yards)
        if is_unseen and train.departs >= around.now and not (certain and certain.code == "below_minimum"):
            return reason("not_planned_yet", f"It waits for the next plan, and could still catch {train.id}")
        return certain or self._rivalry.likely(box, train, yards)

    def _at_any_time(self, task: Task, box: Box, obstacles: Obstacles) -> Reason | None:
        site, allowed = self._site, self._site.may_use.get(box.origin, ())
        booked = task.train if task.train in site.slot else (task.train or "").rpartition("@")[0]
        slots = [s for s in site.slot.values() if s.destination == task.destination and booked in ("", s.id)]
        yards = sorted({yard for slot in slots for yard in slot.yards if yard in allowed})
        if not yards:
            wanted = f"the booked train, {task.train}" if task.train else f"a slot to {task.destination}"
            return reason("no_yard", f"No yard that it may use ({', '.join(allowed) or 'none'}) has {wanted}")
        if not any(yard in obstacles.at_best.arrivals and site.terminal[yard].cranes for yard in yards):
            text = f"No truck, shuttle or transfer can take it from {box.origin} to a crane in {' or '.join(yards)}"
            return reason("no_way", text)
        return None

    def _no_train(self, task: Task, box: Box) -> Reason:
        time = self._around.time
        if task.train and (booked := departure_named(self._site, task.train)):
            if task.release < booked.departs <= task.due:
                return reason("beyond_horizon", f"It is booked on {booked.id}, which is beyond the plan")
            return reason("no_train", f"It is booked on {booked.id}, which is not between its release and due time")
        earlier = [t for t in self._trains(task, box, task.release - _FURTHEST, task.release) if t.departs <= task.due]
        text = f"It was released at {time(task.release)}, after the last train that meets its due time"
        last = f": {earlier[-1].id} at {time(earlier[-1].departs)}" if earlier else ""
        return reason("no_train", text + last)

    def _trains(self, task: Task, box: Box, after: Instant, until: Instant) -> list[Departure]:
        """Those that suit the box, by the timetable or after a delay, soonest first."""
        delays, allowed = self._around.past.disruptions.delays, self._site.may_use.get(box.origin, ())
        days = range(after // DAY, until // DAY + 1)
        found = {train.id: train for day in days for train in self._on(day) if after < train.departs <= until}
        for name, departs in delays.items():
            if (name in found or after < departs <= until) and (train := departure_named(self._site, name)):
                found[name] = replace(train, departs=departs)
        suiting = (
            train
            for train in found.values()
            if train.destination == task.destination
            and task.may_ride(train.slot, train.id)
            and any(yard in allowed for yard in train.yards)
        )
        return sorted(suiting, key=lambda train: train.departs)

    def _on(self, day: int) -> list[Departure]:
        if day not in self._days:
            self._days[day] = list(departures_between(self._site, day * DAY, (day + 1) * DAY - 1))
        return self._days[day]


def late_on(around: PlanContext, box: Box) -> Reason:
    """For a box that is planned to leave, or has left, after its due time."""
    return reason("train_delayed", f"It was aboard {box.at} when that was delayed to {around.time(box.ready)}")
