"""Keeping every stop and lift as early as it can be. A change is passed on down routes, and from leg to leg."""

from models.planning.routing.journal import add, count_work, is_full, write
from models.planning.routing.tables import (
    BREAK,
    COST,
    DIRTY,
    LIFT_ON,
    LOAD,
    NEVER,
    NONE,
    PER_MILLE,
    SHUTTLE,
    START,
    UNLOAD,
    Tables,
)
from models.planning.routing.timelines import first_chance, first_free, give_back, last_open, take
from models.planning.routing.travel import drive, likely_last_start

_WORK_OF_A_STOP = 12


def mark_dirty(t: Tables, stop: int) -> None:
    """It is to be timed again by the next `retime`, which takes the stop that was marked last first."""
    if not t.stop.is_dirty[stop]:
        write(t, t.stop.is_dirty, stop, 1)
        t.scratch.dirty[t.scratch.cells[DIRTY]] = stop
        t.scratch.cells[DIRTY] += 1


def retime(t: Tables) -> bool:
    """False: a box would be late, or a shift overrun. The caller must then undo."""
    cells, stops = t.scratch.cells, t.stop
    while cells[DIRTY] > 0:
        cells[DIRTY] -= 1
        stop = t.scratch.dirty[cells[DIRTY]]
        if not stops.is_dirty[stop]:
            continue
        write(t, stops.is_dirty, stop, 0)
        end, place = stops.end[stop], stops.place[stop]
        if is_full(t) or not _time_stop(t, stop):
            cells[DIRTY] = 0
            return False
        if (stops.end[stop] != end or stops.place[stop] != place) and stops.next[stop] != NONE:
            mark_dirty(t, stops.next[stop])
    return True


def _time_stop(t: Tables, stop: int) -> bool:
    stops = t.stop
    before, vehicle = stops.previous[stop], stops.vehicle[stop]
    count_work(t, _WORK_OF_A_STOP)
    if stops.anywhere[stop]:
        write(t, stops.place, stop, stops.place[before])
    arrives, cost = drive(t, vehicle, stops.place[before], stops.place[stop], stops.end[before], stops.held[before])
    if stops.kind[stop] == BREAK:
        own_cost = 0 if arrives <= stops.start[stop] else NEVER
    elif t.vehicle.mode[vehicle] == SHUTTLE:
        own_cost = _time_lifts(t, stop, arrives)
    else:
        own_cost = _time_handling(t, stop, arrives)
    if own_cost >= NEVER:
        return False
    add(t, t.sums, COST, cost + own_cost - stops.cost[stop])
    write(t, stops.cost, stop, cost + own_cost)
    return True


def _time_handling(t: Tables, stop: int, start: int) -> int:
    """R3 and R12: a truck takes all the stop's boxes on or off at once, in a lane. Returns the cost, or NEVER."""
    stops, place = t.stop, t.stop.place[stop]
    seconds, lanes, deadline = t.place.handling[place], t.place.lanes[place], NEVER - 1
    handling = stops.first_handling[stop]
    while handling != NONE:
        start = max(start, t.leg.ready[handling >> 1] if stops.kind[stop] == LOAD else 0)
        deadline = min(deadline, t.leg.deadline[handling >> 1])
        handling = t.handling.next[handling]
    if start != stops.start[stop] or not stops.lane[stop]:
        leave_lane(t, stop)
        following = stops.next[stop]
        if stops.lane[following] and stops.place[following] == place:
            # The truck must not queue behind itself.
            leave_lane(t, following)
            mark_dirty(t, following)
        out = t.vehicle.out[stops.vehicle[stop]]
        start = first_chance(t, lanes, t.place.closed[place], out, start, seconds, deadline - seconds)
        if lanes != NONE and start < NEVER:
            write(t, stops.lane, stop, take(t, lanes, start))
    if start + seconds > deadline:
        return NEVER
    write(t, stops.start, stop, start)
    write(t, stops.end, stop, start + seconds)
    cost = seconds
    handling = stops.first_handling[stop] if stops.kind[stop] == UNLOAD else NONE
    while handling != NONE:
        cost += _set_down(t, handling >> 1, start + seconds)
        handling = t.handling.next[handling]
    return cost


