"""The kernel's one entry, and the commands behind it."""

from models.planning.routing.boxes import (
    AS_DRAFTED,
    insert_box,
    remove_box,
    shortfall_cost,
    take_choice,
    update_waiting,
)
from models.planning.routing.journal import keep, undo, write
from models.planning.routing.ruin import look_at
from models.planning.routing.ruin_and_recreate import anneal
from models.planning.routing.tables import (
    BREAK,
    COST,
    HALT,
    HASTE,
    LOAD,
    NEAR,
    NEVER,
    NONE,
    PRIZE,
    START,
    TRIP_LIMIT,
    TRUCK,
    TURN,
    Tables,
)
from models.planning.routing.timelines import first_chance, take
from models.planning.routing.timing import leave_lane, retime, time_lone_lift
from models.planning.routing.travel import drive

BEGIN, RECOUNT, RESTORE, INSERT, REMOVE, ANNEAL, LOAD_LATE, LIFT_LATE, STAND_STILL = range(9)
_MOST_LATER_STARTS, _MINUTE = 60, 60


def run(t: Tables, command: int, count: int) -> int:
    """A command for `count` of `Orders.boxes` returns for how many it failed. `STAND_STILL` takes a vehicle."""
    if command == ANNEAL:
        return anneal(t)
    if command == BEGIN:
        for vehicle in range(t.vehicle.count):
            _time_breaks(t, vehicle, False)
    elif command == STAND_STILL:
        _time_breaks(t, count, True)
    elif command == RECOUNT:
        _recount(t)
    elif command == LOAD_LATE:
        _load_late(t)
    elif command == LIFT_LATE:
        for index in range(count):
            _lift_late(t, t.orders.boxes[index])
    else:
        return _follow_orders(t, command, count)
    return 0


def _time_breaks(t: Tables, vehicle: int, stays: bool) -> None:
    """Of an empty route. A vehicle that `stays`, or cannot be home by the end of a shift, ends it where it is."""
    stops, stop = t.stop, t.stop.next[t.vehicle.first_stop[vehicle]]
    while stop != NONE:
        before = stops.previous[stop]
        arrives, seconds = drive(t, vehicle, stops.place[before], stops.place[stop], stops.end[before], 0)
        if stays or stops.anywhere[stop] or arrives > stops.start[stop]:
            stops.anywhere[stop], stops.place[stop], seconds = 1, stops.place[before], 0
        t.sums[COST] += seconds - stops.cost[stop]
        stops.cost[stop], stop = seconds, stops.next[stop]


def _recount(t: Tables) -> None:
    """After the choices, or the trains that run, have changed."""
    boxes, choices, prize = t.box, t.choice, 0
    for box in range(boxes.count):
        best = gain = 0
        for choice in range(choices.first[boxes.group[box]], choices.first[boxes.group[box] + 1]):
            if choices.train[choice] == NONE or t.train.runs[choices.train[choice]]:
                best, gain = max(best, choices.prize[choice]), max(gain, choices.prize[choice] - choices.cost[choice])
        boxes.best_prize[box], boxes.best_gain[box] = best, gain
        update_waiting(t, box)
        keep(t)
        prize += boxes.prize[box]
    for train in range(t.train.count):
        prize -= t.train.runs[train] * shortfall_cost(t, train, 0)
    t.sums[PRIZE] = prize


def _follow_orders(t: Tables, command: int, count: int) -> int:
    cells, failures = t.scratch.cells, 0
    cells[TURN] += 1
    cells[NEAR], cells[HASTE], cells[TRIP_LIMIT] = 0, 0, t.tuning.trip_limit
    for vehicle in range(t.vehicle.count):
        look_at(t, vehicle)
    for index in range(count):
        if cells[HALT] or not _follow_order(t, command, t.orders.boxes[index]):
            undo(t, 0)
            failures += 1
        keep(t)
    return failures


def _follow_order(t: Tables, command: int, box: int) -> bool:
    """A box that has a choice already keeps it if the new one fails."""
    choice, prize = t.orders.choice[box], t.box.prize[box]
    remove_box(t, box)
    if not retime(t):
        return False
    if command == REMOVE:
        return True
    if choice == NONE:
        return insert_box(t, box) and t.box.prize[box] >= prize
    return take_choice(t, box, choice, AS_DRAFTED if command == RESTORE else NEVER)


def _load_late(t: Tables) -> None:
    """A truck that would only wait laden loads later. No search can follow: stops no longer start at once."""
    stops = t.stop
    for vehicle in range(t.vehicle.count):
        stop = t.vehicle.first_stop[vehicle]
        while stops.next[stop] != NONE:
            stop = stops.next[stop]
        while stops.kind[stop] != START and t.vehicle.mode[vehicle] == TRUCK:
            stop = stops.previous[stop]
            if stops.kind[stop] == LOAD and stops.kind[stops.next[stop]] != BREAK:
                _put_off(t, stop)
                keep(t)


def _lift_late(t: Tables, box: int) -> None:
    """Move its lift onto a train to between the leg's two times in `Orders.start`, if a crane is free then."""
    leg = box * t.box.most_legs + t.box.legs[box] - 1
    write(t, t.leg.ready, leg, t.orders.start[2 * leg])
    write(t, t.leg.deadline, leg, min(t.orders.start[2 * leg + 1], t.leg.deadline[leg]))
    if not time_lone_lift(t, leg):
        undo(t, 0)
    keep(t)


def _put_off(t: Tables, stop: int) -> None:
    stops, following = t.stop, t.stop.next[stop]
    vehicle, place, target = stops.vehicle[stop], stops.place[stop], stops.place[following]
    seconds, lanes = t.place.handling[place], t.place.lanes[place]
    arrives, driven = drive(t, vehicle, place, target, stops.end[stop], stops.held[stop])
    if arrives + _MINUTE > stops.start[following]:
        return
    leave_lane(t, stop)
    best, latest = stops.start[stop], stops.start[following] - driven - seconds
    step = max((latest - best) // _MOST_LATER_STARTS // _MINUTE, 1) * _MINUTE
    while latest > best:
        start = first_chance(t, lanes, t.place.closed[place], t.vehicle.out[vehicle], latest, seconds, latest + step)
        arrives, later_driven = drive(t, vehicle, place, target, start + seconds, stops.held[stop])
        if arrives <= stops.start[following] and later_driven <= driven:
            best = start
        latest -= step
    write(t, stops.start, stop, best)
    write(t, stops.end, stop, best + seconds)
    if lanes != NONE:
        write(t, stops.lane, stop, take(t, lanes, best))
