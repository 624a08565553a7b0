"""Which boxes a turn of the search takes out, and which vehicles it may put them back on."""

from models.planning.routing.insertion import may_ride
from models.planning.routing.journal import count_work, random_below
from models.planning.routing.tables import (
    LIFT_OFF,
    NEAR,
    NEVER,
    NONE,
    REMOVED,
    SHUTTLE,
    TURN,
    UNLOAD,
    WAITING,
    Tables,
)

_SAMPLES = 8
"""How many are drawn, where the nearest of a few will do."""


def pick_boxes(t: Tables) -> None:
    """A seed, and boxes that stand in its way: on the road at the time, on its train, or under its cranes."""
    cells, boxes = t.scratch.cells, t.box
    cells[TURN] += 1
    cells[REMOVED] = cells[NEAR] = 0
    if t.sums[WAITING] and random_below(t, 2):
        seed = boxes.waiting[random_below(t, t.sums[WAITING])]
    else:
        seed = random_below(t, boxes.count)
    first, last = t.choice.first[boxes.group[seed]], t.choice.first[boxes.group[seed] + 1]
    if first == last:
        return
    _pick(t, seed)
    choice = first + random_below(t, last - first)
    if boxes.legs[seed] and boxes.waiting_at[seed] == NONE and random_below(t, 4):
        leg = seed * boxes.most_legs + random_below(t, boxes.legs[seed])
        mode, place, at = t.leg.mode[leg], t.leg.source[leg], t.leg.ends[leg]
        if mode < LIFT_OFF:
            _pick_string(t, t.stop.vehicle[t.handling.stop[2 * leg]], at)
    else:
        rows = t.itinerary.first
        itinerary, ready = t.choice.itinerary[choice], t.choice.ready[choice]
        row = rows[itinerary] + random_below(t, rows[itinerary + 1] - rows[itinerary])
        mode, place = t.itinerary.mode[row], t.itinerary.source[row]
        at = ready + random_below(t, min(max(t.choice.deadline[choice] - ready, 1), 2**30))
    if mode >= LIFT_OFF:
        _pick_crane_mates(t, place, at)
    if t.choice.train[choice] != NONE and (mode >= LIFT_OFF or not random_below(t, 3)):
        _pick_train_mates(t, t.choice.train[choice])
        if boxes.train[seed] != NONE and boxes.train[seed] != t.choice.train[choice]:
            _pick_train_mates(t, boxes.train[seed])
    if mode < LIFT_OFF or random_below(t, 2):
        for _ in range(1 + random_below(t, t.tuning.most_routes) if t.vehicle.count else 0):
            _pick_string(t, _vehicle_near(t, boxes.group[seed], place, at), at)
    _pick_waiting(t, at)
    _pick_vehicles(t)


def _pick(t: Tables, box: int) -> None:
    scratch = t.scratch
    if scratch.box_turn[box] == scratch.cells[TURN]:
        return
    scratch.box_turn[box] = scratch.cells[TURN]
    scratch.removed[scratch.cells[REMOVED]] = box
    scratch.cells[REMOVED] += 1
    for leg in range(box * t.box.most_legs, box * t.box.most_legs + t.box.legs[box]):
        if t.leg.mode[leg] < LIFT_OFF:
            look_at(t, t.stop.vehicle[t.handling.stop[2 * leg]])


def look_at(t: Tables, vehicle: int) -> None:
    scratch = t.scratch
    if scratch.vehicle_turn[vehicle] != scratch.cells[TURN]:
        scratch.vehicle_turn[vehicle] = scratch.cells[TURN]
        scratch.near[scratch.cells[NEAR]] = vehicle
        scratch.cells[NEAR] += 1


def _pick_vehicles(t: Tables) -> None:
    """All of a small fleet, so that a turn costs no more in a large port. Shuttles are few, and come first."""
    count, cells = t.vehicle.count, t.scratch.cells
    for vehicle in range(min(count, t.tuning.most_vehicles)):
        if count <= t.tuning.most_vehicles or t.vehicle.mode[vehicle] == SHUTTLE:
            look_at(t, vehicle)
    for _ in range(max(t.tuning.most_vehicles - cells[NEAR], 2) if count > t.tuning.most_vehicles else 0):
        look_at(t, random_below(t, count))


