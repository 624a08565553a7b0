"""Valid limits on the fleet, added to the relaxation.

Each TEU of a vehicle's capacity is read as a small vehicle of its own, a *place*, which takes the fastest way, loaded
or empty. Every real tour, with any number of stops, is such a set of tours. Work is counted in the stretch of time in
which it is done, in fractions where it runs over a boundary, so no time is rounded. Boxes that are bound for one
terminal are one flow, which may change vehicles in any yard.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from models.planning.bound.relaxation import Relaxation
from models.port.fleet import Vehicle
from models.port.network import Network
from models.solvers.balance import Balance
from models.state.state import Stage
from models.times import MINUTE, Instant

COARSE, FINE = 8, 64
"""The time is cut into about so many stretches."""
_FEWEST_STRETCHES, _STRETCHES_FOR_THE_ENDS = 4, 20
_SHORTEST_STRETCH = 5 * MINUTE
_MOST_COLUMNS = 24_000


def limit_fleet(relaxation: Relaxation, most_stretches: int = FINE) -> bool:
    """All flows are in TEU, and only those of boxes that are delivered. True: more stretches would not be used."""
    if not relaxation.sent:
        return True
    fleet = _Fleet(relaxation, most_stretches)
    fleet.require()
    return fleet.affordable_stretches <= most_stretches


class _Fleet:
    def __init__(self, relaxation: Relaxation, most_stretches: int) -> None:
        self._relaxation, self._model, self._prospects = relaxation, relaxation.model, relaxation.prospects
        self._window, self._site, self._earliest = (
            self._prospects.window,
            self._prospects.window.site,
            self._prospects.earliest,
        )
        self._balances: dict[str, Balance] = defaultdict(Balance)
        self._seconds: dict[tuple[str, Instant], list[tuple[int, float]]] = defaultdict(list)
        self._quays: dict[str, dict[str, None]] = defaultdict(dict)
        self._yards: dict[str, dict[str, None]] = defaultdict(dict)
        """By the terminal that they are bound for: the quays on which boxes wait, and the yards that they can reach."""
        for group, target in relaxation.sent:
            self._quays[target] |= {group.at: None} if group.stage is Stage.QUAY else {}
            self._yards[target] |= dict.fromkeys(self._prospects.times[group])
        self._largest_box = max(group.teu for group, _ in relaxation.sent)
        arcs = sum(
            (len(self._quays[to]) + len(yards) * (1 + bool(self._site.shuttle))) * len(yards)
            for to, yards in self._yards.items()
        )
        self.affordable_stretches = max(_MOST_COLUMNS // (arcs + len(self._site.terminal) ** 2), _FEWEST_STRETCHES)
        self._instants = self._boundaries(min(self.affordable_stretches, most_stretches))

    def require(self) -> None:
        site = self._site
        fleets = {"trucks": site.truck, "shuttles": site.shuttle}
        self._add_boxes()
        for begins, ends in pairwise(self._instants):
            for target in self._yards:
                self._add_transfers(target, ends)
                self._add_hauls(target, ends)
                self._add_shuttle_runs(target, ends)
            self._add_train_lifts(ends)
            for fleet, vehicles in fleets.items():
                if vehicles:
                    self._add_empty_runs(
                        fleet, self._earliest.roads if fleet == "trucks" else self._earliest.rails, ends
                    )
                    self._require_time(fleet, vehicles.values(), begins, ends)
            for yard in self._earliest.lifting:
                most = self._prospects.calendars.crane_seconds(yard, begins, ends)
                self._model.add_row(
                    self._name(f"cranes:{yard}", ends), self._seconds[f"cranes:{yard}", ends], upper=most
                )
        for fleet, vehicles in fleets.items():
            for name, vehicle in vehicles.items():
                at, free = self._prospects.vehicles[name]
                self._balances[f"{fleet}:{at}"].supply(free, vehicle.capacity_teu)
        for name, balance in self._balances.items():
            balance.require(self._model, name, since=self._window.start)

    def _boundaries(self, stretches: int) -> list[Instant]:
        """Releases and deadlines, since the work between two boundaries may be done in any order.

        A short fleet is mostly idle at first and busy to the end, so both ends get shorter stretches.
        """
        start, horizon_end = self._window.start, self._window.horizon_end
        releases = sorted({group.ready for group, _ in self._relaxation.sent})
        deadlines = {option.departure.closes for option in self._relaxation.boarded}
        deadlines |= {min(group.journey.due, horizon_end) for group in self._prospects.to_terminals}
        last = max([start + 1, *deadlines])
        length, chosen = max((last - start) // stretches, 1), [start, last]
        shortest = _SHORTEST_STRETCH if self.affordable_stretches >= _STRETCHES_FOR_THE_ENDS else length
        for at in [*releases, *sorted(deadlines, reverse=True), *range(start, last, length)]:
            apart = min(length, max(shortest, min((at - start) // 3, last - at)))
            if start < at < last and all(abs(at - other) >= apart for other in chosen):
                chosen.append(at)
        return sorted(chosen)

    def _by(self, deadline: Instant) -> Instant:
        return next(at for at in self._instants[1:] if at >= min(deadline, self._instants[-1]))

    def _add_boxes(self) -> None:
        """Work in a stretch is booked at its end, so what is released during a stretch counts for all of it."""
        for (group, target), sent in self._relaxation.sent.items():
            times = self._prospects.times[group]
            if group.stage is Stage.QUAY:
                place, ready = f"quay:{group.at}", group.ready
            else:
                yard = target if group.at in self._site.vehicle else min(times, key=times.__getitem__)
                place, ready = f"in:{yard}", times[yard]
            is_there = group.journey.ends_in_port and place == f"in:{target}"
            if not is_there:
                self._balances[f"{target}:{place}"].flow(min(ready + 1, self._by(times[target])), sent, group.teu)
            if group.journey.ends_in_port and not is_there:
                self._balances[f"{target}:in:{target}"].flow(self._by(group.journey.due), sent, -group.teu)
            if group.journey.ends_in_port and group.at != target and group.at in self._site.terminal:
                # Or else a box from nearby could stand in for it, and leave the long hauls for later.
                self._balances[f"{target}:left:{group.at}"].flow(self._by(group.journey.due), sent, -group.teu)
        for option, columns in self._relaxation.boarded.items():
            for column, teu in columns:
                self._balances[f"wagons:{option.yard}"].flow(option.departure.opens + 1, column, teu)
                self._balances[f"loaded:{option.yard}"].flow(self._by(option.departure.closes), column, -teu)

    def _add_transfers(self, target: str, at: Instant) -> None:
        for quay in self._quays[target]:
            if self._site.terminal[quay].transfer_minutes is not None:
                self._add_work(f"transfer:{quay}:{target}", at, [f"{target}:quay:{quay}"], [f"{target}:in:{quay}"], {})

    def _add_train_lifts(self, at: Instant) -> None:
        for yard in dict.fromkeys(option.yard for option, columns in self._relaxation.boarded.items() if columns):
            seconds = {f"cranes:{yard}": self._earliest.lifting[yard] / self._largest_box}
            self._add_work(f"load:{yard}", at, [f"{yard}:in:{yard}", f"wagons:{yard}"], [f"loaded:{yard}"], seconds)

    def _add_hauls(self, target: str, at: Instant) -> None:
        earliest, yards = self._earliest, self._yards[target]
        sources = [
            *(("quay", quay) for quay in self._quays[target]),
            *(("in", yard) for yard in yards if yard != target),
        ]
        for stage, source in sources if self._site.truck else ():
            for end in yards:
                if (stage, source) != ("in", end) and (path := earliest.roads.paths.get((source, end))):
                    seconds = earliest.handling[source] + path.seconds + earliest.handling[end]
                    takes, gives = (
                        [f"{target}:{stage}:{source}", f"trucks:{source}"],
                        [f"{target}:in:{end}", f"trucks:{end}", *self._leaving(source, target)],
                    )
                    self._add_work(f"haul:{target}:{stage}:{source}:{end}", at, takes, gives, {"trucks": seconds})

    def _add_shuttle_runs(self, target: str, at: Instant) -> None:
        site, earliest = self._site, self._earliest
        smallest = min((shuttle.capacity_teu for shuttle in site.shuttle.values()), default=0)
        yards = [yard for yard in self._yards[target] if yard in earliest.lifting and smallest]
        for yard in yards:
            # The whole shuttle stands while the yard's cranes share its lifts.
            lift = earliest.lifting[yard] / self._largest_box
            seconds = {"shuttles": lift * smallest / site.terminal[yard].rail_cranes, f"cranes:{yard}": lift}
            here = [f"{target}:in:{yard}", f"shuttles:{yard}"]
            aboard = [f"{target}:outbound:{yard}", *self._leaving(yard, target)]
            self._add_work(f"lift_on:{target}:{yard}", at, here, aboard, seconds)
            self._add_work(f"lift_off:{target}:{yard}", at, [f"{target}:inbound:{yard}"], here, seconds)
            for end in yards:
                if end != yard and (path := earliest.rails.paths.get((yard, end))):
                    takes, gives = [f"{target}:outbound:{yard}"], [f"{target}:inbound:{end}"]
                    self._add_work(f"carry:{target}:{yard}:{end}", at, takes, gives, {"shuttles": path.seconds})

    def _leaving(self, source: str, target: str) -> list[str]:
        """The balance of the boxes that must have left `source` by their due times, if there are any."""
        return [name] if (name := f"{target}:left:{source}") in self._balances else []

    def _add_empty_runs(self, fleet: str, network: Network, at: Instant) -> None:
        for (source, end), path in network.paths.items():
            if len(path.links) == 1:
                self._add_work(
                    f"empty_{fleet}:{source}:{end}",
                    at,
                    [f"{fleet}:{source}"],
                    [f"{fleet}:{end}"],
                    {fleet: path.seconds},
                )

    def _add_work(self, name: str, at: Instant, takes: list[str], gives: list[str], seconds: dict[str, float]) -> None:
        column = self._model.add_column(self._name(name, at))
        for balance in takes:
            self._balances[balance].flow(at, column, -1)
        for balance in gives:
            self._balances[balance].flow(at, column)
        for resource, each in seconds.items():
            self._seconds[resource, at].append((column, each))

    def _require_time(self, fleet: str, vehicles: Iterable[Vehicle], begins: Instant, ends: Instant) -> None:
        """R2 and R11: the places work no longer than their vehicles are free, on duty and in service."""
        calendars, whereabouts = self._prospects.calendars, self._prospects.vehicles
        most = sum(
            v.capacity_teu * calendars.working(v.id).open_seconds(max(begins, whereabouts[v.id].free), ends)
            for v in vehicles
        )
        self._model.add_row(self._name(fleet, ends), self._seconds[fleet, ends], upper=most)

    def _name(self, name: str, at: Instant) -> str:
        return f"{name}@{at - self._window.start}"
