"""Turn orders into a schedule: lifts first, backwards from the departures, then shuttles, then trucks."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from models.planning.scheduling.cranes import Lift
from models.planning.scheduling.problem import Lot, Order, Way
from models.planning.scheduling.schedule import Booking, Schedule
from models.planning.scheduling.shuttles import Passenger, plan_trips
from models.times import DAY, MINUTE, Instant

THRIFT = 3.0
_HEAD_START = 20 * MINUTE


class Tactics(NamedTuple):
    thrift: float = THRIFT
    """A shuttle trip may take up to so many times the working time of the trucks that it relieves."""
    pressure: Mapping[Lot, float] = {}
    """Lots that have been left behind before get their vehicles sooner."""
    shuttles_first: bool = False
    """The trains' lifts go around the shuttles', and not the other way."""


def carry_out_orders(schedule: Schedule, orders: Iterable[Order], tactics: Tactics, stop: Callable[[], bool]) -> None:
    """Book as many of the orders as can be met, into an empty schedule."""

    def turn(order: Order) -> float:
        return lifts[order].start - _HEAD_START * tactics.pressure.get(schedule.problem.lot_of[order.box], 0)

    fitting = list(_that_fit(schedule, orders))
    lifts = _reserve_lifts(schedule.copy() if tactics.shuttles_first else schedule, fitting)
    _seat_on_shuttles(schedule, lifts, tactics)
    if tactics.shuttles_first:
        lifts = _reserve_lifts(schedule, fitting)
    for order in sorted(lifts, key=turn):
        box, run, lift = order.box, order.run, lifts[order]
        way = schedule.way_to(box, run)
        if way and (
            way.first != "truck" or way.by_rail or (not stop() and schedule.haul(box, run, run.yard, lift.start))
        ):
            schedule.book(box, Booking(run, way, lift))
        else:
            schedule.cranes[run.yard].release(lift)


def _that_fit(schedule: Schedule, orders: Iterable[Order]) -> Iterator[Order]:
    ordered = dict(schedule.load)
    for order in orders:
        run, teu = order.run, schedule.problem.lot_of[order.box].teu
        if run not in ordered and schedule.problem.may_add(run, ordered):
            ordered[run] = schedule.load[run] = 0
        if run in ordered and ordered[run] + teu <= run.departure.capacity:
            ordered[run] += teu
            yield order


def _reserve_lifts(schedule: Schedule, orders: Iterable[Order]) -> dict[Order, Lift]:
    """The box that can come last takes the last free lift: no other order fits more lifts in."""
    soonest = {order: schedule.soonest_lift(*order) for order in orders}
    lifts = {}
    for order in sorted(soonest, key=lambda order: (soonest[order], _arrival(schedule, order)), reverse=True):
        cranes = schedule.cranes[order.run.yard]
        lift = cranes.latest(order.run.departure.departs)
        if lift.start >= soonest[order]:
            cranes.reserve(lift)
            lifts[order] = lift
    # Boxes that need no vehicle then give their late lifts up to those that do.
    by_time = sorted(lifts, key=lifts.__getitem__)
    for order in (order for order in by_time if not _needs_vehicle(order.way)):
        cranes = schedule.cranes[order.run.yard]
        cranes.release(lifts[order])
        lifts[order] = cranes.take(soonest[order])
    for order in (order for order in reversed(by_time) if _needs_vehicle(order.way)):
        cranes = schedule.cranes[order.run.yard]
        cranes.release(lifts[order])
        lifts[order] = cranes.latest(order.run.departure.departs)
        cranes.reserve(lifts[order])
    return lifts


def _arrival(schedule: Schedule, order: Order) -> tuple[bool, Instant]:
    return _needs_vehicle(order.way), schedule.problem.lot_of[order.box].ready + order.way.seconds


def _needs_vehicle(way: Way) -> bool:
    return way.first == "truck" or way.by_rail


def _seat_on_shuttles(schedule: Schedule, lifts: dict[Order, Lift], tactics: Tactics) -> None:
    problem, trucks = schedule.problem, schedule.trucks
    ways, passengers, fed = {}, [], []
    for order, lift in sorted(lifts.items(), key=lambda item: item[1]):
        lot = problem.lot_of[order.box]
        direct, way = lot.ways[order.run.yard][0], lot.ways[order.run.yard][-1]
        if not way.by_rail:
            continue
        gain = DAY if direct.by_rail else direct.truck_seconds * (tactics.thrift if order.way.by_rail else 1)
        gain *= 1 + tactics.pressure.get(lot, 0)
        if gain <= problem.cranes[way.via].seconds + problem.cranes[way.yard].seconds:
            continue
        ready = lot.ready_for(order.run)
        if way.first == "transfer":
            ready = problem.travel.transferred(way.via, ready)
        elif way.first == "truck":
            if not schedule.haul(order.box, order.run, way.via, lift.start - _rail_seconds(schedule, way)):
                continue
            fed.append(order.box)
        ways[order.box] = way
        passengers.append(Passenger(order.box, lot.teu, way.via, way.yard, ready, lift.start, gain))
    arrivals = {box: trucks.arrival(box) for box in fed}
    passengers = [passenger._replace(ready=arrivals.get(passenger.box, passenger.ready)) for passenger in passengers]
    schedule.trips = plan_trips(problem, schedule.cranes, passengers)
    needed = {}
    for trip in schedule.trips:
        for box, seat in trip.seats.items():
            schedule.railed[box] = (ways[box], seat.off.start + problem.cranes[trip.target].seconds)
            if box in arrivals:
                needed[box] = seat.on.start
    trucks.set_needed(needed)
    for box in (box for box in fed if box not in needed):
        trucks.drop(box)


def _rail_seconds(schedule: Schedule, way: Way) -> int:
    cranes = schedule.problem.cranes
    return cranes[way.via].seconds + schedule.problem.travel.rails[way.via, way.yard].seconds + cranes[way.yard].seconds
