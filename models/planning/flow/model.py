"""Assign lots to runs, within the trains' limits and the time that cranes, trucks and shuttles have."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from models.planning.flow.outlook import Outlook
from models.planning.flow.workload import Job, Tier, share_time, thinned
from models.planning.merit import WORKING_SECOND
from models.planning.scheduling.calendar import free_seconds
from models.planning.scheduling.problem import Lot, Order, Problem, Run, Way
from models.planning.train_rows import require_train_rules
from models.solvers.model import Model
from models.times import MINUTE, Instant

_BUCKET = 30 * MINUTE
_MOST_BUCKETS = 96
_OFF_QUAY = 0.2
"""For each TEU that would otherwise be stranded."""
_AS_DRAFTED = 0.004
"""For each TEU that keeps the train it had."""


class Flow(NamedTuple):
    """A column: how many boxes of a lot take a way to a run. They can be lifted on from `lift`."""

    column: int
    lot: Lot
    run: Run
    way: Way
    lift: Instant


class FlowModel:
    def __init__(self, problem: Problem, runs: Collection[Run], outlook: Outlook, drafted: Mapping[str, Run]) -> None:
        """Only `runs` and the promised ones may leave. `drafted` is each box's train in the last draft."""
        self.problem = problem
        self.outlook = outlook
        self.model = Model("flow")
        promise = sum(lot.worth * len(lot.boxes) for lot in problem.lots) + 1
        self.runs = {
            run: self.model.add_column(f"run[{run}]", upper=1, gain=promise * run.is_promised, integer=True)
            for run in problem.runs
            if run in runs or run.is_promised
        }
        self.flows = [flow for number, lot in enumerate(problem.lots) for flow in self._flows(number, lot, drafted)]
        self._onto: dict[Run, list[Flow]] = defaultdict(list)
        for flow in self.flows:
            self._onto[flow.run].append(flow)
        self._send_each_box_once()
        self._load_within_limits()
        self._lift_late_boxes_in_time()
        require_train_rules(self.model, problem.window, {(run.departure, run.yard): c for run, c in self.runs.items()})
        self._share_cranes()
        self._share_trucks()
        self._share_shuttles()

    def orders(self, values: Sequence[float]) -> list[Order]:
        """Whole boxes for the flows in a solution. What rounding leaves over goes to the largest remainders."""
        used = [flow for flow in self.flows if values[flow.column] > 1e-4 and values[self.runs[flow.run]] > 0.5]
        counts = {flow: int(values[flow.column] + 1e-4) for flow in used}
        left = Counter({lot: len(lot.boxes) for lot in self.problem.lots})
        room = Counter({run: run.departure.capacity - run.aboard_teu for run in self.runs})
        for flow, count in counts.items():
            left[flow.lot] -= count
            room[flow.run] -= count * flow.lot.teu
        for flow in sorted(used, key=lambda flow: (-flow.lot.teu, counts[flow] - values[flow.column])):
            if values[flow.column] - counts[flow] > 1e-4 and left[flow.lot] and room[flow.run] >= flow.lot.teu:
                counts[flow] += 1
                left[flow.lot] -= 1
                room[flow.run] -= flow.lot.teu
        boxes = {lot: iter(lot.boxes) for lot in self.problem.lots}
        return [
            Order(next(boxes[flow.lot]), flow.run, flow.way) for flow, count in counts.items() for _ in range(count)
        ]

    def worth(self, values: Sequence[float]) -> float:
        return sum(values[flow.column] * flow.lot.worth for flow in self.flows)

    def start_with(self, chosen: Collection[Run]) -> dict[int, float]:
        return {column: float(run in chosen) for run, column in self.runs.items()}

    def _flows(self, number: int, lot: Lot, drafted: Mapping[str, Run]) -> Iterator[Flow]:
        had = {drafted.get(box) for box in lot.boxes}
        for run, preference in lot.runs.items():
            if run not in self.runs:
                continue
            last_lift = run.departure.departs - self.problem.cranes[run.yard].seconds
            for way in lot.ways[run.yard]:
                arrives = lot.ready_for(run) + way.seconds + self._batching(lot, way)
                lift = max(arrives, run.opens)
                if lift > last_lift:
                    continue
                tie_break = preference + _AS_DRAFTED * lot.teu * (run in had) - WORKING_SECOND * way.working_seconds
                gain = lot.worth + _OFF_QUAY * lot.teu * (not lot.is_on_quay) + self.outlook.tie_breaks * tie_break
                gain -= self.outlook.risk(lot, run, way, last_lift - arrives)
                name = f"boxes[lot {number},{run},{'rail' if way.by_rail else way.first}]"
                yield Flow(self.model.add_column(name, upper=len(lot.boxes), gain=gain), lot, run, way, lift)

    def _batching(self, lot: Lot, way: Way) -> int:
        """A box on a shuttle waits for the rest of its lot to be lifted on."""
        if not way.by_rail:
            return 0
        cranes = self.problem.cranes[way.via]
        return (min(len(lot.boxes), 10) - 1) // len(cranes.names) * cranes.seconds

    def _send_each_box_once(self) -> None:
        terms: dict[Lot, list[tuple[int, float]]] = defaultdict(list)
        for flow in self.flows:
            terms[flow.lot].append((flow.column, 1))
        for number, lot in enumerate(self.problem.lots):
            self.model.add_row(f"supply[lot {number}]", terms[lot], upper=len(lot.boxes))

    def _load_within_limits(self) -> None:
        """R2 and R8: a train that runs is loaded from its minimum to its capacity."""
        for run, runs in self.runs.items():
            load = [(flow.column, flow.lot.teu) for flow in self._onto[run]]
            room, missing = run.departure.capacity - run.aboard_teu, run.departure.minimum - run.aboard_teu
            if all(teu == 2 for _, teu in load):
                room, missing = room - room % 2, missing + missing % 2
            self.model.add_row(f"capacity[{run}]", [*load, (runs, -room)], upper=0)
            self.model.add_row(f"minimum[{run}]", [*load, (runs, -missing)], lower=0)

    def _lift_late_boxes_in_time(self) -> None:
        """R5: of the boxes that come after a given time, no more board than the cranes can still lift."""
        for run, runs in self.runs.items():
            cranes = self.problem.cranes[run.yard]
            late: dict[int, list[Flow]] = defaultdict(list)
            lifts_from = {
                at: sum(free_seconds(busy, at, run.departure.departs) // cranes.seconds for busy in cranes.busy)
                for at in {flow.lift for flow in self._onto[run]}
            }
            for flow in self._onto[run]:
                late[lifts_from[flow.lift]].append(flow)
            flows: list[Flow] = []
            for lifts in sorted(late):
                flows += late[lifts]
                if lifts < min(run.departure.capacity, sum(len(lot.boxes) for lot in {flow.lot for flow in flows})):
                    terms = [(flow.column, 1) for flow in flows]
                    self.model.add_row(f"late[{run},{lifts}]", [*terms, (runs, -lifts)], upper=0)

    def _share_cranes(self) -> None:
        """R5: trains that stand in a yard together share its cranes."""
        for yard, cranes in self.problem.cranes.items():
            here = [run for run in self.runs if run.yard == yard and self._onto[run]]
            crowded = [
                run
                for run in here
                if any(
                    other is not run and other.opens < run.departure.departs and run.opens < other.departure.departs
                    for other in here
                )
            ]
            jobs = [
                Job(f.column, cranes.seconds, f.lift, run.departure.departs) for run in crowded for f in self._onto[run]
            ]
            if jobs:
                points = thinned((at for run in crowded for at in (run.opens, run.departure.departs)), _BUCKET // 2)
                share_time(self.model, f"cranes {yard}", jobs, points, cranes.free_seconds)

    def _share_trucks(self) -> None:
        """R2: a box takes its share of a round trip, which may begin with the drive to its quay."""
        road, jobs = self.problem.travel.road_seconds, []
        for flow in self.flows:
            if flow.way.truck_seconds:
                sets_off = flow.lot.ready_for(flow.run) - road[flow.way.via][flow.lot.at]
                jobs.append(Job(flow.column, flow.way.truck_seconds, sets_off, self._needed(flow)))
        self._share_fleet("trucks", list(self.problem.window.site.truck), jobs, self.outlook.truck_tiers)

    def _share_shuttles(self) -> None:
        rails, jobs = self.problem.travel.rails, []
        for flow in self.flows:
            if flow.way.by_rail:
                sets_off = flow.lot.ready_for(flow.run) - rails[flow.way.yard, flow.way.via].seconds // 2
                jobs.append(Job(flow.column, flow.way.shuttle_seconds, sets_off, self._needed(flow)))
        self._share_fleet("shuttles", list(self.problem.window.site.shuttle), jobs, self.outlook.shuttle_tiers)

    def _needed(self, flow: Flow) -> Instant:
        return flow.run.departure.departs - self.problem.cranes[flow.run.yard].seconds

    def _share_fleet(self, name: str, fleet: list[str], jobs: list[Job], tiers: Sequence[Tier]) -> None:
        if not jobs:
            return
        window, travel = self.problem.window, self.problem.travel
        last = max(job.deadline for job in jobs)
        spacing = max(_BUCKET, (last - window.start) // _MOST_BUCKETS)
        points = thinned([window.start, *range(last, window.start, -spacing)], spacing)
        free = {vehicle: now.free for vehicle in fleet if not (now := window.state.vehicles[vehicle]).cargo}

        def capacity(start: Instant, end: Instant) -> float:
            seconds = sum(free_seconds(travel.outages.get(v, ()), max(start, at), end) for v, at in free.items())
            return seconds * (self.outlook.truck_share(start, end) if name == "trucks" else 1)

        share_time(self.model, name, jobs, points, capacity, tiers)