def _stop_at(t: Tables, vehicle: int, at: int) -> int:
    """The last stop that starts by then."""
    stops, stop, seen = t.stop, t.vehicle.first_stop[vehicle], 0
    while stops.next[stop] != NONE and stops.start[stops.next[stop]] <= at:
        stop, seen = stops.next[stop], seen + 1
    count_work(t, 1 + seen // 4)
    return stop


def _vehicle_near(t: Tables, group: int, place: int, at: int) -> int:
    """Of a few, the one that is best placed to take such a box there and then."""
    best, least = 0, 4 * NEVER
    for _ in range(1 + random_below(t, min(_SAMPLES, t.vehicle.count))):
        vehicle = random_below(t, t.vehicle.count)
        stop = _stop_at(t, vehicle, at)
        seconds = t.travel.seconds[t.stop.place[stop] * t.travel.places + place] + max(t.stop.end[stop] - at, 0)
        seconds += 0 if may_ride(t, group, vehicle) else NEVER
        if seconds < least and t.scratch.vehicle_turn[vehicle] != t.scratch.cells[TURN]:
            best, least = vehicle, seconds
        elif least == 4 * NEVER:
            best = vehicle
    return best


def _pick_string(t: Tables, vehicle: int, at: int) -> None:
    """The boxes of some stops in a row, round that time. Of a shuttle's many, now and then only some."""
    stops, stop, length = t.stop, _stop_at(t, vehicle, at), 1 + random_below(t, t.tuning.most_stops)
    look_at(t, vehicle)
    share = 1 + random_below(t, 3) if t.vehicle.mode[vehicle] == SHUTTLE else 1
    length = length // 3 + 1 if t.vehicle.mode[vehicle] == SHUTTLE else length
    for _ in range(random_below(t, length + 1)):
        stop = stop if stops.previous[stop] == NONE else stops.previous[stop]
    while length > 0 and stop != NONE:
        handling = stops.first_handling[stop] if stops.kind[stop] <= UNLOAD else NONE
        length -= handling != NONE
        while handling != NONE:
            if not random_below(t, share):
                _pick(t, (handling >> 1) // t.box.most_legs)
            handling = t.handling.next[handling]
        stop = stops.next[stop]


def _pick_train_mates(t: Tables, train: int) -> None:
    """Boxes that are next to each other by number are alike, and so are a train's from the same quay."""
    boxes, wanted = t.box, 1 + random_below(t, t.tuning.most_mates)
    box, seen = random_below(t, boxes.count), 0
    while wanted > 0 and seen < boxes.count:
        if boxes.train[box] == train and random_below(t, 4):
            _pick(t, box)
            wanted -= 1
        box, seen = box + 1 if box + 1 < boxes.count else 0, seen + 1
    count_work(t, seen // 8)


def _pick_crane_mates(t: Tables, place: int, at: int) -> None:
    boxes, wanted = t.box, random_below(t, t.tuning.most_mates)
    within = (1 + wanted) * t.place.lift[place]
    box, seen = random_below(t, boxes.count), 0
    while wanted > 0 and seen < boxes.count:
        for leg in range(box * boxes.most_legs, box * boxes.most_legs + boxes.legs[box]):
            if t.leg.target[leg] == place and t.leg.mode[leg] >= SHUTTLE and abs(t.leg.ends[leg] - at) <= within:
                _pick(t, box)
                wanted -= 1
        box, seen = box + 1 if box + 1 < boxes.count else 0, seen + 1
    count_work(t, seen // 2)


def _pick_waiting(t: Tables, at: int) -> None:
    """Boxes that could win more, and that could move at that time."""
    count, wanted = t.sums[WAITING], 1 + random_below(t, t.tuning.most_waiting)
    for _ in range(min(2 * count, _SAMPLES * wanted)):
        box = t.box.waiting[random_below(t, count)]
        group = t.box.group[box]
        choice = t.choice.first[group] + random_below(t, t.choice.first[group + 1] - t.choice.first[group])
        if wanted > 0 and (count <= wanted or t.choice.ready[choice] <= at <= t.choice.deadline[choice]):
            _pick(t, box)
            wanted -= 1
