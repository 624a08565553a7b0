"""Assign boxes to trains and itineraries, within the trains' limits and the time that cranes and vehicles have."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from models.planning.assign.flows import Flow, Flows
from models.planning.assign.penalties import Penalties
from models.planning.assign.workload import Job, Tier, share_time, thinned
from models.planning.problem.groups import BoxGroup
from models.planning.problem.itineraries import Mode
from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Assignment, Problem
from models.planning.problem.train_limits import require_train_load, require_train_rules
from models.solvers.model import ZERO, Model
from models.times import Instant

Columns = list[tuple[int, Flow]]


class AssignmentModel:
    """Maximise sum(worth * boxes), less tie-breaks and penalties. `runs` is binary, and `boxes` continuous."""

    def __init__(
        self,
        problem: Problem,
        flows: Flows,
        trains: Collection[TrainOption],
        penalties: Penalties,
        kept: Mapping[str, TrainOption],
    ) -> None:
        """Only `trains` may leave. `kept` is each box's train in the plan in hand."""
        self.problem, self.penalties, self.model = problem, penalties, Model("assignment")
        promise = sum(group.journey.worth * len(group.boxes) for group in problem.groups) * 2 + 1
        self.runs = {
            t: self.model.add_column(f"run:{t}", upper=1, gain=promise * t.is_promised, integer=True) for t in trains
        }
        self.onto = {train: [self._column(flow, kept) for flow in flows.onto(train)] for train in trains}
        self.columns = [
            *(self._column(flow, kept) for flow in flows.to_terminals),
            *(c for own in self.onto.values() for c in own),
        ]
        self.worth = {column: flow.group.journey.worth for column, flow in self.columns if not flow.option.is_late}
        self.counts = count_trains(self)
        send_each_box_once(self)
        load_within_limits(self)
        lift_late_boxes_in_time(self)
        require_train_rules(self.model, problem.window, self.runs)
        share_cranes(self)
        share_fleet(self, Mode.TRUCK, penalties.truck_tiers, penalties.truck_ratio)
        share_fleet(self, Mode.SHUTTLE, penalties.shuttle_tiers, 1)

    def trains(self, values: Sequence[float]) -> list[TrainOption]:
        return [train for train, column in self.runs.items() if values[column] > 0.5 or train.is_promised]

    def delivered(self, values: Sequence[float]) -> float:
        return sum(values[column] * worth for column, worth in self.worth.items())

    def assignments(self, values: Sequence[float], kept: Mapping[str, TrainOption]) -> list[Assignment]:
        """Whole boxes for the flows. The largest remainders round up, and boxes keep their trains if they can."""
        used = [(values[column], flow) for column, flow in self.columns if values[column] > ZERO]
        counts = [int(value + ZERO) for value, _ in used]
        left = {flow.group: list(flow.group.boxes) for _, flow in used}
        spare = Counter({group: len(boxes) for group, boxes in left.items()})
        room = Counter({train: train.room.teu for train in self.runs})
        for count, (_, flow) in zip(counts, used, strict=True):
            spare[flow.group] -= count
            room[flow.option.train] -= count * flow.group.teu  # type: ignore[index]
        for index in sorted(range(len(used)), key=lambda n: (-used[n][1].group.teu, counts[n] - used[n][0])):
            value, (group, _, option, *_) = used[index]
            if value - counts[index] > ZERO and spare[group] and (not option.train or room[option.train] >= group.teu):
                counts[index], spare[group] = counts[index] + 1, spare[group] - 1
                room[option.train] -= group.teu  # type: ignore[index]
        taken: list[list[str]] = [[] for _ in used]
        for keeps in (True, False):
            for boxes, count, (_, flow) in zip(taken, counts, used, strict=True):
                boxes += [box for box in left[flow.group] if not keeps or kept.get(box) is flow.option.train][
                    : count - len(boxes)
                ]
                left[flow.group] = [box for box in left[flow.group] if box not in boxes]
        return [
            Assignment(tuple(boxes), flow.itinerary, flow.option.train)
            for boxes, (_, flow) in zip(taken, used, strict=True)
        ]

    def _column(self, flow: Flow, kept: Mapping[str, TrainOption]) -> tuple[int, Flow]:
        group, option, penalties = flow.group, flow.option, self.penalties
        is_kept = option.train is not None and kept.get(group.boxes[0]) is option.train
        gain = flow.worth + penalties.tie_breaks * (flow.preference + penalties.params.as_drafted * group.teu * is_kept)
        gain -= group.teu * penalties.risk(flow.itinerary, option.deadline - flow.arrives)
        name = f"boxes:{group.boxes[0]}:{option.train or option.place}:{'rail' if flow.itinerary.by_rail else 'road'}"
        return self.model.add_column(name, upper=len(group.boxes), gain=gain), flow


def count_trains(it: AssignmentModel) -> dict[int, str]:
    """Columns for the trains to each destination, and to each from each yard, with that destination.

    The relaxation dodges a minimum load with parts of trains. Where many slots are alike, fixing one only moves its
    part to the next; fixing how many run does not.
    """
    runs: dict[tuple[str, str], list[int]] = defaultdict(list)
    for train, run in it.runs.items():
        for yard in ("", f",from {train.yard}"):
            runs[train.departure.destination, yard].append(run)
    counts = {}
    for (destination, yard), own in runs.items():
        if len(own) > 1 and not (yard and own == runs[destination, ""]):
            name = destination + yard
            count = it.model.add_column(f"trains[{name}]", upper=len(own), integer=True)
            counts[count] = destination
            it.model.add_row(f"count[{name}]", [*((run, 1) for run in own), (count, -1)], lower=0, upper=0)
    return counts


