"""What news does to moves that are already committed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from models.history.facts import Fact
from models.history.ledger import Ledger
from models.history.replay import Replay
from models.moves import Move, in_order
from models.state.state import Box, Stage, State
from models.state.totals import is_delivered
from models.times import Instant


class Repair(NamedTuple):
    ledger: Ledger
    revoked: list[Move]
    notes: list[tuple[Fact, str]]


def repair(ledger: Ledger, facts: Sequence[Fact], now: Instant, unwanted: Sequence[Move] = ()) -> Repair:
    """Take in the facts. Revoke each move that they make impossible, the `unwanted`, and all that hangs on those."""
    if not unwanted and all(map(ledger.is_new_task, facts)):
        ledger, notes = ledger.with_new_tasks(facts)
        return Repair(ledger, [], notes)
    dropped = {move.id for move in unwanted}
    while True:
        result = ledger.replayed((move for move in ledger.moves if move.id not in dropped), facts)
        dead_ends = _loads_that_lead_nowhere(ledger, result, now, dropped)
        dead_ends = dead_ends or _loads_that_end_late(ledger, result, now, dropped)
        if not dead_ends:
            break
        dropped |= dead_ends
    dropped |= {move.id for move, _ in result.refused}
    revoked = [move for move in ledger.moves if move.id in dropped]
    # The planner reads from the draft where boxes and loaded vehicles were bound.
    draft = in_order([*(move.as_draft() for move in revoked if move.start >= now), *ledger.draft])
    repaired = replace(
        ledger,
        facts=(*ledger.facts, *facts),
        moves=tuple(move for move in ledger.moves if move.id not in dropped),
        state=result.state,
        draft=tuple(draft),
    )
    new = set(map(id, facts))
    return Repair(repaired, revoked, [(fact, note) for fact, note in result.notes if id(fact) in new])


def sparing_departures(result: Repair, now: Instant) -> tuple[Repair, list[Move]]:
    """With tracking, a departure stands if its train may leave with the boxes that are left. Also returns those.

    The revoked lifts tell its crew which boxes do not come, and its report says what really left.
    """
    ledger, state = result.ledger, result.ledger.state
    lighter = [
        move._replace(boxes=tuple(box for box in move.boxes if box in train.cargo), ordered=move.published_start)
        for move in (result.revoked if ledger.site.planning.tracking else ())
        if move.action == "depart" and move.start >= now and (train := state.trains.get(move.resource))
        if train.cargo and set(train.cargo) < set(move.boxes)
    ]
    while lighter:
        moves = in_order([*ledger.moves, *lighter])
        replayed = ledger.replayed(moves)
        if not (refused := {move.id for move, _ in replayed.refused}):
            spared = {move.resource for move in lighter}
            draft = tuple(move for move in ledger.draft if move.resource not in spared)
            ledger = replace(ledger, moves=tuple(moves), state=replayed.state, draft=draft)
            revoked = [move for move in result.revoked if move.resource not in spared]
            return Repair(ledger, revoked, result.notes), lighter
        rest = [move for move in lighter if move.id not in refused]
        lighter = rest if len(rest) < len(lighter) else []
    return result, []


def _loads_that_lead_nowhere(ledger: Ledger, result: Replay, now: Instant, dropped: set[str]) -> set[str]:
    """A box is better left where it is than put on a vehicle that cannot take it on."""
    state, refused = result.state, {move.id for move, _ in result.refused}
    vehicles = state.vehicles | state.retired
    stuck = {
        (move.carrier, box)
        for move, why in result.refused
        # A shuttle that only lacks a box still makes its trip, as another move.
        if move.carrier not in state.site.shuttle or why.rule == "outage"
        for box in move.boxes
        if move.carrier in vehicles and box in vehicles[move.carrier].cargo
    }
    loads: dict[str | None, list[Move]] = {}
    for move in ledger.moves if stuck else ():
        is_open_to_change = move.start >= now and move.id not in dropped and move.id not in refused
        if move.action == "load" and is_open_to_change and any((move.vehicle, box) in stuck for box in move.boxes):
            loads.setdefault(move.vehicle, []).append(move)
    # Once a truck's first dead end is gone, its later jobs may be possible again.
    return {m.id for name, moves in loads.items() for m in (moves if name in state.site.shuttle else moves[:1])}


def _loads_that_end_late(ledger: Ledger, result: Replay, now: Instant, dropped: set[str]) -> set[str]:
    """R9: only a box that is already aboard goes on to a terminal that it can no longer reach in time."""
    state = result.state
    if state.site.planning.send_late or state.totals.late_teu == 0:
        return set()
    late = {
        box.id
        for box in state.boxes.values()
        if box.stage is Stage.GONE and box.at in state.site.terminal and box.ready > now
        if state.task_of(box).due < box.ready and not (box.was_there or _was_late(ledger.state, box))
    }
    loads = (move for move in ledger.moves if move.action == "load" and move.start >= now and move.id not in dropped)
    return {move.id for move in loads if not late.isdisjoint(move.boxes)}


def _was_late(state: State, box: Box) -> bool:
    earlier = state.boxes.get(box.id)
    return earlier is not None and earlier.stage is Stage.GONE and not is_delivered(state, earlier)
