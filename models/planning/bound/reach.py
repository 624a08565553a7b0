"""How soon a box can be in each yard, if every vehicle served it alone. Durations are rounded down."""

from collections.abc import Iterable

from models.calendar import merged
from models.planning.bound.spans import first_outside
from models.planning.pooling import Pool
from models.planning.window import Window
from models.port.fleet import Vehicle
from models.port.network import Paths, fastest_paths
from models.state.state import Stage
from models.times import NEVER, Instant, seconds_down

Arrivals = dict[str, Instant]


class Reach:
    def __init__(self, window: Window) -> None:
        self._window = window
        site = window.site
        self.roads = fastest_paths(site.roads, list(site.terminal), seconds_down)
        self.rails = fastest_paths(site.rails, list(site.yards), seconds_down)
        self.handling = {t.id: seconds_down(t.truck_handling_minutes) for t in site.terminals}
        self.lift = {t.id: seconds_down(t.lift_minutes) for t in site.terminals if t.rail_cranes}
        self._first_truck = {teu: self._first_calls(site.truck.values(), self.roads, teu) for teu in (1, 2)}
        self._first_shuttle = {teu: self._first_calls(site.shuttle.values(), self.rails, teu) for teu in (1, 2)}

    def available(self, vehicle: str) -> Instant:
        """A shuttle may take a lift while another crane still works on it, so only its arrival counts."""
        state = self._window.state
        where = state.vehicles[vehicle]
        at = max(self._window.start, where.free if vehicle in state.site.truck else where.arrived)
        return first_outside(state.disruptions.outages.get(vehicle, ()), at)

    def open_to(self, origin: str) -> list[str]:
        """R6: the yards in which a box of this origin may be unloaded."""
        site = self._window.site
        return [yard for yard in site.yards if yard == origin or yard in site.may_use.get(origin, ())]

    def arrivals(self, pool: Pool) -> Arrivals:
        """For each yard that the pool can reach, when a crane can first lift one of its boxes there."""
        waiting = self._first_yards(pool)
        settled: Arrivals = {}
        allowed = [yard for yard in self.open_to(pool.kind.origin) if yard in self.lift]
        while waiting:
            yard = min(waiting, key=waiting.__getitem__)
            settled[yard] = first_outside(pool.kind.holds, waiting.pop(yard))
            calls = self._first_shuttle[pool.kind.teu].get(yard)
            if calls is None or yard not in self.lift:
                continue
            leaves = max(settled[yard], calls) + self.lift[yard]
            for target in allowed:
                if target not in settled and (path := self.rails.get((yard, target))):
                    waiting[target] = min(waiting.get(target, NEVER), leaves + path.seconds + self.lift[target])
        return settled

    def _first_yards(self, pool: Pool) -> Arrivals:
        state, site = self._window.state, self._window.site
        if pool.stage is Stage.YARD:
            return {pool.at: pool.ready}
        if pool.stage is Stage.QUAY:
            return self._off_the_quay(pool)
        if pool.at not in state.vehicles:
            yard = state.trains[pool.at].yard
            return {yard: pool.ready + self.lift[yard]} if yard in self.lift else {}
        paths, unloading = (self.roads, self.handling) if pool.at in site.truck else (self.rails, self.lift)
        leaves = max(pool.ready, self.available(pool.at))
        return self._carried(pool, state.vehicles[pool.at].at, leaves, paths, unloading)

    def _off_the_quay(self, pool: Pool) -> Arrivals:
        state = self._window.state
        closed = merged([*pool.kind.holds, *state.disruptions.outages.get(pool.at, ())])
        found: Arrivals = {}
        if (calls := self._first_truck[pool.kind.teu].get(pool.at)) is not None:
            leaves = first_outside(closed, max(pool.ready, calls)) + self.handling[pool.at]
            found = self._carried(pool, pool.at, leaves, self.roads, self.handling)
        if (minutes := state.site.terminal[pool.at].transfer_minutes) is not None:
            found[pool.at] = min(found.get(pool.at, NEVER), first_outside(closed, pool.ready) + seconds_down(minutes))
        return found

    def _carried(self, pool: Pool, source: str, leaves: Instant, paths: Paths, unloading: dict[str, int]) -> Arrivals:
        return {
            yard: leaves + path.seconds + unloading[yard]
            for yard in self.open_to(pool.kind.origin)
            if yard in unloading and (path := paths.get((source, yard)))
        }

    def _first_calls(self, fleet: Iterable[Vehicle], paths: Paths, teu: int) -> Arrivals:
        """When a vehicle with room for such a box can first be at each terminal."""
        calls: Arrivals = {}
        for vehicle in fleet:
            if vehicle.capacity_teu >= teu:
                source, leaves = self._window.state.vehicles[vehicle.id].at, self.available(vehicle.id)
                for place in self._window.site.terminal:
                    if path := paths.get((source, place)):
                        calls[place] = min(calls.get(place, NEVER), leaves + path.seconds)
        return calls
