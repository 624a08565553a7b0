"""Valid limits on the fleet, added to the relaxation.

Each TEU of a vehicle's capacity is read as a small vehicle of its own, a *berth*, which takes the fastest way,
loaded or empty. Every real tour, with any number of stops, is such a set of berth tours. Work is counted in the
stretch of time in which it is done, in fractions where it runs over a boundary, so no time is rounded.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from models.planning.bound.relaxation import Relaxation
from models.planning.bound.spans import gaps
from models.port.fleet import Vehicle
from models.port.network import Paths
from models.solvers.balance import Balance
from models.state.state import Stage
from models.times import Instant

_STRETCHES = 24


def limit_fleet(relaxation: Relaxation) -> None:
    """All flows are in TEU, and only those of boxes that are sent."""
    if relaxation.sent:
        _Fleet(relaxation).require()


class _Fleet:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, self._model, self._prospects = relaxation, relaxation.model, relaxation.prospects
        self._window, self._reach = self._prospects.window, self._prospects.reach
        self._instants = self._boundaries()
        self._balances: dict[str, Balance] = defaultdict(Balance)
        self._seconds: dict[tuple[str, Instant], list[tuple[int, float]]] = defaultdict(list)
        pools = [self._prospects.pools[number] for number, _ in relaxation.sent]
        self._quays = list(dict.fromkeys(pool.at for pool in pools if pool.stage is Stage.QUAY))
        self._largest_box = max(pool.kind.teu for pool in pools)

    def require(self) -> None:
        site = self._window.site
        self._add_boxes()
        for begins, ends in pairwise(self._instants):
            self._add_transfers(ends)
            self._add_train_lifts(ends)
            if site.truck.values():
                self._add_hauls(ends)
                self._require_time("trucks", site.truck.values(), begins, ends)
            if site.shuttle.values():
                self._add_shuttle_runs(ends)
                self._require_time("shuttles", site.shuttle.values(), begins, ends)
            for yard in self._reach.lift:
                most = self._prospects.crane_seconds(yard, begins, ends)
                self._model.add_row(
                    self._name(f"cranes:{yard}", ends), self._seconds[f"cranes:{yard}", ends], upper=most
                )
        for fleet, vehicles in (("trucks", site.truck.values()), ("shuttles", site.shuttle.values())):
            for vehicle in vehicles:
                at, available = self._window.state.vehicles[vehicle.id].at, self._reach.available(vehicle.id)
                self._balances[f"{fleet}:{at}"].supply(available, vehicle.capacity_teu)
        for name, balance in self._balances.items():
            balance.require(self._model, name, since=self._window.start)

    def _boundaries(self) -> list[Instant]:
        """Departures, since they are the deadlines, and other instants where they are far apart."""
        start = self._window.start
        departures = sorted({train.departs for train, _ in self._relaxation.boarded})
        length = max((departures[-1] - start) // _STRETCHES, 1)
        chosen = [start, departures[-1]]
        for at in [*departures, *range(start, departures[-1], length)]:
            if all(abs(at - other) >= (length // 2 if at in departures else length) for other in chosen):
                chosen.append(at)
        return sorted(set(chosen))

    def _add_boxes(self) -> None:
        """Work in a stretch is booked at its end, so what is released during a stretch counts for all of it."""
        state = self._window.state
        for (number, yard), sent in self._relaxation.sent.items():
            pool = self._prospects.pools[number]
            if pool.stage is Stage.QUAY:
                place, ready = f"quay:{pool.at}", pool.ready
            elif pool.at in state.vehicles:
                place, ready = f"yard:{yard}", self._prospects.arrivals[number][yard]
            else:
                place, ready = f"yard:{pool.at if pool.stage is Stage.YARD else state.trains[pool.at].yard}", pool.ready
            self._balances[place].flow(ready + 1, sent, pool.kind.teu)
        for (train, yard), columns in self._relaxation.boarded.items():
            due = next(at for at in self._instants if at >= train.departs)
            for column, teu in columns:
                self._balances[f"wagons:{yard}"].flow(train.opens + 1, column, teu)
                self._balances[f"loaded:{yard}"].flow(due, column, -teu)

    def _add_transfers(self, at: Instant) -> None:
        for quay in self._quays:
            if self._window.site.terminal[quay].transfer_minutes is not None:
                self._add_work(f"transfer:{quay}", at, [f"quay:{quay}"], [f"yard:{quay}"], {})

    def _add_train_lifts(self, at: Instant) -> None:
        for yard in dict.fromkeys(yard for _, yard in self._relaxation.sent):
            seconds = {f"cranes:{yard}": self._reach.lift[yard] / self._largest_box}
            self._add_work(f"load:{yard}", at, [f"yard:{yard}", f"wagons:{yard}"], [f"loaded:{yard}"], seconds)

    def _add_hauls(self, at: Instant) -> None:
        site, reach = self._window.site, self._reach
        for quay in self._quays:
            for yard in reach.open_to(quay):
                if yard in reach.lift and (path := reach.roads.get((quay, yard))):
                    seconds = reach.handling[quay] + path.seconds + reach.handling[yard]
                    takes, gives = [f"quay:{quay}", f"trucks:{quay}"], [f"yard:{yard}", f"trucks:{yard}"]
                    self._add_work(f"haul:{quay}:{yard}", at, takes, gives, {"trucks": seconds})
        starts = [self._window.state.vehicles[truck.id].at for truck in site.truck.values()]
        self._add_empty_runs("trucks", reach.roads, [*reach.lift, *starts], self._quays, at)

    def _add_shuttle_runs(self, at: Instant) -> None:
        site, reach = self._window.site, self._reach
        smallest = min(shuttle.capacity_teu for shuttle in site.shuttle.values())
        for yard, lift in reach.lift.items():
            # The whole shuttle stands while the yard's cranes share its lifts.
            standing = lift * smallest / site.terminal[yard].rail_cranes / self._largest_box
            seconds = {"shuttles": standing, f"cranes:{yard}": lift / self._largest_box}
            here = [f"yard:{yard}", f"shuttles:{yard}"]
            self._add_work(f"lift_on:{yard}", at, here, [f"outbound:{yard}"], seconds)
            self._add_work(f"lift_off:{yard}", at, [f"inbound:{yard}"], here, seconds)
            for target in reach.lift:
                if target != yard and (path := reach.rails.get((yard, target))):
                    takes, gives = [f"outbound:{yard}"], [f"inbound:{target}"]
                    self._add_work(f"carry:{yard}:{target}", at, takes, gives, {"shuttles": path.seconds})
        starts = [self._window.state.vehicles[shuttle.id].at for shuttle in site.shuttle.values()]
        self._add_empty_runs("shuttles", reach.rails, [*reach.lift, *starts], list(reach.lift), at)

    def _add_empty_runs(self, fleet: str, paths: Paths, sources: list[str], targets: list[str], at: Instant) -> None:
        for source in dict.fromkeys(sources):
            for target in targets:
                if source != target and (path := paths.get((source, target))):
                    takes, gives = [f"{fleet}:{source}"], [f"{fleet}:{target}"]
                    self._add_work(f"empty_{fleet}:{source}:{target}", at, takes, gives, {fleet: path.seconds})

    def _add_work(self, name: str, at: Instant, takes: list[str], gives: list[str], seconds: dict[str, float]) -> None:
        column = self._model.add_column(self._name(name, at))
        for balance in takes:
            self._balances[balance].flow(at, column, -1)
        for balance in gives:
            self._balances[balance].flow(at, column)
        for resource, each in seconds.items():
            self._seconds[resource, at].append((column, each))

    def _require_time(self, fleet: str, vehicles: Iterable[Vehicle], begins: Instant, ends: Instant) -> None:
        outages = self._window.state.disruptions.outages
        most = sum(
            vehicle.capacity_teu
            * sum(gaps(outages.get(vehicle.id, ()), max(begins, self._reach.available(vehicle.id)), ends))
            for vehicle in vehicles
        )
        self._model.add_row(self._name(fleet, ends), self._seconds[fleet, ends], upper=most)

    def _name(self, name: str, at: Instant) -> str:
        return f"{name}@{at - self._window.start}"
