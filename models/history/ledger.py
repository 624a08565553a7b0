"""The recent past, kept so that news can be replayed into it, and the present that follows from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from models import rules
from models.demand import Task
from models.events import Event
from models.history.facts import Fact, apply_fact
from models.history.replay import Replay, replay
from models.moves import Move, in_order
from models.port.site import Site
from models.state.state import Box, Stage, State, TrainStatus, Visit
from models.times import DAY, Instant, seconds_up

_EARLIER_SITE_SECONDS = 7 * DAY
"""No move starts so long after the site that it was planned under was replaced."""


class ArchivedTask(NamedTuple):
    """A task with nothing left to do. It leaves the working state, and comes back if a row names it."""

    visit: Visit
    boxes: tuple[Box, ...]


@dataclass(frozen=True)
class Ledger:
    """Never changed in place, so any thread may read one.

    `base` holds all that came before `since`. `facts` and `moves` (standing, in order) came from then on.
    `state` is the port once all of them are through, those still in the future too.
    """

    since: Instant
    base: State
    facts: tuple[Fact, ...]
    moves: tuple[Move, ...]
    state: State
    draft: tuple[Move, ...] = ()

    @classmethod
    def replaying(
        cls, since: Instant, base: State, facts: Sequence[Fact], moves: Sequence[Move], draft: Sequence[Move] = ()
    ) -> "Ledger":
        return cls(since, base, tuple(facts), tuple(moves), replay(base, facts, moves).state, tuple(draft))

    @property
    def site(self) -> Site:
        return self.state.site

    @cached_property
    def drafted(self) -> tuple[tuple[Move, ...], State]:
        """The part of the draft that news has not spoilt, and the port once that is through too."""
        state, holding = self.state.copy(), []
        for move in self.draft:
            if move.action == "depart" and move.resource in state.trains:
                move = move._replace(boxes=tuple(state.trains[move.resource].cargo))
            elif move.action in ("drive", "shuttle") and move.resource in state.vehicles:
                move = move._replace(boxes=state.vehicles[move.resource].cargo)
            if rules.try_apply(state, move):
                holding.append(move)
        return tuple(holding), state

    def under(self, site: Site, known: Instant) -> "Ledger":
        """With a changed site, and only the part of the draft that holds under it."""
        ledger = Ledger.replaying(self.since, self.base, [*self.facts, Fact(known, site)], self.moves, self.draft)
        return replace(ledger, draft=ledger.drafted[0])

    def state_at(self, now: Instant) -> State:
        """The port after the moves begun before `now`. Facts that came later are in it too."""
        return replay(self.base, self.facts, (move for move in self.moves if move.start < now)).state

    def replayed(self, moves: Iterable[Move], more_facts: Sequence[Fact] = ()) -> Replay:
        """What would come of other standing moves, or of more facts."""
        return replay(self.base, [*self.facts, *more_facts], moves)

    def with_new_tasks(self, facts: Sequence[Fact]) -> tuple["Ledger", list[tuple[Fact, str]]]:
        """No move can concern a task that was never known, so these need no replay."""
        state = self.state.copy()
        notes = [(fact, note) for fact in facts for note in apply_fact(state, fact)]
        return replace(self, facts=(*self.facts, *facts), state=state), notes

    def is_new_task(self, fact: Fact) -> bool:
        return isinstance(fact.news, Task) and fact.news.id not in self.state.visits

    def followed_by(self, moves: Sequence[Move]) -> "Ledger":
        """With the moves of a new period. Raises `Refusal` if one breaks a rule."""
        return replace(self, moves=tuple(in_order([*self.moves, *moves])), state=rules.after(self.state, moves))

    def waking(self, tasks: Sequence[ArchivedTask]) -> "Ledger":
        if not tasks:
            return self
        return replace(self, base=woken(self.base, tasks), state=woken(self.state, tasks))

    def compacted(self, until: Instant) -> tuple["Ledger", list[ArchivedTask]]:
        """Fold what came before `until` into the base, and take out of it what is over."""
        reports = [fact.news for fact in self.facts if isinstance(fact.news, Event)]
        old_facts = (fact for fact in self.facts if fact.known < until)
        base = replay(self.base, old_facts, (move for move in self.moves if move.start < until), reports).state
        facts = [fact for fact in self.facts if fact.known >= until]
        moves = [move for move in self.moves if move.start >= until]
        named = {fact.news.id for fact in facts if isinstance(fact.news, Task)}
        named |= {base.boxes[box].task for move in moves for box in move.boxes if box in base.boxes}
        over = [name for name, visit in base.visits.items() if name not in named and _is_over(base, visit, until)]
        dormant = [
            ArchivedTask(visit := base.visits.pop(name), tuple(map(base.boxes.pop, visit.boxes))) for name in over
        ]
        return Ledger.replaying(until, _without_the_past(base, until, set(over)), facts, moves, self.draft), dormant


def woken(state: State, tasks: Iterable[ArchivedTask]) -> State:
    state = state.copy()
    for visit, boxes in tasks:
        if visit.task.id not in state.visits:
            state.visits[visit.task.id] = visit
            state.boxes.update((box.id, box) for box in boxes)
    return state


def _is_over(state: State, visit: Visit, now: Instant) -> bool:
    """A stranded box is never over: it stays where it is until its task is revised or cancelled."""

    def is_over(box: Box) -> bool:
        task = visit.task.of_box(box.number)
        is_wanted = not task.cancelled and (now <= task.due or state.site.planning.send_late)
        if box.is_aboard_its_arrival:
            return task.cancelled or (task.due < now and box.at in state.disruptions.cancelled_trains)
        return box.stage is Stage.GONE or (
            not is_wanted if box.is_at_origin else task.cancelled and box.stage is not Stage.ABOARD
        )

    return all(is_over(state.boxes[box]) for box in visit.boxes)


def _without_the_past(state: State, now: Instant, finished_tasks: set[str]) -> State:
    # A train that has left still counts against its day's quota, and held a track while later ones were loading.
    loading = max((seconds_up(slot.loading_minutes) for slot in state.site.slot.values()), default=0)
    long_ago = now - loading - 2 * DAY

    def still_binds(event: Event) -> bool:
        if event.kind in ("outage", "hold"):
            return event.end > now
        if event.kind == "assign":
            return event.target not in finished_tasks
        if arrival := state.arrival(event.target):
            return arrival.leaves > long_ago or any(box.at == arrival.id for box in state.boxes.values())
        departure = None if event.is_about_a_move else state.departure(event.target)
        train = state.trains.get(event.target)
        is_open = train is not None and train.status is TrainStatus.OPEN
        return departure is not None and (is_open or departure.departs > long_ago)

    earlier_sites = {n: site for n, site in state.earlier_sites.items() if site.until > now - _EARLIER_SITE_SECONDS}
    return replace(
        state,
        earlier_sites=earlier_sites,
        retired={name: vehicle for name, vehicle in state.retired.items() if earlier_sites or vehicle.cargo},
        postponed={task: release for task, release in state.postponed.items() if release > now},
        trains={
            name: train
            for name, train in state.trains.items()
            if train.status is TrainStatus.OPEN or max(train.free, train.departure.departs) > long_ago
        },
        lifts={crane: [span for span in spans if span[1] > now] for crane, spans in state.lifts.items()},
        handlings={at: [span for span in spans if span[1] > now] for at, spans in state.handlings.items()},
        events={name: event for name, event in state.events.items() if still_binds(event)},
    )
