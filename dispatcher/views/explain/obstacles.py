"""What keeps one box off one train, whatever the other boxes do."""

from collections import defaultdict
from functools import cache, cached_property

from dispatcher.views.explain.answers import Reason, reason
from dispatcher.views.explain.context import PlanContext
from dispatcher.views.explain.reach import Network, Reach, Start
from models.calendar import Span
from models.demand import Task
from models.port.timetable import Departure
from models.state.state import Box, Stage
from models.times import NEVER, Instant

_MOST_OUTAGES_TRIED = 6


class Obstacles:
    def __init__(self, around: PlanContext, task: Task, box: Box) -> None:
        self._around, self._task, self._box = around, task, box
        self._disruptions = around.past.disruptions
        self._released = Start(box.origin, box.teu, Stage.QUAY, box.origin, task.release)
        self._reach = cache(Reach)
        self.at_best = self._reach(around.network, self._released)
        """From its release, with no event in the way."""

    @cached_property
    def first_plan(self) -> Instant | None:
        return self._around.first_plan_after(self._box.known)

    def yards_for(self, departure: Departure) -> list[str] | Reason:
        """The yards in which it could board the train, or why there is none."""
        around, task, name = self._around, self._task, departure.id
        if name in self._disruptions.cancelled_trains:
            return reason("train_cancelled", f"{name} is cancelled")
        if departure.departs > task.due:
            return reason("train_delayed", f"{name} is delayed to {around.time(departure.departs)}, past its due time")
        yards = [yard for yard in departure.yards if yard in around.site.may_use.get(self._box.origin, ())]
        if not any(self.at_best.catches(departure, yard) for yard in yards):
            return self._too_far(departure, yards)
        if not any(self._as_known.catches(departure, yard) for yard in yards):
            text = f"No plan could move it before {around.time(self._plannable)}, as it was announced at"
            return reason("announced_late", f"{text} {around.time(self._box.known)}: too late for {name}")
        start = self._present if self._present.ready < departure.departs else self._known
        if not self._catching(around.network, start, departure, yards):
            # It went another way. That is the plan's doing, and no event's.
            return [yard for yard in yards if self._as_known.catches(departure, yard)]
        start = start._replace(holds=tuple(self._disruptions.holds.get(task.id, ())))
        if start.holds and not self._catching(around.network, start, departure, yards):
            until = self._until([span for span in start.holds if span[0] <= departure.departs][-1])
            return reason("held", f"It is on hold {until}, which keeps it off {name}")
        return self._catching(around.disrupted, start, departure, yards) or self._outage(start, departure, yards)

    @cached_property
    def _plannable(self) -> Instant:
        if self._around.site.planning.replan:
            return self._box.known
        return self._around.covered_until if self.first_plan is None else self.first_plan

    @cached_property
    def _known(self) -> Start:
        return self._released._replace(ready=max(self._task.release, self._plannable))

    @cached_property
    def _as_known(self) -> Reach:
        return self._reach(self._around.network, self._known)

    @cached_property
    def _present(self) -> Start:
        """From where the committed moves leave it."""
        box, state = self._box, self._around.ledger.state
        if box.stage is Stage.QUAY:
            return self._known
        start = Start(box.origin, box.teu, box.stage, box.at, box.ready)
        if box.at in state.vehicles:
            return start._replace(at=state.vehicles[box.at].at, carrier=box.at)
        return start._replace(at=state.trains[box.at].yard) if box.at in state.trains else start

    def _catching(self, network: Network, start: Start, departure: Departure, yards: list[str]) -> list[str]:
        reach = self._reach(network, start)
        return [yard for yard in yards if reach.catches(departure, yard)]

    def _too_far(self, departure: Departure, yards: list[str]) -> Reason:
        around = self._around
        yards = [yard for yard in yards if around.site.terminal[yard].cranes]
        arrives, yard = min(((self.at_best.arrivals.get(yard, NEVER), yard) for yard in yards), default=(NEVER, ""))
        if arrives == NEVER:
            return reason("no_way", f"Nothing can bring it to a crane in a yard of {departure.id}")
        means = "transfer" if yard == self._box.origin else "truck or shuttle"
        text = f"No {means} can bring it in time: it is in {yard} at {around.time(arrives)} at best, too late to be"
        return reason("too_far", f"{text} lifted onto {departure.id}, which leaves at {around.time(departure.departs)}")

    def _outage(self, start: Start, departure: Departure, yards: list[str]) -> Reason:
        """Names the outages whose end alone would let it through; if there are none, all that are in its time."""
        site, alike = self._around.site, defaultdict(list)
        for target, every in sorted(self._disruptions.outages.items()):
            if spans := tuple(span for span in every if span[0] <= departure.departs and start.ready < span[1]):
                alike["truck" if target in site.truck else site.crane_yard.get(target, (target,)), spans].append(target)
        groups = [(targets, spans[-1]) for (_, spans), targets in alike.items()]
        tried = groups if len(groups) <= _MOST_OUTAGES_TRIED else []
        decisive = [g for g in tried if self._catching(self._around.restored(g[0][0]), start, departure, yards)]
        named = [f"{target} is out {self._until(span)}" for targets, span in decisive or groups for target in targets]
        more = f" and {len(named) - 3} more are out" if len(named) > 3 else ""
        return reason("outage", f"An outage keeps it off {departure.id}: {', '.join(named[:3])}{more}")

    def _until(self, span: Span) -> str:
        return "until further notice" if span[1] >= NEVER else f"until {self._around.time(span[1])}"
