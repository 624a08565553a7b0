"""What a study measures of a run, read off its published moves."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from models.demand import Task, box_id, teu_of
from models.moves import Move, standing
from models.port.site import Site
from models.port.tables import Table
from models.times import HOUR, Instant


class TrainLoad(Table):
    train: str
    yard: str
    departs: Instant
    teu: int
    capacity_teu: int


class Handling(Table):
    """How many boxes a yard handled, in each way."""

    train_lifts: int = 0
    shuttle_lifts: int = 0
    truck_drop_offs: int = 0
    quay_transfers: int = 0

    @property
    def lifts(self) -> int:
        """The work of the rail cranes."""
        return self.train_lifts + self.shuttle_lifts

    @property
    def total(self) -> int:
        return self.lifts + self.truck_drop_offs + self.quay_transfers


class Figures(Table):
    demand_teu: int
    delivered_teu: int
    stranded_teu: int
    trains: tuple[TrainLoad, ...]
    handling: dict[str, Handling]
    truck_hours: float
    seconds: float
    fallback_steps: int
    late_teu: int = 0
    left_aboard_teu: int = 0

    @property
    def loading_rate(self) -> float | None:
        return fmean(train.teu / train.capacity_teu for train in self.trains) if self.trains else None


def figures_of(
    site: Site,
    tasks: Sequence[Task],
    published: Sequence[Move],
    verdict: Mapping[str, Any],
    summary: Mapping[str, Any],
) -> Figures:
    """`verdict` is from `verify`, and `summary` from `simulate`."""
    moves, steps = standing(published), summary["steps"] + summary["replans"]
    teu = {box_id(task, number + 1): teu_of(task.size) for task in tasks for number in range(task.boxes)}
    return Figures(
        demand_teu=verdict["demand_teu"],
        delivered_teu=verdict["delivered_teu"],
        stranded_teu=verdict["stranded_teu"],
        late_teu=verdict["late_teu"],
        left_aboard_teu=summary["left_aboard_teu"],
        trains=tuple(_train_load(site, move, teu) for move in moves if move.action == "depart"),
        handling=_handling(site, moves),
        truck_hours=sum(move.end - move.start for move in moves if move.carrier in site.truck) / HOUR,
        seconds=sum(step["seconds"] for step in steps),
        fallback_steps=sum(step["outcome"] == "fallback" for step in steps),
    )


def _train_load(site: Site, departure: Move, teu: Mapping[str, int]) -> TrainLoad:
    return TrainLoad(
        train=departure.resource,
        yard=departure.source,
        departs=departure.start,
        teu=sum(teu[box] for box in departure.boxes),
        capacity_teu=site.slot[departure.resource.rpartition("@")[0]].capacity_teu,
    )


def _handling(site: Site, moves: Sequence[Move]) -> dict[str, Handling]:
    counts: dict[str, Counter[str]] = {yard: Counter() for yard in site.yards}
    for move in moves:
        if move.source in counts and (way := _way_of_handling(site, move)):
            counts[move.source][way] += len(move.boxes)
    return {yard: Handling(**count) for yard, count in counts.items()}


def _way_of_handling(site: Site, move: Move) -> str | None:
    if move.resource in site.crane_yard:
        return "shuttle_lifts" if move.vehicle in site.shuttle else "train_lifts"
    return {"unload": "truck_drop_offs", "transfer": "quay_transfers"}.get(move.action)
