"""Why a box is not delivered: weigh each way in which it could have met its due time, and name the nearest miss."""

from dataclasses import replace
from typing import NamedTuple, get_args

from dispatcher.views.explain.answers import STILL_OPEN, Cause, Reason, reason
from dispatcher.views.explain.capacity import CapacityCauses
from dispatcher.views.explain.conditions import Conditions, Reach, no_sooner
from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.goal import Goal
from dispatcher.views.explain.haulage import limit_on_trucks, mishap
from dispatcher.views.explain.obstacles import Obstacles, unfit_for
from dispatcher.views.explain.prospect import Prospect
from dispatcher.views.explain.trains import FURTHEST, Trains
from dispatcher.views.explain.wording import listed
from models.calendar import Span
from models.demand import Task
from models.port.timetable import Departure, departure_named
from models.state.state import Box, Stage, TrainStatus
from models.times import Instant

_NEARNESS = {cause: rank for rank, cause in enumerate(get_args(Cause))}


class Verdict(NamedTuple):
    reason: Reason
    misses: tuple[tuple[Departure, Reason], ...] = ()


def span_weighed(task: Task, now: Instant) -> Span:
    return max(task.release, min(now, task.due) - FURTHEST), task.due


class MissFinder:
    def __init__(self, around: PlanContext) -> None:
        self._around, self._site = around, around.site
        self._reach, self._trains, self._rivalry = Reach(around), Trains(around), CapacityCauses(around)
        self._verdicts: dict[object, Verdict] = {}

    def verdict(self, task: Task, box: Box) -> Verdict:
        """`box` is where the committed moves leave it. The plan sends it late, or not at all."""
        around, planned = self._around, self._around.planned(box)
        if planned.stage is Stage.GONE and (delayed := self._delayed_under(task, planned)):
            return Verdict(delayed)
        key = box._replace(id="", number=0), box.id in around.once_drafted, planned.is_at_origin
        if key not in self._verdicts:
            # A box that has moved keeps its release, whatever a later row says.
            release = min([task.release, box.ready, *(move.start for move in around.way(box)[:1])])
            self._verdicts[key] = self._weigh(replace(task, release=release), box)
        verdict = self._verdicts[key]
        if planned.stage is not Stage.GONE or verdict.reason.code in STILL_OPEN:
            return verdict
        how = "reaches" if planned.at == task.destination else "leaves on"
        return verdict._replace(
            reason=verdict.reason.adding(f"; it {how} {planned.at} late, at {around.time(planned.ready)}")
        )

    def _delayed_under(self, task: Task, planned: Box) -> Reason | None:
        train, time = departure_named(self._site, planned.at), self._around.time(planned.ready)
        if (
            train is None
            or not task.release < train.departs <= task.due
            or train.id not in self._around.disruptions.delays
        ):
            return None
        if self._site.planning.send_late:
            return reason("train_delayed", f"{train.id} is delayed to {time}, past its due time, and takes it late")
        return reason("train_delayed", f"It was aboard {train.id} when that was delayed to {time}")

    def _weigh(self, task: Task, box: Box) -> Verdict:
        around = self._around
        first, _ = span_weighed(task, around.now)
        last = min(task.due, max(around.horizon_end, around.now, task.release) + FURTHEST)
        if box.origin not in self._site.terminal and not around.past.arrival(box.origin):
            return Verdict(reason("no_way", f"The site no longer has its origin, {box.origin}", proven=False))
        prospect = Prospect(around, self._reach, task, box, (first, last))
        verdict = self._aboard_its_arrival(prospect) or (
            Verdict(self._miss(prospect, Goal.reaching(prospect.journey)))
            if prospect.journey.ends_in_port
            else self._weigh_trains(prospect, first, last)
        )
        # Only the site in force is weighed, and what is over may have been lost under another.
        is_doubtful = task.due < around.now and around.may_have_had_another_site(first)
        return verdict._replace(reason=verdict.reason.doubted()) if is_doubtful else verdict

    def _aboard_its_arrival(self, prospect: Prospect) -> Verdict | None:
        around, arrival = self._around, prospect.arrival
        if arrival is None or not around.planned(prospect.box).is_aboard_its_arrival:
            return None
        if arrival.id in around.disruptions.cancelled_trains:
            return Verdict(reason("train_cancelled", f"{arrival.id}, which was to bring it, is cancelled"))
        why = self._miss(prospect, Goal.getting_off(arrival))
        return None if why.code in STILL_OPEN else Verdict(why)

    def _weigh_trains(self, prospect: Prospect, first: Instant, last: Instant) -> Verdict:
        around, task, journey = self._around, prospect.task, prospect.journey
        if not self._trains.slots(journey):
            wanted = f"the booked train, {task.train}" if task.train else f"a slot to {task.destination}"
            text = f"No yard that it may use ({', '.join(journey.yards) or 'none'}) has {wanted}"
            return Verdict(reason("no_yard", text))
        trains = self._trains.between(journey, first, last)
        to_come = [train for train in trains if around.now <= train.departs <= task.due]
        # One train that no plan has seen settles it, and the furthest is the likeliest to be that.
        misses = []
        for train in reversed(to_come or trains):
            misses.append((train, unfit_for(prospect, train) or self._miss(prospect, Goal.boarding(journey, train))))
            if misses[-1][1].code == "beyond_horizon":
                return Verdict(misses[-1][1])
        if all(why.code == "no_way" for _, why in misses) and (cut_off := self._cut_off(prospect)):
            return Verdict(cut_off)
        if not misses:
            why = self._trains.why_none(journey, task.release, last)
            return Verdict(why if first == task.release or why.code in STILL_OPEN else why.doubted())
        nearest = max((why for _, why in misses), key=lambda why: _NEARNESS[why.code])
        if nearest.code not in STILL_OPEN:
            if len(misses) > 1:
                rest = "so is every other" if {w.code for _, w in misses} == {"trains_full"} else "it can take no other"
                nearest = nearest.adding(f"; {rest} train that meets its due time")
            is_whole = last == task.due and (bool(to_come) or first == task.release)
            nearest = nearest if is_whole and all(why.proven for _, why in misses) else nearest.doubted()
        return Verdict(nearest, tuple(reversed(misses)))

    def _cut_off(self, prospect: Prospect) -> Reason | None:
        journey, start = prospect.journey, prospect.released
        yards = sorted({y for slot in self._trains.slots(journey) for y in slot.yards if journey.may_leave_from(y)})
        reached = prospect.times(start, Conditions())
        if (prospect.arrival and not reached) or any(y in reached and self._site.terminal[y].cranes for y in yards):
            return None
        text = f"No truck, shuttle or transfer can take it from {start.terminal} to a crane in {listed(yards, 'or')}"
        return reason("no_way", text)

    def _miss(self, prospect: Prospect, goal: Goal) -> Reason:
        around, box = self._around, prospect.box
        if places := prospect.some_places_from(around.next_plan, goal):
            if still_open := self._still_open(prospect, goal, places):
                return still_open
        elif places := prospect.places_from(around.now, goal):
            if around.first_plan_after(box.known) is None:
                text = f"It was announced at {around.time(box.known)}, and the next step, at"
                text += f" {around.time(around.next_plan)}, is too late for {goal.name}; a replan now could be in time"
                return self._too_few(goal, places) or reason("announced_late", text, proven=False)
        elif obstacle := self._obstacle(prospect, goal):
            return obstacle
        return self._crowded_out(prospect, goal)

    def _still_open(self, prospect: Prospect, goal: Goal, places: list[str]) -> Reason | None:
        """For a box that the next plan could still get to these places, if not to more."""
        around, box = self._around, prospect.box
        if goal.deadline > max(around.horizon_end, around.now):
            what = "take a train" if goal.train else "be moved"
            text = f"It may still {what} beyond the plan, which ends at {around.time(around.horizon_end)}"
            return reason("beyond_horizon", text)
        if around.first_plan_after(box.known) is None or box.id in around.once_drafted or around.is_stale:
            what = f"catch {goal.name}" if goal.train else f"be in {places[0]} in time"
            if too_few := self._too_few(goal, places):
                too_few = self._too_few(goal, prospect.places_from(around.next_plan, goal))
            return too_few or reason("not_planned_yet", f"It waits for the next plan, and could still {what}")
        return None

    def _too_few(self, goal: Goal, yards: list[str]) -> Reason | None:
        return self._rivalry.too_few(goal.train, tuple(yards)) if goal.train else None

    def _obstacle(self, prospect: Prospect, goal: Goal) -> Reason | None:
        """For a box that can no longer get there."""
        around, box, obstacles = self._around, prospect.box, Obstacles(prospect, goal)
        if why := obstacles.from_the_start():
            return why
        first_plan = around.first_plan_after(box.known) or around.next_plan
        # Where news causes a replan, the plans that changed nothing leave no trace.
        if not self._site.planning.replan and not prospect.places(goal, no_sooner(prospect.released, first_plan)):
            text = f"No plan could move it before {around.time(first_plan)}, as it was announced at"
            return reason("announced_late", f"{text} {around.time(box.known)}: too late for {goal.name}")
        if (present := prospect.present) is None:
            return None
        why = obstacles.events_from(no_sooner(present, around.now) if around.now <= goal.deadline else present)
        # A replan could revoke the moves that it has still to make, and send it another way.
        return why.doubted() if why and not box.is_at_origin and box.ready > around.now else why

    def _crowded_out(self, prospect: Prospect, goal: Goal) -> Reason:
        """For a box that a plan has weighed, and that could have got there alone."""
        around, box, load = self._around, prospect.box, prospect.journey.load
        places = prospect.places(goal, no_sooner(prospect.released, box.known))
        places = list(dict.fromkeys(places + prospect.places_from(around.now, goal))) or list(goal.places)
        if goal.train and (certain := self._rivalry.certain(load, goal.train, places)):
            if around.now < goal.deadline and around.is_news(box.known) and certain != self._too_few(goal, places):
                return certain.adding("; a replan could change that").doubted()
            return certain
        arrival = prospect.arrival
        if arrival and goal == Goal.getting_off(arrival):
            text = f"The cranes of {arrival.yard} have too little time to take it off {arrival.id}"
            return reason("cranes_busy", text, proven=False)
        likely = mishap(prospect, goal) or (goal.train and self._rivalry.likely(load, goal.train, places))
        return likely or self._not_brought(prospect, goal, places)

    def _not_brought(self, prospect: Prospect, goal: Goal, places: list[str]) -> Reason:
        around, box, name = self._around, prospect.box, goal.name
        run, start = around.runs.get(name), prospect.present or prospect.released
        is_there = start.terminal in ([run.yard] if run else places) and box.at not in self._site.vehicle
        is_there &= start.stage is not Stage.QUAY or self._site.terminal[start.terminal].transfer_minutes is not None
        if is_there and run:
            train = around.ledger.state.trains.get(name)
            is_closed = train and train.status is TrainStatus.DEPARTED and goal.deadline > around.now
            text = f"The planner found no way to get it onto {name}"
            return reason("not_found", text + ", whose load only a replan can change" * bool(is_closed), proven=False)
        if not is_there and (limit := limit_on_trucks(prospect, goal)):
            return limit
        what = f"it to {places[0]}" if not goal.train else f"it to {name}" if run else f"enough boxes to {name}"
        return reason("fleet_busy", f"No truck or shuttle is free to bring {what} in time", proven=False)
