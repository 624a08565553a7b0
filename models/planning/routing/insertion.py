"""The cheapest place for a leg among the routes. Each place is judged in constant time, and the best few are tried."""

from models.planning.routing.journal import count_work, random_below, undo
from models.planning.routing.routes import put_leg
from models.planning.routing.tables import (
    BREAK,
    FOUND,
    HASTE,
    JOURNAL,
    LOAD,
    NEAR,
    NEVER,
    NONE,
    PER_MILLE,
    SHUTTLE,
    START,
    UNLOAD,
    Tables,
)
from models.planning.routing.timelines import first_open
from models.planning.routing.travel import least_seconds, likely_arrival


def insert_leg(t: Tables, leg: int, aboard: int, limit: int) -> bool:
    """`aboard` is the vehicle that has the box already, or NONE. No place is tried that costs `limit` or more."""
    scratch, group = t.scratch, t.box.group[leg // t.box.most_legs]
    scratch.cells[FOUND] = 0
    for rank in range(scratch.most_found):
        scratch.found_cost[rank] = limit
    if aboard != NONE and t.vehicle.teu[aboard]:
        start = t.vehicle.first_stop[aboard]
        _find_unloads(t, leg, 2 * start + 1, t.stop.place[start], t.stop.end[start], 0)
    for index in range(scratch.cells[NEAR] if aboard == NONE else 0):
        vehicle = scratch.near[index]
        if t.vehicle.mode[vehicle] == t.leg.mode[leg] and may_ride(t, group, vehicle):
            _find_loads(t, leg, vehicle)
    mark = scratch.cells[JOURNAL]
    for rank in range(scratch.cells[FOUND]):
        if put_leg(t, leg, scratch.found_load[rank], scratch.found_unload[rank]):
            return True
        undo(t, mark)
    return False


def may_ride(t: Tables, group: int, vehicle: int) -> bool:
    return t.group.may_ride[group * t.group.kinds + t.vehicle.kind[vehicle]] != 0


def has_room(t: Tables, group: int, stop: int) -> bool:
    """R2 and R13, for one more box aboard after the stop."""
    stops, vehicle = t.stop, t.stop.vehicle[stop]
    if stops.teu[stop] + t.group.teu[group] > t.vehicle.teu[vehicle]:
        return False
    return stops.kg[stop] + t.group.kg[group] <= t.vehicle.kg[vehicle]


def may_load(t: Tables, leg: int, load_at: int) -> bool:
    """R10: a step commits a truck's job whole, so a box that awaits an earlier leg is loaded only as a job begins."""
    stop = load_at >> 1
    if t.leg.mode[leg] == SHUTTLE or not leg % t.box.most_legs:
        return True
    return t.stop.teu[t.stop.previous[stop] if load_at & 1 else stop] == 0


def may_pass(t: Tables, group: int, stop: int) -> bool:
    """Whether one more box may be aboard while the vehicle loads at this stop."""
    handling = t.stop.first_handling[stop] if t.vehicle.mode[t.stop.vehicle[stop]] != SHUTTLE else NONE
    while handling != NONE and not (handling >> 1) % t.box.most_legs:
        handling = t.handling.next[handling]
    return handling == NONE and has_room(t, group, stop)


def _handling_seconds(t: Tables, mode: int, place: int) -> int:
    return t.place.lift[place] if mode == SHUTTLE else t.place.handling[place]


def _joining_seconds(t: Tables, mode: int, place: int) -> int:
    """The least by which one more box makes a stop longer."""
    return t.place.lift[place] if mode == SHUTTLE and t.pool.size[t.place.cranes[place]] == 1 else 0


def _find_loads(t: Tables, leg: int, vehicle: int) -> None:
    stops, group = t.stop, t.box.group[leg // t.box.most_legs]
    mode, source, target, ready = t.leg.mode[leg], t.leg.source[leg], t.leg.target[leg], t.leg.ready[leg]
    seconds, closed = _handling_seconds(t, mode, source), t.place.closed[source]
    last_start = t.leg.deadline[leg] - _handling_seconds(t, mode, target) - least_seconds(t, mode, source, target)
    last_start -= seconds
    stop, seen = t.vehicle.first_stop[vehicle], 0
    while stops.next[stop] != NONE and stops.start[stop] <= last_start:
        following, seen = stops.next[stop], seen + 1
        if stops.latest[following] >= ready + seconds and has_room(t, group, stop):
            if stops.kind[stop] == LOAD and stops.place[stop] == source:
                leaves = first_open(t, closed, max(stops.start[stop], ready), seconds) + seconds
                leaves = max(leaves, stops.end[stop] + _joining_seconds(t, mode, source))
                if may_load(t, leg, 2 * stop + 1):
                    _find_unloads(t, leg, 2 * stop + 1, source, leaves, seconds if mode == SHUTTLE else 0)
            elif may_load(t, leg, 2 * stop):
                start = max(likely_arrival(t, mode, stops.place[stop], source, stops.end[stop]), ready)
                start = first_open(t, closed, start, seconds)
                if start <= last_start:
                    cost = least_seconds(t, mode, stops.place[stop], source) + seconds
                    _find_unloads(t, leg, 2 * stop, source, start + seconds, cost)
        stop = following
    count_work(t, 1 + seen // 2)


def _find_unloads(t: Tables, leg: int, load_at: int, place: int, leaves: int, cost: int) -> None:
    """The vehicle `leaves` that `place` with the box aboard. Follow its route, and try each place to set it down."""
    stops, box = t.stop, leg // t.box.most_legs
    mode, target, deadline, group = t.leg.mode[leg], t.leg.target[leg], t.leg.deadline[leg], t.box.group[box]
    seconds, stop = _handling_seconds(t, mode, target), load_at >> 1
    is_aboard = load_at & 1 and stops.kind[stop] == START
    for _ in range(NEVER if is_aboard else t.tuning.most_passed):
        count_work(t, 3)
        following = stops.next[stop]
        cost -= _seconds_towards(t, mode, stops.place[stop], following)
        arrives = likely_arrival(t, mode, place, target, leaves)
        there = cost + least_seconds(t, mode, place, target)
        if stops.kind[following] == UNLOAD and stops.place[following] == target:
            ends = max(arrives, stops.start[following]) + seconds
            if ends <= deadline and arrives <= stops.latest[following]:
                there += (seconds if mode == SHUTTLE else 0) + _delay_cost(t, box, ends, arrives, following)
                _note(t, there, load_at, 2 * following + 1)
            return
        ends = first_open(t, t.place.closed[target], arrives, seconds) + seconds
        if ends > deadline:
            return
        onward = ends if stops.anywhere[following] else likely_arrival(t, mode, target, stops.place[following], ends)
        if onward <= stops.latest[following]:
            there += seconds + _seconds_towards(t, mode, target, following)
            _note(t, there + _delay_cost(t, box, ends, onward, following), load_at, 2 * stop)
        if stops.kind[following] == BREAK:
            if not (is_aboard and t.group.may_overstay[group]) or stops.next[following] == NONE:
                return
        elif stops.kind[following] == LOAD and not may_pass(t, group, following):
            return
        arrives = likely_arrival(t, mode, place, stops.place[following], leaves)
        if arrives > stops.latest[following]:
            return
        cost += _seconds_towards(t, mode, place, following)
        stop, place = following, stops.place[following]
        leaves = max(stops.end[stop], arrives + stops.seconds[stop])


def _seconds_towards(t: Tables, mode: int, place: int, stop: int) -> int:
    """The drive to a stop. A break that is taken anywhere only puts off the drive to the stop after it."""
    while stop != NONE and t.stop.anywhere[stop]:
        stop = t.stop.next[stop]
    return 0 if stop == NONE else least_seconds(t, mode, place, t.stop.place[stop])


def _delay_cost(t: Tables, box: int, ends: int, arrives: int, following: int) -> int:
    """For the time until the box is set down, and for that by which the rest of the route is put off."""
    haste, put_off = t.box.haste[box] + t.scratch.cells[HASTE], max(arrives - t.stop.start[following], 0)
    return (haste * (ends - t.start) + t.tuning.push * put_off) // PER_MILLE


def _note(t: Tables, cost: int, load_at: int, unload_at: int) -> None:
    """Keep a place among the cheapest. Now and then the search blinks, and so tries what greed would not."""
    scratch, rank = t.scratch, t.scratch.most_found - 1
    if cost >= scratch.found_cost[rank] or random_below(t, PER_MILLE) < t.tuning.blink:
        return
    while rank > 0 and cost < scratch.found_cost[rank - 1]:
        scratch.found_cost[rank] = scratch.found_cost[rank - 1]
        scratch.found_load[rank] = scratch.found_load[rank - 1]
        scratch.found_unload[rank] = scratch.found_unload[rank - 1]
        rank -= 1
    scratch.found_cost[rank], scratch.found_load[rank], scratch.found_unload[rank] = cost, load_at, unload_at
    scratch.cells[FOUND] = min(scratch.cells[FOUND] + 1, scratch.most_found)
