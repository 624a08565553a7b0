"""What was and is planned around a box: trains, rival boxes, crane work and events, however long ago."""

from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

from dispatcher.store import Store
from dispatcher.views.explain.reach import Network
from models.calendar import Span
from models.demand import Task
from models.events import Event
from models.history.ledger import Ledger, woken
from models.history.replay import reports_by_move
from models.moves import Move
from models.state.state import Box, Stage, State
from models.times import DAY, Instant, local


class Run(NamedTuple):
    """A train that left, or is planned to."""

    yard: str
    departs: Instant
    teu: int


class Rival(NamedTuple):
    """Boxes of one task that all have a train, or all have none."""

    task: Task
    origin: str
    release: Instant
    has_train: bool
    teu: int


class PlanContext:
    def __init__(self, store: Store, ledger: Ledger, now: Instant, span: Span) -> None:
        """`span` covers the trains that will be asked about. What the ledger no longer holds comes from the store."""
        self.store, self.ledger, self.now, self.site = store, ledger, now, ledger.site
        self._span = span
        self._restored: dict[str, Network] = {}
        self._first_plans: dict[Instant, Instant | None] = {}
        # After downtime the draft's first moves were never made, and the next step starts afresh.
        self.is_stale = bool(ledger.draft) and ledger.draft[0].start < now and self.covered_until < now
        self.draft, self.state = ((), ledger.state) if self.is_stale else ledger.drafted

    @cached_property
    def network(self) -> Network:
        """With nothing out."""
        return Network(self.site)

    @cached_property
    def disrupted(self) -> Network:
        return self.network.under(self.past.disruptions.outages)

    def restored(self, target: str) -> Network:
        """With every outage but those of `target`."""
        if target not in self._restored:
            outages = self.disrupted.outages
            self._restored[target] = self.network.under({t: spans for t, spans in outages.items() if t != target})
        return self._restored[target]

    @cached_property
    def covered_until(self) -> Instant:
        last = self.store.batches.last("step")
        return last.period_end if last else self.now

    @cached_property
    def horizon_end(self) -> Instant:
        plans = (self.store.batches.last("step"), self.store.batches.last("replan"))
        return max((plan.quality.horizon_end for plan in plans if plan and plan.quality), default=self.now)

    @cached_property
    def once_drafted(self) -> set[str]:
        """The boxes that the last plan gave a train, whether or not news has spoilt that."""
        return {box for move in self.ledger.draft if move.action == "depart" for box in move.boxes}

    def first_plan_after(self, known: Instant) -> Instant | None:
        """When the moves could begin of the first plan that knew of a fact. None if there has been no such plan."""
        if known not in self._first_plans:
            batch, replan = self.store.batches.first_plan_since(known), self.store.settings.last_replan
            # A replan that changed only the draft leaves no batch.
            unpublished = replan.start if replan and replan.at >= known else None
            self._first_plans[known] = batch.step if batch else unpublished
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
        events = self.store.feeds.events_before(self.ledger.since)
        recent = (news for _, news in self.ledger.facts if isinstance(news, Event))
        latest = {event.id: event for event in (*events, *recent)}
        state.events = {name: event for name, event in latest.items() if not event.cancelled} | state.events
        state.refresh_disruptions()
        return state

    @cached_property
    def runs(self) -> dict[str, Run]:
        boxes = self.past.boxes
        return {
            move.resource: Run(move.source, move.start, sum(boxes[box].teu for box in move.boxes if box in boxes))
            for move in self._moves
            if move.action == "depart"
        }

    @cached_property
    def lifts(self) -> dict[str, list[Span]]:
        busy = defaultdict(list)
        for move in self._moves:
            if move.resource in self.site.crane_yard:
                busy[move.resource].append((move.start, move.end))
        return busy

    @cached_property
    def rivals(self) -> dict[str, list[Rival]]:
        """By destination, all the boxes that are wanted."""
        state = self.past
        found: dict[str, list[Rival]] = defaultdict(list)
        for task, names, _ in state.visits.values():
            teu: Counter[tuple[str, Instant, bool]] = Counter()
            for box in map(state.boxes.__getitem__, names):
                if box.stage is Stage.GONE or not task.of_box(box.number).cancelled:
                    teu[box.origin, min(task.release, box.ready), box.stage is Stage.GONE] += box.teu
            found[task.destination] += [Rival(task, *key, total) for key, total in teu.items()]
        return found

    def planned(self, box: Box) -> Box:
        """The box at the end of the plan."""
        return self.state.boxes.get(box.id, box)

    def time(self, at: Instant) -> str:
        moment = local(at, self.site.zone)
        return f"{moment.day} {moment:%b %H:%M}"

    @cached_property
    def _moves(self) -> list[Move]:
        # A day more on each side holds the trains that share a track or a day's quota.
        span = self._span[0] - DAY, min(self._span[1] + DAY, self.ledger.since)
        return [*self.store.batches.standing_lifts_and_departures(*span), *self.ledger.moves, *self.draft]
