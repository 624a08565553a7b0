"""What news does to moves that are already committed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from models.history.facts import Fact
from models.history.ledger import Ledger
from models.history.replay import Replay
from models.moves import Move, in_order
from models.port.site import Site
from models.state.state import Stage, State, TrainStatus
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


def _loads_that_lead_nowhere(ledger: Ledger, result: Replay, now: Instant, dropped: set[str]) -> set[str]:
    """A box is better left where it is than put on a vehicle that cannot take it on."""
    state, refused = result.state, {move.id for move, _ in result.refused}
    stuck = {
        (move.carrier, box)
        for move, why in result.refused
        # A shuttle that only lacks a box still makes its trip, as another move.
        if move.carrier in state.site.truck or why.rule == "outage"
        for box in move.boxes
        if move.carrier in state.vehicles and box in state.vehicles[move.carrier].cargo
    }
    loads: dict[str | None, list[Move]] = {}
    for move in ledger.moves if stuck else ():
        is_open_to_change = move.start >= now and move.id not in dropped and move.id not in refused
        if move.action == "load" and is_open_to_change and (move.vehicle, move.boxes[0]) in stuck:
            loads.setdefault(move.vehicle, []).append(move)
    # Once a truck's first dead end is gone, its later jobs may be possible again.
    return {m.id for name, moves in loads.items() for m in (moves[:1] if name in state.site.truck else moves)}


def conflicts_of(site: Site, ledger: Ledger, now: Instant) -> list[str]:
    """Why the site cannot replace the one in force from `now` on. None means that it can."""
    conflicts = list(left_without_a_place(site, ledger.state_at(now)))
    if conflicts:
        return conflicts
    result = ledger.replayed(ledger.moves, [Fact(now, site)])
    conflicts = [f"committed move {move.id} ({move.resource}) would break {why}" for move, why in result.refused]
    for name, train in ledger.state.trains.items():
        changed = result.state.trains.get(name)
        if train.status is TrainStatus.OPEN and changed and changed.departure != train.departure:
            conflicts.append(f"train {name} is being loaded, so its slot cannot change until it has left")
    return conflicts or list(left_without_a_place(site, ledger.state))


def left_without_a_place(site: Site, state: State) -> Iterator[str]:
    for name, vehicle in state.vehicles.items():
        if name not in site.vehicle or (name in site.truck) != (name in state.site.truck):
            if vehicle.cargo or name in site.vehicle:
                yield f"{name} cannot be removed while it has boxes aboard, nor change its kind"
        elif vehicle.at not in (site.terminal if name in site.truck else site.yards):
            yield f"{name} is at {vehicle.at}, where it could no longer be"
    for name, train in state.trains.items():
        slot = site.slot.get(train.departure.slot)
        if train.status is TrainStatus.OPEN and (slot is None or train.yard not in slot.yards):
            yield f"train {name} is being loaded at {train.yard}, so its slot must stay"
    quays = {terminal.id for terminal in site.terminals if terminal.has_quay}
    places = {(box.stage, box.at) for box in state.boxes.values() if not state.task_of(box).cancelled}
    for stage, at in sorted(places):
        if (stage is Stage.YARD and at not in site.yards) or (stage is Stage.QUAY and at not in quays):
            yield f"the {stage} of {at} still holds boxes: cancel or revise their tasks first"