def _time_lifts(t: Tables, stop: int, arrives: int) -> int:
    """R5: cranes lift the stop's boxes on or off a shuttle, the most urgent first. Returns the cost, or NEVER."""
    stops, handlings, place = t.stop, t.handling, t.stop.place[stop]
    seconds, cranes, out = t.place.lift[place], t.place.cranes[place], t.vehicle.out[stops.vehicle[stop]]
    leave_cranes(t, stop)
    following = stops.next[stop]
    if stops.kind[following] != BREAK and stops.place[following] == place:
        leave_cranes(t, following)
        mark_dirty(t, following)
    first, last, cost = NEVER, 0, 0
    handling = stops.first_handling[stop]
    while handling != NONE:
        leg = handling >> 1
        count_work(t, _WORK_OF_A_STOP // 2)
        start = max(arrives, t.leg.ready[leg] if stops.kind[stop] == LOAD else 0)
        start = first_chance(t, cranes, t.place.closed[place], out, start, seconds, t.leg.deadline[leg] - seconds)
        if start >= NEVER:
            return NEVER
        write(t, handlings.start, handling, start)
        write(t, handlings.crane, handling, take(t, cranes, start))
        first, last, cost = min(first, start), max(last, start + seconds), cost + seconds
        handling = handlings.next[handling]
    write(t, stops.start, stop, first)
    write(t, stops.end, stop, last)
    handling = stops.first_handling[stop] if stops.kind[stop] == UNLOAD else NONE
    while handling != NONE:
        cost += _set_down(t, handling >> 1, handlings.start[handling] + seconds)
        handling = handlings.next[handling]
    return cost


def _set_down(t: Tables, leg: int, at: int) -> int:
    """The leg now ends `at`, so the box's next one is ready then. Returns the cost of that time, or NEVER."""
    box = leg // t.box.most_legs
    write(t, t.leg.ends, leg, at)
    following = leg + 1
    if following < box * t.box.most_legs + t.box.legs[box]:
        ready = ready_after(t, box, t.leg.mode[following], at)
        if ready != t.leg.ready[following]:
            write(t, t.leg.ready, following, ready)
            if t.leg.mode[following] != LIFT_ON:
                mark_dirty(t, t.handling.stop[2 * following + LOAD])
            elif not time_lone_lift(t, following):
                return NEVER
    return t.box.haste[box] * (at - t.start) // PER_MILLE


def ready_after(t: Tables, box: int, mode: int, at: int) -> int:
    """When a box that is free `at` can begin a leg."""
    return max(at, t.box.not_before[box], t.train.opens[t.box.train[box]] if mode == LIFT_ON else 0)


def time_lone_lift(t: Tables, leg: int) -> bool:
    """Give a lift off an arrival, or onto a train, the first crane that is free."""
    place = t.leg.source[leg]
    seconds, cranes = t.place.lift[place], t.place.cranes[place]
    count_work(t, _WORK_OF_A_STOP // 2)
    leave_crane(t, 2 * leg, place)
    start = first_free(t, cranes, t.leg.ready[leg], t.leg.deadline[leg] - seconds)
    if start >= NEVER:
        return False
    write(t, t.handling.start, 2 * leg, start)
    write(t, t.handling.crane, 2 * leg, take(t, cranes, start))
    write(t, t.leg.ends, leg, start + seconds)
    return True


def leave_lane(t: Tables, stop: int) -> None:
    if t.stop.lane[stop]:
        give_back(t, t.place.lanes[t.stop.place[stop]], t.stop.start[stop], t.stop.lane[stop])
        write(t, t.stop.lane, stop, 0)


def leave_crane(t: Tables, handling: int, place: int) -> None:
    if t.handling.crane[handling]:
        give_back(t, t.place.cranes[place], t.handling.start[handling], t.handling.crane[handling])
        write(t, t.handling.crane, handling, 0)


def leave_cranes(t: Tables, stop: int) -> None:
    handling = t.stop.first_handling[stop]
    while handling != NONE:
        leave_crane(t, handling, t.stop.place[stop])
        handling = t.handling.next[handling]


def update_latest(t: Tables, stop: int) -> None:
    """Work out the latest start of this stop, and of those before it for as long as that changes."""
    stops = t.stop
    mode = t.vehicle.mode[stops.vehicle[stop]]
    while stops.kind[stop] != START and stops.kind[stop] != BREAK:
        count_work(t, 3)
        place, following = stops.place[stop], stops.next[stop]
        each = t.place.lift[place] if mode == SHUTTLE else t.place.handling[place]
        at_once = t.pool.size[t.place.cranes[place]] if mode == SHUTTLE else NEVER
        latest, seconds, boxes = NEVER, each, 0
        handling = stops.first_handling[stop]
        while handling != NONE:
            seconds, boxes = (boxes // at_once + 1) * each, boxes + 1
            latest = min(latest, t.leg.deadline[handling >> 1] - seconds)
            handling = t.handling.next[handling]
        leaves = stops.latest[following]
        if not stops.anywhere[following]:
            leaves = likely_last_start(t, mode, place, stops.place[following], leaves)
        latest = last_open(t, t.place.closed[place], min(latest, leaves - seconds), each)
        write(t, stops.seconds, stop, seconds)
        if latest == stops.latest[stop]:
            return
        write(t, stops.latest, stop, latest)
        stop = stops.previous[stop]