def send_each_box_once(it: AssignmentModel) -> None:
    """R1: for each group, sum(boxes) <= its boxes."""
    terms: dict[BoxGroup, list[tuple[int, float]]] = defaultdict(list)
    for column, flow in it.columns:
        terms[flow.group].append((column, 1))
    for group, own in terms.items():
        if len(own) > 1:
            it.model.add_row(f"supply:{group.boxes[0]}", own, upper=len(group.boxes))


def load_within_limits(it: AssignmentModel) -> None:
    """R2, R8 and R13: a train that runs is loaded from its minimum to its limits, and any other not at all."""
    for train, run in it.runs.items():
        loads = [(column, flow.group.journey.load) for column, flow in it.onto[train]]
        require_train_load(it.model, train, run, loads, train.room, train.missing_teu)


def lift_late_boxes_in_time(it: AssignmentModel) -> None:
    """R5: of the boxes that come after a given time, sum(boxes) <= the lifts that are left * runs."""
    for train, run in it.runs.items():
        cranes, seconds = (
            Counter(it.problem.calendars.cranes(train.yard)),
            it.problem.itineraries.lifting.get(train.yard, 1),
        )
        lifts_from = {
            at: sum(n * crane.turns(at, train.departure.closes, seconds) for crane, n in cranes.items())
            for at in {max(flow.arrives, train.opens) for _, flow in it.onto[train]}
        }
        late: dict[int, Columns] = defaultdict(list)
        for column, flow in it.onto[train]:
            late[lifts_from[max(flow.arrives, train.opens)]].append((column, flow))
        later: Columns = []
        for lifts in (lifts for lifts in sorted(late) if lifts < train.room.teu):
            later += late[lifts]
            if lifts < sum(len(group.boxes) for group in {flow.group for _, flow in later}):
                it.model.add_row(
                    f"late:{train}:{lifts}", [*((column, 1) for column, _ in later), (run, -lifts)], upper=0
                )


def share_cranes(it: AssignmentModel) -> None:
    """R5 and R14: the trains that stand in a yard together share its cranes, once the arrivals have had theirs."""
    problem = it.problem
    aboard = Counter(group.at for group in problem.groups if group.is_on_an_arrival for _ in group.boxes)
    for yard, seconds in problem.itineraries.lifting.items():
        here = [train for train in it.runs if train.yard == yard and it.onto[train]]
        arrivals = [a for a in problem.window.arrivals.values() if a.yard == yard and aboard[a.id]]
        stays = [*(train.stay for train in here), *((arrival.arrives, arrival.leaves) for arrival in arrivals)]
        crowded = [t for t in here if sum(begins < t.departure.closes and t.opens < ends for begins, ends in stays) > 1]
        if not crowded:
            continue
        jobs = [Job(c, seconds, max(f.arrives, t.opens), t.departure.closes) for t in crowded for c, f in it.onto[t]]
        for arrival in arrivals:
            lifts = it.model.add_column(
                f"unloaded:{arrival.id}", upper=aboard[arrival.id], gain=4 * problem.top_priority
            )
            jobs.append(Job(lifts, seconds, max(arrival.arrives, problem.window.start), arrival.leaves))
        points = (
            thinned((at for job in jobs[len(jobs) - len(arrivals) :] for at in (job.release, job.deadline)), 0)
            if arrivals
            else []
        )
        points = thinned(
            [*points, *(at for t in crowded for at in (t.opens, t.departure.closes))], problem.params.bucket // 2
        )
        share_time(it.model, f"cranes:{yard}", jobs, points, partial(problem.calendars.crane_seconds, yard))


def share_fleet(it: AssignmentModel, mode: Mode, tiers: Sequence[Tier], ratio: float) -> None:
    """R2 and R11: each box takes its share of a round trip, and the shares fit in the fleet's time on duty."""
    problem, window, jobs = it.problem, it.problem.window, []
    for column, flow in it.columns:
        way, option = flow.itinerary, flow.option
        if seconds := way.truck_seconds if mode is Mode.TRUCK else way.shuttle_seconds:
            # A vehicle may come for the box before it is ready.
            jobs.append(Job(column, seconds * ratio, option.ready - way.seconds // 3, option.deadline))
    if not jobs:
        return
    last = max(job.deadline for job in jobs)
    spacing = max(problem.params.bucket, (last - window.start) // problem.params.most_buckets)
    points = thinned([window.start, window.start + 1, *range(last, window.start, -spacing)], spacing)
    fleet = window.site.truck if mode is Mode.TRUCK else window.site.shuttle
    on_duty = Counter(
        (problem.calendars.working(name), max(window.state.vehicles[name].free, window.start)) for name in fleet
    )

    def capacity(start: Instant, end: Instant) -> float:
        return sum(count * calendar.open_seconds(max(start, free), end) for (calendar, free), count in on_duty.items())

    share_time(it.model, f"{mode}s", jobs, points, capacity, tiers)
