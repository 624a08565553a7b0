"""R2, R11 and R13: what a truck or shuttle can do, and what any carrier admits."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from models.load import KG_A_TONNE, UNLIMITED, Limits, total
from models.moves import Move
from models.rules.refusal import Refusal
from models.state.journey import journey_of, load_of
from models.state.state import Box, State, VehicleState
from models.times import Instant, seconds_down


def require_duration(move: Move, minutes: float, rule: str) -> None:
    if move.end - move.start < seconds_down(minutes):
        raise Refusal(rule, f"it takes {minutes:g} minutes, not {(move.end - move.start) / 60:g}")


def stationary(state: State, move: Move, name: str, *, alone: bool) -> VehicleState:
    """R2: the vehicle is there. Only lifts on a shuttle need not have it `alone`."""
    vehicle = state.vehicles[name]
    if vehicle.at != move.source:
        raise Refusal("R2", f"{name} is at {vehicle.at}, not {move.source}")
    if alone and move.start < vehicle.free:
        raise Refusal("R2", f"{name} is busy until {state.site.iso(vehicle.free)}")
    if move.start < vehicle.arrived:
        raise Refusal("R5", f"{name} does not stand at {move.source} until {state.site.iso(vehicle.arrived)}")
    return vehicle


def check_travel(state: State, move: Move) -> None:
    """R2: over a link that exists, no faster than its time when the drive starts."""
    site, by_road = state.site, move.kind == "truck"
    fleet, links, way = (site.truck, site.roads, "road") if by_road else (site.shuttle, site.rails, "rail")
    if move.resource not in fleet:
        raise Refusal("R2", f"{move.resource} is not a {way} vehicle of the site")
    vehicle = stationary(state, move, move.resource, alone=True)
    if (move.source, move.target) not in links:
        raise Refusal("R2", f"there is no {way} link from {move.source} to {move.target}")
    require_duration(
        move, links[move.source, move.target] * (site.traffic.factor_at(move.start) if by_road else 1), "R2"
    )
    if set(move.boxes) != set(vehicle.cargo):
        raise Refusal("R1", f"its boxes are not those aboard {move.resource} ({', '.join(vehicle.cargo) or 'none'})")


def check_loading(state: State, move: Move, boxes: list[Box]) -> None:
    name = str(move.vehicle)
    limits = state.site.vehicle[name].limits
    require_room(state, name, limits, [*taking_room(state, name, move.start), *state.vehicles[name].cargo, *move.boxes])
    for box in boxes:
        require_skills(state, name, limits, box)
        if name in state.site.truck and (chosen := state.disruptions.assigned.get(box.task, name)) != name:
            raise Refusal("assign", f"task {box.task} is assigned to {chosen}")


def taking_room(state: State, carrier: str, at: Instant) -> list[str]:
    """The boxes that a crane has not finished lifting off it."""
    return [box for box, ends in state.coming_off.get(carrier, {}).items() if ends > at and box in state.boxes]


def require_room(state: State, carrier: str, limits: Limits, cargo: list[str]) -> None:
    """R2 and R13: all of `cargo` is within the carrier's TEU, weight and 40 ft places."""
    most = limits.load
    if state.teu(cargo) > most.teu:
        raise Refusal("R2", f"{carrier} holds only {most.teu} TEU")
    if most.kg == most.long_boxes == UNLIMITED:
        return
    load = total(load_of(state.site, state.task_of(box), box.size) for box in map(state.boxes.__getitem__, cargo))
    if load.kg > most.kg:
        raise Refusal("R13", f"{carrier} takes {most.kg / KG_A_TONNE:g} tonnes, not {load.kg / KG_A_TONNE:g}")
    if load.long_boxes > most.long_boxes:
        raise Refusal("R13", f"{carrier} has only {most.long_boxes} places for 40 and 45 ft boxes")


def require_skills(state: State, carrier: str, limits: Limits, box: Box) -> None:
    """R13: a carrier takes only boxes whose needs are among its skills."""
    if state.task_of(box).needs and (lacking := journey_of(state, box).needs - limits.skills):
        raise Refusal("R13", f"{box.id} needs {' and '.join(sorted(lacking))}, which {carrier} lacks")


def require_on_duty(state: State, move: Move) -> None:
    """R11: a vehicle's moves lie within one of its shifts."""
    name = move.carrier
    if name in state.vehicles and name in state.site.hours and not state.site.hours[name].hold(move.start, move.end):
        raise Refusal("R11", f"{name} is off duty")


class BadShiftEnd(NamedTuple):
    vehicle: str
    at: Instant
    reason: str


def bad_shift_ends(state: State, moves: Iterable[Move], start: Instant, until: Instant) -> Iterator[BadShiftEnd]:
    """R11: each shift that ends from `start` to `until` with its vehicle laden, or away although it returns.

    `moves` follow on `state`, in order. This refuses no move: a vehicle that a breakdown has left out must work again.
    """
    site = state.site
    work: dict[str | None, list[Move]] = {name: [] for name in site.hours if name in state.vehicles}
    for move in moves if work else ():
        if move.carrier in work:
            work[move.carrier].append(move)
    for name, vehicle in site.vehicle.items():
        if name not in work:
            continue
        at, aboard, coming = state.vehicles[name].at, len(state.vehicles[name].cargo), work[name][::-1]
        ends = site.hours[name].end_of_spell(max(start, state.vehicles[name].free) - 1)
        while ends is not None and ends <= until:
            while coming and coming[-1].end <= ends:
                move = coming.pop()
                at, aboard = move.target, aboard + {"load": 1, "unload": -1}.get(move.action, 0) * len(move.boxes)
            if aboard:
                yield BadShiftEnd(name, ends, f"it is laden when its shift ends at {site.iso(ends)}")
            elif vehicle.returns and at != vehicle.start:
                yield BadShiftEnd(
                    name, ends, f"it is at {at}, not {vehicle.start}, when its shift ends at {site.iso(ends)}"
                )
            ends = site.hours[name].end_of_spell(ends)
