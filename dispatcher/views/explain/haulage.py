"""The likely reason why a box that could get there alone was not brought. None of these is proven."""

from collections.abc import Iterator
from itertools import pairwise

from dispatcher.views.explain.answers import Reason, reason
from dispatcher.views.explain.conditions import no_sooner
from dispatcher.views.explain.goal import Goal
from dispatcher.views.explain.obstacles import Obstacles
from dispatcher.views.explain.prospect import Prospect
from dispatcher.views.explain.wording import listed
from models.calendar import ALWAYS_OPEN
from models.planning.problem.earliest import Position
from models.port.fleet import Vehicle
from models.state.state import Stage
from models.times import NEVER

_MOST_EVENTS_TRIED = 4


def mishap(prospect: Prospect, goal: Goal) -> Reason | None:
    """News that struck the box on its way, or while it waited for its turn."""
    around, way = prospect.around, prospect.around.way(prospect.box)
    for move, following in pairwise(move for move in way if move.start <= goal.deadline):
        report = around.reports.get(move.id)
        if report and report.kind == "move_late":
            text = f"Its {move.action} by {move.resource} ended late, at {around.time(report.end)}"
            return reason("move_late", text, proven=False)
        carrier = move.carrier if move.action != "unload" else None
        if carrier and move.end < following.start and around.disruptions.is_out(carrier, move.end, following.start):
            return reason("outage", f"An outage keeps it {goal.kept}: {carrier} failed with it aboard", proven=False)
    if (start := prospect.present) is None:
        return None
    for struck in [at for at in around.strikes if start.ready < at <= goal.deadline][-_MOST_EVENTS_TRIED:]:
        if why := Obstacles(prospect, goal).events_from(no_sooner(start, struck)):
            return why.doubted()
    return None


def limit_on_trucks(prospect: Prospect, goal: Goal) -> Reason | None:
    """Shifts that are too short for the whole job, or lanes that other trucks take."""
    start = no_sooner(prospect.released, prospect.box.known)
    if prospect.arrival:
        lifted = prospect.times(start, prospect.as_it_is).get(start.terminal, NEVER)
        start = Position(Stage.YARD, start.terminal, lifted, None, start.holds)
    return _short_shifts(prospect, goal, start) or _busy_lanes(prospect, goal, start)


def _short_shifts(prospect: Prospect, goal: Goal, start: Position) -> Reason | None:
    """R11: a vehicle is empty at the end of its shift, and with `returns` it is home."""
    vehicles = list(_direct_vehicles(prospect, goal, start))
    if not vehicles or any(vehicle.hours is None for vehicle in vehicles):
        return None
    kinds = {(v.hours, v.returns, v.start, v.limits): v for v in vehicles}.values()
    if not any(_fits_a_shift(prospect, goal, start, vehicle, returns=False) for vehicle in kinds):
        return reason("off_shift", f"Shifts keep it {goal.kept}: none has time for the whole trip", proven=False)
    if not any(_fits_a_shift(prospect, goal, start, vehicle, returns=vehicle.returns) for vehicle in kinds):
        text = f"No vehicle can bring it for {goal.name}, and start and end its shift at home"
        return reason("returns", text, proven=False)
    return None


def _direct_vehicles(prospect: Prospect, goal: Goal, start: Position) -> Iterator[Vehicle]:
    site, journey, earliest = prospect.around.site, prospect.journey, prospect.earliest
    if any((start.terminal, place) in earliest.roads.paths for place in goal.places):
        yield from filter(journey.may_ride, site.truck.values())
    if any((start.terminal, place) in earliest.rails.paths for place in goal.places):
        yield from (shuttle for shuttle in site.shuttle.values() if journey.fits(shuttle.limits))


def _fits_a_shift(prospect: Prospect, goal: Goal, start: Position, vehicle: Vehicle, *, returns: bool) -> bool:
    site, earliest, train = prospect.around.site, prospect.earliest, goal.train
    by_road = vehicle.id in site.truck
    network = earliest.roads if by_road else earliest.rails
    hours = site.hours.get(vehicle.id)
    first = max(start.ready, prospect.during[0])
    for begins, ends in (hours.calendar(first, goal.deadline) if hours else ALWAYS_OPEN).open_spans(0, NEVER):
        if ends <= first or begins > goal.deadline:
            continue
        sets_out = network.arrival(vehicle.start, start.terminal, begins) if returns and begins else begins
        times = prospect.riding_only(vehicle.id if by_road else None, no_sooner(start, sets_out))
        for place in goal.places:
            there = times.get(place, NEVER)
            is_in_time = earliest.aboard_by(train, place, there) < NEVER if train else there <= goal.deadline
            if is_in_time and (network.arrival(place, vehicle.start, there) if returns else there) <= ends:
                return True
    return False


def _busy_lanes(prospect: Prospect, goal: Goal, start: Position) -> Reason | None:
    """R12."""
    terminal = prospect.around.site.terminal
    gated = [name for name in dict.fromkeys((start.terminal, *goal.places)) if terminal[name].truck_lanes]

    def bar_the_way(names: list[str]) -> bool:
        return not prospect.places(goal, start, prospect.as_it_is._replace(lanes=frozenset(names)))

    if not gated or not bar_the_way(gated):
        return None
    busy = listed([name for name in gated if bar_the_way([name])] or gated)
    return reason("lanes_busy", f"Other trucks take every lane of {busy}, which keeps it {goal.kept}", proven=False)
