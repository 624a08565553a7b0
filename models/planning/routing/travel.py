"""How long a vehicle takes from one terminal to another, by the fastest path."""

from models.planning.routing.tables import NEVER, SHUTTLE, Tables
from models.planning.routing.timelines import first_open


def seconds_at(t: Tables, level: int, source: int, target: int) -> int:
    return t.travel.seconds[(level * t.travel.places + source) * t.travel.places + target]


def least_seconds(t: Tables, mode: int, source: int, target: int) -> int:
    return seconds_at(t, t.travel.rail_level if mode == SHUTTLE else 0, source, target)


def spell_at(t: Tables, at: int) -> int:
    spell = 0
    while t.travel.spell_begins[spell + 1] <= min(at, NEVER - 1):
        spell += 1
    return spell


def likely_arrival(t: Tables, mode: int, source: int, target: int, leaves: int) -> int:
    """An estimate, which knows of rush hours but of no outage."""
    travel = t.travel
    if mode == SHUTTLE or travel.rail_level == 1:
        return leaves + least_seconds(t, mode, source, target)
    spell = spell_at(t, leaves)
    arrives = leaves + seconds_at(t, travel.spell_level[spell], source, target)
    while travel.spell_begins[spell + 1] < min(arrives, NEVER):
        spell += 1
        arrives = min(arrives, travel.spell_begins[spell] + seconds_at(t, travel.spell_level[spell], source, target))
    return arrives


def likely_last_start(t: Tables, mode: int, source: int, target: int, arrives: int) -> int:
    """The inverse of `likely_arrival`."""
    travel = t.travel
    if mode == SHUTTLE or travel.rail_level == 1:
        return arrives - least_seconds(t, mode, source, target)
    spell = spell_at(t, arrives)
    while True:
        leaves = arrives - seconds_at(t, travel.spell_level[spell], source, target)
        if spell == 0 or leaves >= travel.spell_begins[spell]:
            return min(leaves, travel.spell_begins[spell + 1] - 1)
        spell -= 1


def drive(t: Tables, vehicle: int, source: int, target: int, leaves: int, held: int) -> tuple[int, int]:
    """When the vehicle arrives, and for how long it drives. It waits for outages, and for a rush hour to end."""
    travel, mode = t.travel, t.vehicle.mode[vehicle]
    if least_seconds(t, mode, source, target) >= NEVER:
        return NEVER, 0
    driven = 0
    while source != target and leaves < NEVER:
        hop = travel.hop[(mode * travel.places + source) * travel.places + target]
        start, end = _open_link(t, vehicle, source, hop, leaves, held)
        spell = spell_at(t, leaves) + 1
        while mode != SHUTTLE and travel.spell_begins[spell] < min(end, NEVER):
            later_start, later_end = _open_link(t, vehicle, source, hop, travel.spell_begins[spell], held)
            if later_end <= end:
                start, end = later_start, later_end
            spell += 1
        source, leaves, driven = hop, end, driven + end - start
    return leaves, driven


def _open_link(t: Tables, vehicle: int, source: int, target: int, start: int, held: int) -> tuple[int, int]:
    travel = t.travel
    while start < NEVER:
        level = travel.rail_level if t.vehicle.mode[vehicle] == SHUTTLE else travel.spell_level[spell_at(t, start)]
        seconds = seconds_at(t, level, source, target)
        later = first_open(t, t.vehicle.out[vehicle], start, seconds)
        later = first_open(t, t.place.out[target], first_open(t, t.place.out[source], later, seconds), seconds)
        if held:
            later = first_open(t, t.vehicle.held[vehicle], later, seconds)
        if later == start:
            return start, start + seconds
        start = later
    return NEVER, NEVER
