"""Shuttles, each as a flow of its own, with its boxes as a stock aboard."""

from collections import defaultdict

from models.planning.exact.cranes import Cranes
from models.planning.exact.network import LEAVES, Lift, Network, ShuttleRun
from models.port.fleet import Vehicle
from models.port.network import fastest_paths
from models.solvers.balance import Balance
from models.state.state import Stage
from models.times import NEVER, seconds_up


def add_shuttles(network: Network, cranes: dict[str, Cranes]) -> None:
    for vehicle in network.site.shuttle.values():
        shuttle = _Shuttle(network, vehicle, cranes)
        shuttle.add_runs()
        shuttle.add_lifts()
        shuttle.conserve_shuttle()
        shuttle.require_standing_for_lifts()
        shuttle.require_capacity()
        shuttle.require_a_run_to_carry()
        shuttle.require_no_run_on_hold()


class _Shuttle:
    def __init__(self, network: Network, vehicle: Vehicle, cranes: dict[str, Cranes]) -> None:
        self._network, self._id, self._capacity, self._cranes = network, vehicle.id, vehicle.capacity_teu, cranes
        site, grid = network.site, network.grid
        self._where = network.state.vehicles[vehicle.id]
        lifts = (move.start for move in network.window.unfinished if move.vehicle == vehicle.id)
        self._first = grid.first_from(max([self._where.arrived, *lifts]))
        self._paths = fastest_paths(site.rails, list(site.yards), lambda m: grid.steps(seconds_up(m)))
        self._reached = {
            yard: self._first + path.seconds for yard in site.yards if (path := self._paths.get((self._where.at, yard)))
        }
        self._runs: list[tuple[int, ShuttleRun]] = []
        self._lifts: list[tuple[int, Lift]] = []
        self._stands: dict[tuple[str, int], int] = {}

    def add_runs(self) -> None:
        """R2, equations (11) and (12): it runs over the rail links, once its standing lifts have ended."""
        network, grid = self._network, self._network.grid
        for (source, target), minutes in network.site.rails.items():
            seconds, outages = seconds_up(minutes), network.outages(self._id, source, target)
            first = max(self._reached.get(source, NEVER), grid.first_from(self._where.free))
            for step in range(first, network.steps - grid.steps(seconds)):
                if grid.is_clear(outages, step, seconds):
                    run = ShuttleRun(step + LEAVES, self._id, source, target, seconds)
                    self._runs.append((network.add_arc(f"run:{self._id}:{source}>{target}", run, 1, seconds), run))

    def add_lifts(self) -> None:
        """R5 and R6: boxes come from a yard, and go into one that is open to them."""
        network, grid = self._network, self._network.grid
        for commodity in network.commodities:
            aboard = network.stocks[commodity, Stage.ABOARD, self._id]
            for yard, arrives in commodity.arrivals.items():
                if yard not in self._cranes or yard not in self._reached or commodity.teu > self._capacity:
                    continue
                cranes = self._cranes[yard]
                # A box may come off during a hold, which is before the arrival that counts.
                first = max(self._reached[yard], 0 if commodity.holds else grid.last_by(arrives) - cranes.steps)
                for step in cranes.turns(first, grid.last_by(commodity.deadline), network.outages(self._id)):
                    on = Lift(step + LEAVES, "load", yard, self._id, commodity)
                    if commodity.trains and (column := cranes.add_lift(on)) is not None:
                        aboard.flow(step + cranes.steps, column)
                        self._lifts.append((column, on))
                    off = on._replace(action="unload")
                    if yard in commodity.yards and (column := cranes.add_lift(off)) is not None:
                        aboard.flow(step, column, -1)
                        self._lifts.append((column, off))

    def conserve_shuttle(self) -> None:
        """R2, equations (5) and (7): from where the carried state has it, it runs or stands in each step."""
        network = self._network
        ends: dict[tuple[str, int], list[tuple[int, float]]] = defaultdict(list)
        for column, run in self._runs:
            ends[run.source, int(run.at)].append((column, -1))
            ends[run.target, int(run.at) + network.grid.steps(run.seconds)].append((column, 1))
        for yard, first in self._reached.items():
            overhang = self._cranes[yard].steps if yard in self._cranes else 0
            for step in range(first, network.steps + overhang):
                stands = network.model.add_column(f"stands:{self._id}:{yard}@{step}", upper=1)
                self._stands[yard, step] = stands
                terms = [
                    *ends[yard, step],
                    (stands, -1),
                    *([(self._stands[yard, step - 1], 1)] if step > first else []),
                ]
                starts = (yard, step) == (self._where.at, self._first)
                network.model.add_row(f"shuttle:{self._id}:{yard}@{step}", terms, lower=-starts, upper=-starts)
            network.carry_on()

    def require_standing_for_lifts(self) -> None:
        """R5: the shuttle stands for the whole of each lift."""
        under_way: dict[tuple[str, int], list[tuple[int, float]]] = defaultdict(list)
        for column, lift in self._lifts:
            for step in range(int(lift.at), int(lift.at) + self._cranes[lift.yard].steps):
                under_way[lift.yard, step].append((column, 1))
        for (yard, step), lifts in under_way.items():
            stands = self._stands[yard, step], -self._cranes[yard].most_lifts
            self._network.model.add_row(f"stands_for_lifts:{self._id}:{yard}@{step}", [*lifts, stands], upper=0)

    def require_capacity(self) -> None:
        """R2, equation (10): a box takes its room from the start of its lift on to the end of its lift off."""
        network = self._network
        room = Balance()
        room.supply(0, max(0, self._capacity - network.state.teu(self._where.cargo)))
        for move in network.window.unfinished:
            if move.vehicle == self._id and move.action == "unload" and move.end > network.grid.instant(self._first):
                room.supply(0, -network.state.teu(move.boxes))
                room.supply(network.grid.first_from(move.end), network.state.teu(move.boxes))
        for column, lift in self._lifts:
            if lift.action == "load":
                room.flow(int(lift.at), column, -lift.commodity.teu)
            else:
                room.flow(int(lift.at) + self._cranes[lift.yard].steps, column, lift.commodity.teu)
        room.require(network.model, f"room:{self._id}")

    def require_a_run_to_carry(self) -> None:
        """Equation (10) on each run. A whole shuttle obeys it anyway; it stops a part of one from carrying all."""
        network, model = self._network, self._network.model
        aboard: dict[str, Balance] = defaultdict(Balance)
        carried_in = network.state.teu(self._where.cargo)
        aboard[self._where.at].supply(0, carried_in)
        for column, lift in self._lifts:
            if lift.action == "load":
                aboard[lift.yard].flow(int(lift.at) + self._cranes[lift.yard].steps, column, lift.commodity.teu)
            else:
                aboard[lift.yard].flow(int(lift.at), column, -lift.commodity.teu)
        for column, run in self._runs:
            name = f"{self._id}:{run.source}>{run.target}@{int(run.at)}"
            teu = model.add_column(f"teu:{name}")
            model.add_row(f"carries:{name}", [(teu, 1), (column, -max(self._capacity, carried_in))], upper=0)
            aboard[run.source].flow(int(run.at), teu, -1)
            aboard[run.target].flow(int(run.at) + network.grid.steps(run.seconds), teu)
        for yard, balance in aboard.items():
            balance.require(model, f"teu_aboard:{self._id}:{yard}")

    def require_no_run_on_hold(self) -> None:
        """A shuttle does not leave with a box that is on hold."""
        network = self._network
        for commodity in (commodity for commodity in network.commodities if commodity.holds):
            elsewhere = Balance()
            elsewhere.supply(0, sum(len(pool.boxes) for pool in commodity.groups if pool.at != self._id))
            for column, lift in self._lifts:
                if lift.commodity is commodity:
                    elsewhere.flow(int(lift.at), column, -1 if lift.action == "load" else 1)
            for column, run in self._runs:
                if not network.grid.is_clear(commodity.holds, int(run.at)):
                    elsewhere.flow(int(run.at), column, -commodity.boxes)
                    elsewhere.flow(int(run.at) + 1, column, commodity.boxes)
            elsewhere.require(network.model, f"hold:{self._id}:{commodity.name}")
