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
from models.history.tracking.forecast import Known, Past, forecast
from models.history.tracking.retime import retimings
from models.moves import Move
from models.state.state import State
from models.times import EPOCH, HOUR, MINUTE, Instant, seconds_up

_CHECKPOINT_SECONDS = 15 * MINUTE


class Followed(NamedTuple):
    ledger: Ledger
    changed: list[Move]
    """The moves whose times, boxes or progress are new."""
    revoked: list[Move]
    retimings: list[Move]


class _Checkpoint(NamedTuple):
    """`state` and `past` follow from `base`, `facts` and `moves`."""

    base: State
    cut: Instant
    facts: tuple[Fact, ...]
    moves: tuple[Move, ...]
    events: list[Event]
    state: State
    past: Past

    def leads_to(
        self, base: State, facts: tuple[Fact, ...], moves: tuple[Move, ...], events: list[Event], cut: Instant
    ) -> bool:
        """Whether that history only adds to this one."""
        if base is not self.base or cut < self.cut or events != self.events:
            return False
        later = [*(fact.known for fact in facts[len(self.facts) :]), *(m.start for m in moves[len(self.moves) :])]
        is_the_same = facts[: len(self.facts)] == self.facts and moves[: len(self.moves)] == self.moves
        return is_the_same and min(later, default=cut) >= self.cut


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
        if last is None or not last.leads_to(ledger.base, facts, moves, events, cut):
            last = _Checkpoint(ledger.base, EPOCH, (), (), events, ledger.base, Past.at(ledger.base))
        if len(facts) > len(last.facts) or len(moves) > len(last.moves):
            more = moves[len(last.moves) :]
            state = replay(last.state, facts[len(last.facts) :], more, events).state
            last = _Checkpoint(ledger.base, cut, facts, moves, events, state, last.past.followed_by(state, more))
        self._checkpoint = last
        return last


def _has_the_same_effect(move: Move, before: Move | None) -> bool:
    return before is not None and (move.start, move.end, move.boxes) == (before.start, before.end, before.boxes)


def _settled_until(ledger: Ledger, reported: Mapping[str, Move], now: Instant) -> Instant:
    """No move before this can change. A report may imply those of the hour before it that were not reported whole."""
    recently = now - seconds_up(ledger.site.planning.silence_minutes)
    moving = (move for move in ledger.moves if move.progress is None or move.id in reported or move.end > recently)
    first = min([recently, *(min(move.start, move.published_start) for move in (*moving, *reported.values()))])
    before = ledger.moves[bisect_left(ledger.moves, first - HOUR, key=lambda move: move.start) :]
    first = min(first, next((move.start for move in before if move.progress != "done"), first))
    return first // _CHECKPOINT_SECONDS * _CHECKPOINT_SECONDS
