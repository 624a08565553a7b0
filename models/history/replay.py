"""Replay facts and moves in the order of time. Restarts, repairs and `verify` all rest on this one reading."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from models import rules
from models.events import Event
from models.history.facts import Fact, apply_fact
from models.history.reported import make_as_reported
from models.history.sites import under
from models.moves import Move
from models.state.state import State


@dataclass
class Replay:
    state: State
    refused: list[tuple[Move, rules.Refusal]] = field(default_factory=list)
    notes: list[tuple[Fact, str]] = field(default_factory=list)
    """What a fact asked for and could not change."""


def replay(base: State, facts: Iterable[Fact], moves: Iterable[Move], reports: Iterable[Event] = ()) -> Replay:
    """Apply standing `moves`, which are in order, to a copy of `base`, each under the facts known when it starts.

    A move that cannot be made is left out, so all that depends on it is refused in turn. Events about moves,
    among the facts or in `reports`, act on their move whenever they became known. A move that a changed site
    refuses is judged by the site that it was planned under.
    """
    result = Replay(base.copy())
    waiting = sorted(facts, key=lambda fact: fact.known)
    events = [*base.events.values(), *(fact.news for fact in waiting if isinstance(fact.news, Event)), *reports]
    report_on = reports_by_move(events)
    waiting.reverse()

    def learn_next() -> None:
        fact = waiting.pop()
        result.notes.extend((fact, note) for note in apply_fact(result.state, fact))

    for move in moves:
        while waiting and waiting[-1].known <= move.start:
            learn_next()
        try:
            _make(result.state, move, report_on.get(move.id))
        except rules.Refusal as refusal:
            result.refused.append((move, refusal))
    while waiting:
        learn_next()
    return result


def reports_by_move(events: Iterable[Event]) -> dict[str, Event]:
    """The last word on each move that was reported as failed or late."""
    latest = {event.id: event for event in sorted(events, key=lambda event: event.announced)}
    by_time = sorted(latest.values(), key=lambda event: event.announced)
    return {event.target: event for event in by_time if event.is_about_a_move}


def _make(state: State, move: Move, report: Event | None) -> None:
    if report and report.kind == "move_failed" and move.progress not in ("ended", "done"):
        raise rules.Refusal("move_failed", f"event {report.id} reports that it did not happen")
    if move.progress:
        make_as_reported(state, move)
        return
    try:
        _check_and_carry_out(state, move, report)
    except rules.Refusal:
        if move.edition not in state.earlier_sites:
            raise
        with under(state, state.earlier_sites[move.edition].site):
            _check_and_carry_out(state, move, report)


def _check_and_carry_out(state: State, move: Move, report: Event | None) -> None:
    rules.check(state, move)
    rules.carry_out(state, move._replace(end=max(move.end, report.end)) if report else move)
