"""Giving a box one of its choices, leg by leg, and taking it away again."""

from models.planning.routing.insertion import has_room, insert_leg, may_load, may_pass, may_ride
from models.planning.routing.journal import add, count_work, random_below, undo, write
from models.planning.routing.routes import put_leg, take_leg_out
from models.planning.routing.tables import (
    BREAK,
    COST,
    JOURNAL,
    LIFT_OFF,
    LOAD,
    NEVER,
    NONE,
    PRIZE,
    SHUTTLE,
    TRIP_LIMIT,
    UNLOAD,
    WAITING,
    Tables,
)
from models.planning.routing.timing import leave_crane, ready_after, time_lone_lift

AS_DRAFTED = -1
"""In place of a limit on the cost: each leg goes where the draft had it."""
_OUT = -(2**62)


def insert_box(t: Tables, box: int) -> bool:
    """Take the first choice that works, from the most promising down."""
    choices, gains, group = t.choice, t.scratch.gains, t.box.group[box]
    first, count = choices.first[group], choices.first[group + 1] - choices.first[group]
    for index in range(count):
        gains[index] = _likely_gain(t, group, first + index)
    count_work(t, 2 + count)
    tries, prize, put_off = 0, NONE, NONE
    while True:
        best = 0
        for index in range(count):
            best = index if gains[index] > gains[best] else best
        choice = first + best
        is_left = count > 0 and gains[best] != _OUT
        if put_off != NONE and (not is_left or choices.prize[choice] < prize):
            # A shuttle trip of its own is dear, but better than a smaller prize.
            if take_choice(t, box, put_off, NEVER):
                return True
            put_off = NONE
        if not is_left:
            return False
        gains[best] = _OUT
        tries, prize = tries + 1 if choices.prize[choice] == prize else 1, choices.prize[choice]
        if tries > t.tuning.most_choices:
            continue
        limit = t.scratch.cells[TRIP_LIMIT]
        if take_choice(t, box, choice, limit):
            return True
        if put_off == NONE and limit < NEVER and t.itinerary.by_rail[choices.itinerary[choice]]:
            put_off = choice


def _likely_gain(t: Tables, group: int, choice: int) -> int:
    choices, train = t.choice, t.choice.train[choice]
    gain = choices.prize[choice] - choices.cost[choice] - t.itinerary.seconds[choices.itinerary[choice]]
    if train != NONE:
        if not _train_has_room(t, train, group):
            return _OUT
        gain += shortfall_cost(t, train, 0) - shortfall_cost(t, train, t.group.teu[group])
    return gain + random_below(t, t.tuning.noise)


def _train_has_room(t: Tables, train: int, group: int) -> bool:
    trains, groups = t.train, t.group
    if not trains.runs[train] or trains.teu[train] + groups.teu[group] > trains.most_teu[train]:
        return False
    if trains.kg[train] + groups.kg[group] > trains.most_kg[train]:
        return False
    return trains.long_boxes[train] + groups.long_boxes[group] <= trains.most_long_boxes[train]


def shortfall_cost(t: Tables, train: int, more_teu: int) -> int:
    """R8, as a price: a train may be below its minimum while the search goes on."""
    return max(t.train.minimum[train] - t.train.teu[train] - more_teu, 0) * t.train.shortfall_price[train]


def take_choice(t: Tables, box: int, choice: int, trip_limit: int) -> bool:
    """False changes nothing. No place on a shuttle is taken that costs `trip_limit` or more."""
    boxes, choices, mark = t.box, t.choice, t.scratch.cells[JOURNAL]
    itinerary, train = choices.itinerary[choice], choices.train[choice]
    if train != NONE and not _train_has_room(t, train, boxes.group[box]):
        return False
    write(t, boxes.itinerary, box, itinerary)
    write(t, boxes.train, box, train)
    write(t, boxes.not_before, box, choices.ready[choice])
    write(t, boxes.haste, box, choices.haste[choice])
    for row in range(t.itinerary.first[itinerary], t.itinerary.first[itinerary + 1]):
        if not _place_leg(t, box, row, choices.deadline[choice], trip_limit):
            undo(t, mark)
            return False
    write(t, boxes.prize, box, choices.prize[choice])
    write(t, boxes.cost, box, choices.cost[choice])
    _count(t, box, 1)
    update_waiting(t, box)
    return True


