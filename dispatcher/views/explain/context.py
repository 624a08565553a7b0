"""What was and is planned around a box: trains, rival boxes, crane work and events, however long ago."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from dispatcher.store import Store
from models.calendar import Calendar, Span
from models.demand import Task
from models.events import Event
from models.history.ledger import Ledger, woken
from models.history.replay import reports_by_move
from models.load import Load, total
from models.moves import Move
from models.state.disruptions import Disruptions
from models.state.journey import Journey, journey_for, load_of
from models.state.state import Box, Stage, State
from models.times import DAY, EPOCH, Instant, local


class Run(NamedTuple):
    """A train that left, or is planned to."""

    yard: str
    departs: Instant
    load: Load


class Rival(NamedTuple):
    """Boxes of one task that all have a train, or all have none."""

    journey: Journey
    release: Instant
    has_train: bool
    boxes: int


class PlanContext:
    def __init__(self, store: Store, ledger: Ledger, now: Instant, span: Span, older: Sequence[Move] = ()) -> None:
        """`span` covers the trains that will be asked about. What the ledger no longer holds comes from the store.

        `older` has such moves of the boxes whose way will be asked for.
        """
        self.store, self.ledger, self.now, self.site = store, ledger, now, ledger.site
        self._span, self._older = span, older
        self.rivals, self.free_lanes = cache(self._rivals), cache(self._free_lanes)
        self._first_plans: dict[Instant, Instant | None] = {}
        # After downtime the draft's first moves were never made, and the next step starts afresh.
        self.is_stale = bool(ledger.draft) and ledger.draft[0].start < now and self.covered_until < now
        self.draft, self.state = ((), ledger.state) if self.is_stale else ledger.drafted

    @cached_property
    def covered_until(self) -> Instant:
        last = self.store.batches.last("step")
        return last.period_end if last else self.now

    @cached_property
    def next_plan(self) -> Instant:
        """When the next plan's moves can begin: now if a replan or repair is due, else with the next step."""
        settings = self.store.settings
        is_due = settings.replan_at is not None or settings.mend_at is not None
        return self.now if is_due else max(self.covered_until, self.now)

    def is_news(self, known: Instant) -> bool:
        """Whether no plan that was free to revoke moves has had to know of a fact."""
        last = self.store.batches.last("step")
        return not self.site.planning.replan and (last is None or last.committed < known)

    def may_have_had_another_site(self, since: Instant) -> bool:
        state = self.ledger.state
        changes = [earlier.until for earlier in state.earlier_sites.values()]
        return state.edition > 0 and since < max(changes, default=self.ledger.since)

    @cached_property
    def horizon_end(self) -> Instant:
        plans = (self.store.batches.last("step"), self.store.batches.last("replan"))
        return max((plan.quality.horizon_end for plan in plans if plan and plan.quality), default=self.now)

    @cached_property
    def once_drafted(self) -> set[str]:
        """The boxes that the last plan delivered, until news spoilt that."""
        lost = set(self.ledger.draft) - set(self.draft)
        ends = (move for move in lost if move.action in ("depart", "unload"))
        boxes, state = self.state.boxes, self.state
        return {
            name
            for move in ends
            for name in move.boxes
            if name in boxes
            and boxes[name].stage is not Stage.GONE
            and move.target == state.task_of(boxes[name]).destination
        }

    def first_plan_after(self, known: Instant) -> Instant | None:
        """When the moves could begin of the first plan that knew of a fact. None if there has been no such plan."""
        if known not in self._first_plans:
            batch, replan = self.store.batches.first_plan_since(known), self.store.settings.last_replan
            # A replan that changed only the draft leaves no batch.
            starts = [replan.start] if replan and replan.at >= known else []
            self._first_plans[known] = min([*starts, batch.step] if batch else starts, default=None)
        return self._first_plans[known]

    @cached_property
    def reports(self) -> dict[str, Event]:
        """By move, the event that says it failed or was late."""
        return reports_by_move(self.past.events.values())

    @cached_property
    def past(self) -> State:
        """The planned state, with the finished tasks and spent events of the span put back."""
        if self._span[0] >= self.ledger.since:
            return self.state
        state = woken(self.state, self.store.archive.in_port_during(*self._span))
        latest = {event.id: event for event in self._event_rows}
        state.events = {name: event for name, event in latest.items() if not event.cancelled} | state.events
        state.refresh_disruptions()
        return state

    @cached_property
    def disruptions(self) -> Disruptions:
        return Disruptions(self._events, self.past.postponed)

    @cached_property
    def strikes(self) -> list[Instant]:
        """When each outage or hold became known, in order."""
        return sorted({self._first_heard.get(e.id, EPOCH) for e in self._events if e.kind in ("outage", "hold")})

    @cached_property
    def runs(self) -> dict[str, Run]:
        state = self.past

        def load(move: Move) -> Load:
            boxes = (state.boxes[name] for name in move.boxes if name in state.boxes)
            return total(load_of(self.site, state.task_of(box), box.size) for box in boxes)

        return {m.resource: Run(m.source, m.start, load(m)) for m in self._moves if m.action == "depart"}

    @cached_property
    def lifts(self) -> dict[str, list[Span]]:
        busy = defaultdict(list)
        for move in self._moves:
            if move.resource in self.site.crane_yard:
                busy[move.resource].append((move.start, move.end))
        return busy

    def journey(self, task: Task, box: Box) -> Journey:
        return journey_for(self.site, task, box.origin, box.size, self.disruptions.assigned.get(task.id))

    def way(self, box: Box) -> list[Move]:
        """Its moves, committed and drafted, on this visit."""
        visit = self.past.visits.get(box.task)
        return [
            move for move in self._ways.get(box.id, ()) if move.start > (visit.last_visit_ended if visit else EPOCH)
        ]

    def planned(self, box: Box) -> Box:
        """The box at the end of the plan."""
        return self.state.boxes.get(box.id, box)

    def time(self, at: Instant) -> str:
        moment = local(at, self.site.zone)
        return f"{moment.day} {moment:%b %H:%M}"

    def _rivals(self, destination: str) -> list[Rival]:
        """All the boxes that are wanted there."""
        state, found = self.past, []
        for task, names, _ in state.visits.values():
            if task.destination != destination:
                continue
            alike: Counter[tuple[str, int, Instant, bool]] = Counter()
            for box in map(state.boxes.__getitem__, names):
                if box.stage is Stage.GONE or not task.of_box(box.number).cancelled:
                    alike[box.origin, box.size, min(task.release, box.ready), box.stage is Stage.GONE] += 1
            for (origin, size, release, has_train), boxes in alike.items():
                found.append(Rival(journey_for(self.site, task, origin, size), release, has_train, boxes))
        return found

    def _free_lanes(self, terminal: str) -> Calendar:
        """Closed while the plan has a truck in every lane."""
        stack, lanes = self.site.terminal[terminal].stack, self.site.terminal[terminal].truck_lanes or 0
        changes: Counter[Instant] = Counter()
        for move in self._truck_handlings:
            if move.resource == stack:
                changes[move.start] += 1
                changes[move.end] -= 1
        instants = sorted(changes)
        in_use = accumulate(changes[at] for at in instants)
        return Calendar.closed_in(span for span, n in zip(pairwise(instants), in_use, strict=False) if n >= lanes)

    @cached_property
    def _truck_handlings(self) -> list[Move]:
        older = self.store.batches.standing(self._span[0], min(self._span[1], self.ledger.since))
        return [move for move in (*older, *self.ledger.moves, *self.draft) if move.vehicle in self.site.truck]

    @cached_property
    def _ways(self) -> dict[str, list[Move]]:
        ways = defaultdict(list)
        for move in (*self._older, *self.ledger.moves, *self.draft):
            for name in move.boxes:
                ways[name].append(move)
        return ways

    @cached_property
    def _event_rows(self) -> list[Event]:
        ledger = self.ledger
        older = (
            self.store.feeds.events_before(ledger.since)
            if self._span[0] < ledger.since
            else ledger.base.events.values()
        )
        return [*older, *(news for _, news in ledger.facts if isinstance(news, Event))]

    @cached_property
    def _first_heard(self) -> dict[str, Instant]:
        return {event.id: event.announced for event in reversed(self._event_rows)}

    @cached_property
    def _events(self) -> list[Event]:
        """An outage or hold with no start explains nothing that was lost before it was announced."""
        return [
            replace(event, start=self._first_heard.get(event.id, EPOCH)) if event.start == EPOCH else event
            for event in self.past.events.values()
        ]

    @cached_property
    def _moves(self) -> list[Move]:
        # A day more on each side holds the trains that share a track or a day's quota.
        span = self._span[0] - DAY, min(self._span[1] + DAY, self.ledger.since)
        return [*self.store.batches.standing_lifts_and_departures(*span), *self.ledger.moves, *self.draft]
