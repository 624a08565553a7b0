"""From reported moves to a ledger that holds the true present and the forecast."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from models.events import Event
from models.history.facts import Fact
from models.history.ledger import Ledger
from models.history.replay import replay
from models.history.revoke import repair, sparing_departures
from models.history.tracking.forecast import Known, Past, forecast, past_of
from models.history.tracking.retime import retimings
from models.moves import Move
from models.state.state import State
from models.times import HOUR, Instant, seconds_up


class Followed(NamedTuple):
    ledger: Ledger
    changed: list[Move]
    """The moves whose times, boxes or progress are new."""
    revoked: list[Move]
    retimings: list[Move]


class _Checkpoint(NamedTuple):
    """`state` and `past` follow from `base`, `facts` and `moves`."""

    base: State
    facts: tuple[Fact, ...]
    moves: tuple[Move, ...]
    events: list[Event]
    state: State
    past: Past


class Follower:
    """It replays only the last hours: what came before is kept as a checkpoint, for as long as that stays true."""

    def __init__(self) -> None:
        self._checkpoint: _Checkpoint | None = None

    def follow(
        self, ledger: Ledger, reported: Mapping[str, Move], causes: Mapping[str, str], known: Known, now: Instant
    ) -> Followed:
        """`reported` has moves as their reports leave them, revoked ones too, and `causes` those reports' ids."""
        cut = _settled_until(ledger, reported, now)
        settled = bisect_left(ledger.moves, cut, key=lambda move: move.start)
        checkpoint = self._checkpoint_at(ledger, cut, ledger.moves[:settled])
        before = {move.id: move for move in ledger.moves[settled:]}
        moves = forecast(ledger.state, [*(before | dict(reported)).values()], checkpoint.past, known, now)
        facts = ledger.facts[len(checkpoint.facts) :]
        recent = Ledger(cut, checkpoint.state, facts, tuple(moves), ledger.state, ledger.draft)
        revoked: list[Move] = []
        if not all(_has_the_same_effect(move, before.get(move.id)) for move in moves):
            result = recent.replayed(moves)
            if result.refused:
                (recent, revoked, _), _ = sparing_departures(repair(recent, [], now, [result.refused[0][0]]), now)
            else:
                recent = replace(recent, state=result.state)
        retimed = retimings(ledger.site, recent.moves, causes, now)
        told = {move.retimes for move in retimed}
        moves = [move._replace(ordered=move.start) if move.id in told else move for move in recent.moves]
        changed = [move for move in moves if move != before.get(move.id)]
        if changed or revoked:
            ledger = replace(ledger, moves=(*checkpoint.moves, *moves), state=recent.state, draft=recent.draft)
        return Followed(ledger, changed, revoked, retimed)

    def _checkpoint_at(self, ledger: Ledger, cut: Instant, moves: tuple[Move, ...]) -> _Checkpoint:
        facts = ledger.facts[: bisect_left(ledger.facts, cut, key=lambda fact: fact.known)]
        events = [event for event in ledger.state.events.values() if event.is_about_a_move]
        last = self._checkpoint
        if (
            last is None
            or last.base is not ledger.base
            or (last.facts, last.moves, last.events) != (facts, moves, events)
        ):
            state = replay(ledger.base, facts, moves, events).state
            last = _Checkpoint(ledger.base, facts, moves, events, state, past_of(state, moves))
        self._checkpoint = last
        return last


def _has_the_same_effect(move: Move, before: Move | None) -> bool:
    return before is not None and (move.start, move.end, move.boxes) == (before.start, before.end, before.boxes)


def _settled_until(ledger: Ledger, reported: Mapping[str, Move], now: Instant) -> Instant:
    """A whole hour, before which no move can change. One is also left for the moves that a report implies."""
    patience = seconds_up(ledger.site.planning.silence_minutes)
    starts = [now - patience, *(min(move.start, move.published_start) for move in reported.values())]
    starts += (
        move.published_start if move.progress is None else move.start
        for move in ledger.moves
        if move.progress is None or move.id in reported or move.end > now - patience
    )
    return (min(starts) - HOUR) // HOUR * HOUR