def _place_leg(t: Tables, box: int, row: int, deadline: int, trip_limit: int) -> bool:
    legs, group, number = t.leg, t.box.group[box], t.box.legs[box]
    leg, mode = box * t.box.most_legs + number, t.itinerary.mode[row]
    deadline -= t.itinerary.seconds_after[row]
    ready = ready_after(t, box, mode, legs.ends[leg - 1] if number else 0)
    if mode == LIFT_OFF:
        ready, deadline = t.group.off_from[group], min(deadline, t.group.off_by[group])
    write(t, legs.mode, leg, mode)
    write(t, legs.source, leg, t.itinerary.source[row])
    write(t, legs.target, leg, t.itinerary.target[row])
    write(t, legs.ready, leg, ready)
    write(t, legs.deadline, leg, deadline)
    write(t, t.box.legs, box, number + 1)
    if mode >= LIFT_OFF:
        return time_lone_lift(t, leg)
    aboard = NONE if number else t.group.aboard[group]
    if trip_limit == AS_DRAFTED:
        return _restore_leg(t, leg, aboard)
    return insert_leg(t, leg, aboard, trip_limit if mode == SHUTTLE and aboard == NONE else NEVER)


def _restore_leg(t: Tables, leg: int, aboard: int) -> bool:
    stops, vehicle, group = t.stop, t.orders.vehicle[leg], t.box.group[leg // t.box.most_legs]
    if aboard == NONE and not may_ride(t, group, vehicle):
        return False
    start = t.vehicle.first_stop[vehicle]
    load_at = 2 * start + 1 if aboard != NONE else _drafted_place(t, start, 2 * leg + LOAD, t.leg.source[leg])
    unload_at = _drafted_place(t, load_at >> 1, 2 * leg + UNLOAD, t.leg.target[leg])
    stop = load_at >> 1
    if unload_at == 2 * stop + 1:
        unload_at -= 1  # It cannot join a stop that comes before its load.
    if aboard == NONE and not (has_room(t, group, stop) and may_load(t, leg, load_at)):
        return False
    while stop != unload_at >> 1:
        stop = stops.next[stop]
        if stops.kind[stop] == BREAK or (stops.kind[stop] == LOAD and not may_pass(t, group, stop)):
            return False
    if not put_leg(t, leg, load_at, unload_at):
        return False
    for handling in range(2 * leg + (aboard != NONE), 2 * leg + 2):
        write(t, stops.drafted, t.handling.stop[handling], t.orders.start[handling])
    return True


def _drafted_place(t: Tables, stop: int, handling: int, place: int) -> int:
    stops, start = t.stop, t.orders.start[handling]
    while stops.next[stops.next[stop]] != NONE and stops.drafted[stops.next[stop]] <= start:
        stop = stops.next[stop]
    joins = stops.drafted[stop] == start and stops.kind[stop] == handling & 1 and stops.place[stop] == place
    return 2 * stop + joins


def remove_box(t: Tables, box: int) -> None:
    """The caller must then `retime`."""
    boxes = t.box
    if boxes.itinerary[box] == NONE:
        return
    for leg in range(box * boxes.most_legs, box * boxes.most_legs + boxes.legs[box]):
        if t.leg.mode[leg] >= LIFT_OFF:
            leave_crane(t, 2 * leg, t.leg.source[leg])
        else:
            take_leg_out(t, leg)
    _count(t, box, -1)
    write(t, boxes.itinerary, box, NONE)
    write(t, boxes.train, box, NONE)
    write(t, boxes.legs, box, 0)
    write(t, boxes.prize, box, 0)
    update_waiting(t, box)


def _count(t: Tables, box: int, sign: int) -> None:
    trains, train, group = t.train, t.box.train[box], t.box.group[box]
    add(t, t.sums, PRIZE, sign * t.box.prize[box])
    add(t, t.sums, COST, sign * t.box.cost[box])
    if train != NONE:
        add(t, t.sums, PRIZE, shortfall_cost(t, train, 0) - shortfall_cost(t, train, sign * t.group.teu[group]))
        add(t, trains.teu, train, sign * t.group.teu[group])
        add(t, trains.kg, train, sign * t.group.kg[group])
        add(t, trains.long_boxes, train, sign * t.group.long_boxes[group])


def update_waiting(t: Tables, box: int) -> None:
    boxes, count, at = t.box, t.sums[WAITING], t.box.waiting_at[box]
    if at == NONE and boxes.prize[box] < boxes.best_prize[box]:
        write(t, boxes.waiting, count, box)
        write(t, boxes.waiting_at, box, count)
        write(t, t.sums, WAITING, count + 1)
    elif at != NONE and boxes.prize[box] >= boxes.best_prize[box]:
        write(t, boxes.waiting, at, boxes.waiting[count - 1])
        write(t, boxes.waiting_at, boxes.waiting[at], at)
        write(t, boxes.waiting_at, box, NONE)
        write(t, t.sums, WAITING, count - 1)
