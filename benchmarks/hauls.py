"""A port with no trains as a vehicle routing problem, for PyVRP and VROOM.

A full load is one job, from its loading to its unloading, so that the peers need not pair pickups with deliveries.
Times are seconds from the case's start.
"""

from datetime import timedelta
from typing import NamedTuple

import numpy as np
import pyvrp
import vroom
from pyvrp.stop import MaxRuntime

from benchmarks.cases import Case
from models.demand import teu_of
from models.port.network import Network

_TRUCK_TEU = 2


class Haul(NamedTuple):
    place: int
    teu: int
    seconds: int
    first_start: int
    last_start: int


class Hauls:
    """A place is a pair of an origin and a destination. A truck starts at a pair of its home with itself."""

    def __init__(self, case: Case) -> None:
        site, roads = case.site, Network.roads(case.site)

        def drive(source: str, target: str) -> int:
            return 0 if source == target else roads.arrival(source, target, case.start) - case.start

        homes = [(truck.start, truck.start) for truck in site.truck.values()]
        places = sorted({*homes, *((task.origin, task.destination) for task in case.tasks)})
        self.empty_seconds = [[drive(here, there) for there, _ in places] for _, here in places]
        self.homes = [places.index(home) for home in homes]
        self.hauls: list[Haul] = []
        for task in case.tasks:
            ends = task.origin, task.destination
            seconds = drive(*ends) + sum(round(site.terminal[end].truck_handling_minutes * 60) for end in ends)
            full, rest = divmod(task.boxes * teu_of(task.size), _TRUCK_TEU)
            starts = task.release - case.start, task.due - case.start - seconds
            self.hauls += [Haul(places.index(ends), teu, seconds, *starts) for teu in [_TRUCK_TEU] * full + [1] * rest]

    def delivered(self, place: int, route: list[int]) -> int:
        """The TEU of a route from `place`. A haul that would be late is left out, and the others still count."""
        now = teu = 0
        for haul in (self.hauls[n] for n in route):
            start = max(now + self.empty_seconds[place][haul.place], haul.first_start)
            if start <= haul.last_start:
                now, place, teu = start + haul.seconds, haul.place, teu + haul.teu
        return teu


def by_pyvrp(problem: Hauls, seconds: float, prize_minutes: int | None) -> int:
    """The TEU delivered, with this prize for each TEU, or with every haul required. It has one thread.

    It takes a place to be no way from itself, so each haul has a place of its own. Routes end anywhere.
    """
    homes = sorted(set(problem.homes))
    places = [*homes, *(haul.place for haul in problem.hauls)]
    matrix = np.pad(np.array(problem.empty_seconds)[np.ix_(places, places)], (0, 1))
    np.fill_diagonal(matrix, 0)
    clients = [
        pyvrp.Client(
            location=len(homes) + n,
            service_duration=haul.seconds,
            tw_early=haul.first_start,
            tw_late=haul.last_start,
            prize=haul.teu * 60 * (prize_minutes or 0),
            required=prize_minutes is None,
        )
        for n, haul in enumerate(problem.hauls)
    ]
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in matrix],
        clients=clients,
        depots=[pyvrp.Depot(location) for location in (*range(len(homes)), len(places))],
        vehicle_types=[
            pyvrp.VehicleType(problem.homes.count(home), start_depot=n, end_depot=len(homes))
            for n, home in enumerate(homes)
        ],
        distance_matrices=[matrix],
        duration_matrices=[matrix],
    )
    routes = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best.routes()
    visits = [(route.start_depot(), [stop.idx for stop in route if stop.is_client()]) for route in routes]
    return sum(problem.delivered(homes[depot], hauls) for depot, hauls in visits)


def by_vroom(problem: Hauls, seconds: float, exploration: int) -> int:
    """The TEU delivered, with both cores."""
    it = vroom.Input()
    it.set_durations_matrix("car", np.array(problem.empty_seconds, dtype=np.uint32))
    it.add_vehicle([vroom.Vehicle(n, start=home) for n, home in enumerate(problem.homes)])
    for n, haul in enumerate(problem.hauls):
        window = vroom.TimeWindow(haul.first_start, haul.last_start)
        it.add_job(vroom.Job(n, haul.place, default_service=haul.seconds, priority=haul.teu, time_windows=[window]))
    routes = it.solve(exploration, nb_threads=2, timeout=timedelta(seconds=seconds)).to_dict()["routes"]
    return sum(
        problem.delivered(problem.homes[route["vehicle"]], [s["id"] for s in route["steps"] if s["type"] == "job"])
        for route in routes
    )
