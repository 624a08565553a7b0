"""Putting a leg into a route, and taking it out."""

from models.planning.routing.journal import add, write
from models.planning.routing.tables import COST, FREE_STOP, LOAD, NONE, START, UNLOAD, Tables
from models.planning.routing.timing import leave_crane, leave_lane, mark_dirty, retime, update_latest


def put_leg(t: Tables, leg: int, load_at: int, unload_at: int) -> bool:
    """Each place is twice the stop to follow, or that plus one for a stop to join. False: the caller must undo."""
    stops = t.stop
    load = load_at >> 1
    if not load_at & 1:
        load = _new_stop(t, load, LOAD, t.leg.source[leg])
    unload = unload_at >> 1
    if not unload_at & 1:
        unload = _new_stop(t, load if unload == load_at >> 1 else unload, UNLOAD, t.leg.target[leg])
    _join(t, 2 * leg + LOAD, load)
    _join(t, 2 * leg + UNLOAD, unload)
    _carry(t, leg, 1)
    mark_dirty(t, stops.next[unload])
    mark_dirty(t, unload)
    mark_dirty(t, stops.next[load])
    if stops.kind[load] != START:
        mark_dirty(t, load)
    if not retime(t):
        return False
    update_latest(t, unload)
    update_latest(t, stops.previous[unload])
    update_latest(t, load)
    return True


def take_leg_out(t: Tables, leg: int) -> None:
    """The caller must then `retime`."""
    _carry(t, leg, -1)
    _leave(t, 2 * leg + UNLOAD)
    _leave(t, 2 * leg + LOAD)


def _carry(t: Tables, leg: int, sign: int) -> None:
    stops, group = t.stop, t.box.group[leg // t.box.most_legs]
    stop = t.handling.stop[2 * leg + LOAD]
    held = t.group.is_held[group] if stops.kind[stop] == START else 0
    while stop != t.handling.stop[2 * leg + UNLOAD]:
        add(t, stops.teu, stop, sign * t.group.teu[group])
        add(t, stops.kg, stop, sign * t.group.kg[group])
        add(t, stops.held, stop, sign * held)
        stop = stops.next[stop]
        if held:
            mark_dirty(t, stop)


def _new_stop(t: Tables, before: int, kind: int, place: int) -> int:
    stops, stop = t.stop, t.sums[FREE_STOP]
    after = stops.next[before]
    write(t, t.sums, FREE_STOP, stops.next[stop])
    write(t, stops.vehicle, stop, stops.vehicle[before])
    write(t, stops.kind, stop, kind)
    write(t, stops.place, stop, place)
    write(t, stops.previous, stop, before)
    write(t, stops.next, stop, after)
    write(t, stops.next, before, stop)
    write(t, stops.previous, after, stop)
    write(t, stops.teu, stop, stops.teu[before])
    write(t, stops.kg, stop, stops.kg[before])
    write(t, stops.held, stop, stops.held[before])
    write(t, stops.start, stop, stops.end[before])
    write(t, stops.end, stop, stops.end[before])
    write(t, stops.latest, stop, NONE)
    return stop


def _join(t: Tables, handling: int, stop: int) -> None:
    """A stop keeps its handlings in the order of their deadlines."""
    handlings, deadline = t.handling, t.leg.deadline[handling >> 1]
    before, after = NONE, t.stop.first_handling[stop]
    while after != NONE and t.leg.deadline[after >> 1] <= deadline:
        before, after = after, handlings.next[after]
    write(t, handlings.stop, handling, stop)
    write(t, handlings.next, handling, after)
    if before == NONE:
        write(t, t.stop.first_handling, stop, handling)
    else:
        write(t, handlings.next, before, handling)


def _leave(t: Tables, handling: int) -> None:
    stops, handlings, stop = t.stop, t.handling, t.handling.stop[handling]
    leave_crane(t, handling, stops.place[stop])
    before = stops.first_handling[stop]
    if before == handling:
        write(t, stops.first_handling, stop, handlings.next[handling])
    else:
        while handlings.next[before] != handling:
            before = handlings.next[before]
        write(t, handlings.next, before, handlings.next[handling])
    if stops.kind[stop] == START:
        return
    if stops.first_handling[stop] == NONE:
        _drop_stop(t, stop)
    else:
        mark_dirty(t, stop)
        update_latest(t, stop)


def _drop_stop(t: Tables, stop: int) -> None:
    stops = t.stop
    before, after = stops.previous[stop], stops.next[stop]
    leave_lane(t, stop)
    add(t, t.sums, COST, -stops.cost[stop])
    write(t, stops.cost, stop, 0)
    write(t, stops.is_dirty, stop, 0)
    write(t, stops.next, before, after)
    write(t, stops.previous, after, before)
    write(t, stops.next, stop, t.sums[FREE_STOP])
    write(t, t.sums, FREE_STOP, stop)
    mark_dirty(t, after)
    update_latest(t, before)
