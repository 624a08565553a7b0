"""The paper has one flow for each task. Tasks whose boxes can go the same ways to the same trains share one here."""

from dataclasses import dataclass, field
from functools import cached_property

from models.calendar import Span
from models.planning.problem.groups import BoxGroup
from models.planning.problem.options import TrainOption
from models.planning.problem.prospects import Prospects
from models.state.state import Stage
from models.times import EPOCH, NEVER, Instant


@dataclass(eq=False)
class Commodity:
    name: str
    teu: int
    priority: float
    holds: tuple[Span, ...]
    yards: tuple[str, ...]
    """R6: where it may be unloaded."""
    trains: tuple[TrainOption, ...]
    """R6 and R9: those that it may board."""
    groups: list[BoxGroup] = field(default_factory=list)
    boxes: int = 0
    arrivals: dict[str, Instant] = field(default_factory=dict)
    """No box of it can be in a yard sooner."""
    starts_aboard: bool = False
    """Some of it is on a truck or shuttle, which may need the room whether or not the box has a train."""

    @cached_property
    def deadline(self) -> Instant:
        """After this, moving it gains nothing."""
        return NEVER if self.starts_aboard else max((train.departure.closes for train in self.trains), default=EPOCH)


def commodities_of(prospects: Prospects) -> list[Commodity]:
    """A box at rest that can catch no train is left out: it stays where it is (equation 19)."""
    state, options = prospects.window.state, [train.option for train in prospects.trains]
    hopeful = {group for train in prospects.trains for group in train.boarding}
    found: dict[object, Commodity] = {}
    for group in prospects.groups:
        if group.stage is not Stage.ABOARD and group not in hopeful:
            continue
        journey = group.journey
        trains = tuple(
            train
            for train in (() if group.is_cancelled else options)
            if journey.may_board(train.departure, train.yard) and group.holds.is_open(*[train.departure.departs] * 2)
        )
        terms = (
            group.teu,
            journey.priority,
            group.holds.closed,
            tuple(filter(journey.may_stop_in, state.site.yards)),
            trains,
        )
        commodity = found.setdefault(terms, Commodity(state.boxes[group.boxes[0]].task + f"~{len(found)}", *terms))
        commodity.groups.append(group)
        commodity.boxes += len(group.boxes)
        commodity.starts_aboard |= group.at in state.vehicles
        for yard, at in prospects.times[group].items():
            commodity.arrivals[yard] = min(commodity.arrivals.get(yard, NEVER), at)
    return list(found.values())
