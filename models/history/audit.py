"""Judge a whole history of published moves, revocations included."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from models.demand import Task
from models.events import Event
from models.history.facts import Fact
from models.history.replay import replay
from models.moves import Move, in_order, standing
from models.rules.vehicles import bad_shift_ends
from models.state.journey import journey_of
from models.state.state import State, Train, TrainStatus
from models.times import EPOCH, NEVER, Instant


@dataclass(frozen=True, slots=True)
class Violation:
    rule: str
    subject: str
    """A move's id, or a train or truck."""
    reason: str


@dataclass(frozen=True)
class Audit:
    violations: list[Violation]
    state: State
    """After every move that could be made."""


def audit(
    base: State,
    facts: Sequence[Fact],
    published: Sequence[Move],
    until: Instant,
    was_down: bool = False,
    tracked: Sequence[Move] | None = None,
) -> Audit:
    """Check `published` against every rule. `until` is when the run ended.

    `was_down` says that some time had no plan, which excuses what only a missing move could have put right.
    `tracked` are the standing moves as the crews made them, where they report.
    """
    by_id = {move.id: move for move in published}
    uses = Counter(move.id for move in published)
    violations = [Violation("form", name, f"{count} moves have this id") for name, count in uses.items() if count > 1]
    moves = standing(by_id.values()) if tracked is None else tracked
    result = replay(base, facts, moves)
    violations += [Violation(refusal.rule, move.id, refusal.reason) for move, refusal in result.refused]
    violations += _wrong_revocations(base, facts, by_id, result.state.site.planning.tracking or tracked is not None)
    revoked_at = {move.carrier: move.step for move in published if move.revokes}
    was_revised = bool(
        revoked_at
        or any(move.ordered for move in moves)
        or base.events
        or any(isinstance(fact.news, Event) for fact in facts)
    )
    violations += [
        Violation("R8", name, "it was loaded, and neither left nor was unloaded and cancelled")
        for name, train in result.state.trains.items()
        if train.status is TrainStatus.OPEN
        and _should_be_cleared(result.state, train, until, revoked_at.get(name, EPOCH) if was_revised else None)
    ]
    if not was_revised:
        violations += _broken_truck_jobs(result.state, moves)
    if not (was_revised or was_down or _changes_what_is_known(base, facts)):
        violations += _late_unloads(result.state, moves)
        first = min((move.start for move in moves), default=until)
        violations += (Violation("R11", end.vehicle, end.reason) for end in bad_shift_ends(base, moves, first, until))
    return Audit(violations, result.state)


def _wrong_revocations(
    base: State, facts: Sequence[Fact], by_id: dict[str, Move], is_tracked: bool
) -> Iterator[Violation]:
    """With tracking, a move may not have begun although its time has come."""
    begun: dict[str, Move] = {}
    revoked: set[str] = set()
    for revocation in (move for move in by_id.values() if move.action == "revoke"):
        move = by_id.get(revocation.revokes or "")
        if move is None or not move.is_an_order:
            yield Violation("revoke", revocation.id, f"no move has the id {revocation.revokes}")
        elif revocation.as_draft() != move.revocation().as_draft():
            yield Violation("revoke", revocation.id, f"it is not a copy of {move.id}")
        elif move.id in revoked and not is_tracked:
            yield Violation("revoke", revocation.id, f"{move.id} was already revoked")
        else:
            revoked.add(move.id)
            if move.start < revocation.step and not is_tracked:
                begun[move.id] = revocation
    reported = {event.target: event.announced for event in base.events.values() if event.is_about_a_move}
    for known, news in sorted(facts, key=lambda fact: -fact.known):
        if isinstance(news, Event) and news.is_about_a_move:
            reported[news.target] = known
    yield from _not_undone(by_id, begun, reported)


def _not_undone(by_id: dict[str, Move], begun: dict[str, Move], reported: dict[str, Instant]) -> Iterator[Violation]:
    """A move that had begun may be revoked only if it failed, or hangs on one that failed or was late."""
    spoilt_since: dict[str, Instant] = {}
    for move in in_order(by_id[name] for name in by_id if name in begun or name in reported):
        links = _links(move)
        since = min([reported.get(move.id, NEVER), *(spoilt_since.get(link, NEVER) for link in links)])
        if move.id in begun and begun[move.id].step < since:
            yield Violation("revoke", begun[move.id].id, f"{move.id} had begun, and no event undid it")
        for link in links:
            spoilt_since[link] = min(since, spoilt_since.get(link, NEVER))


def _links(move: Move) -> list[str]:
    """What a later move can share with this one, and so depend on."""
    links = [f"box {box}" for box in move.boxes]
    if move.carrier:
        links.append(f"vehicle {move.carrier}")
    if move.action in ("depart", "cancel") or (move.kind == "crane" and not move.resource.endswith("/stack")):
        links.append(f"cranes and tracks of {move.source}")
    return links


def _broken_truck_jobs(state: State, moves: Sequence[Move]) -> Iterator[Violation]:
    """R10: the step that loads a truck commits the rest of its job."""
    loaded_by: dict[str, Instant] = {}
    for move in moves:
        for box in move.boxes if move.carrier in state.site.truck else ():
            if move.action == "load":
                loaded_by[box] = move.step
            elif loaded_by.get(box, move.step) != move.step:
                yield Violation("R10", move.id, f"it is part of a truck job that another step began, with {box}")
    for name in state.site.truck:
        if loaded_by.keys() & state.vehicles[name].cargo:
            yield Violation("R10", name, "it was loaded, and the rest of its job was not committed")


def _changes_what_is_known(base: State, facts: Sequence[Fact]) -> bool:
    tasks = [*base.visits, *(fact.news.id for fact in facts if isinstance(fact.news, Task))]
    return (
        bool(base.events or base.edition)
        or len(set(tasks)) < len(tasks)
        or any(not isinstance(fact.news, Task) for fact in facts)
    )


def _late_unloads(state: State, moves: Sequence[Move]) -> Iterator[Violation]:
    """R9: with no bad news on its way, a vehicle brings a box to its destination terminal by its due time."""
    for move in moves:
        for name in move.boxes if move.action == "unload" and move.vehicle in state.vehicles else ():
            journey = journey_of(state, state.boxes[name]) if name in state.boxes else None
            if journey and journey.ends_at(move.source) and not journey.may_end_at(move.end):
                yield Violation("R9", move.id, f"{name} is due at {move.source} by {state.site.iso(journey.due)}")


def _should_be_cleared(state: State, train: Train, until: Instant, revised: Instant | None) -> bool:
    """`revised` is when a move of the train was last revoked; None in a history with no event or revocation."""
    departs = train.departure.departs
    if revised is None:
        return max(departs, train.free) < until
    # After bad news a train is unloaded past its slot, and that waits for its yard to work.
    yard = state.site.terminal[train.yard]
    is_hindered = any(state.disruptions.is_out(target, departs, until) for target in (yard.id, *yard.cranes))
    since, hours = max(departs, train.free, revised), state.site.hours.get(yard.id)
    working = hours.calendar(since, until).open_seconds(since, until) if hours and since < until else until - since
    return not is_hindered and working > state.site.planning.commit_seconds
