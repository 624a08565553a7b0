"""Boxes that no rule and no goal can tell apart are counted together."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

from models.calendar import Calendar
from models.planning.window import Window
from models.state.journey import Journey, journey_of
from models.state.state import Box, Stage
from models.times import HOUR, Instant

_NEAR_SECONDS = 2 * HOUR


@dataclass(frozen=True, eq=False, slots=True)
class BoxGroup:
    """Equal boxes in one place, free from `ready`, which is never before the window's start."""

    journey: Journey
    stage: Stage
    at: str
    """A terminal, or the vehicle, train or arrival that they are aboard."""
    ready: Instant
    is_at_origin: bool
    is_cancelled: bool
    holds: Calendar
    boxes: tuple[str, ...]

    @property
    def teu(self) -> int:
        """Of one box."""
        return self.journey.load.teu

    @property
    def is_on_an_arrival(self) -> bool:
        return self.stage is Stage.ABOARD and self.is_at_origin


def groups_of(window: Window) -> list[BoxGroup]:
    """The boxes that are wanted and released within the horizon, and all that are aboard. The most urgent first."""
    state = window.state
    cargoes = [*(vehicle.cargo for vehicle in state.vehicles.values()), *(t.cargo for t in state.trains.values())]
    aboard = (state.boxes[name] for cargo in cargoes for name in cargo if name in state.boxes)
    boxes = {box.id: box for box in (*window.boxes, *aboard) if box.stage is not Stage.GONE}
    by_task: dict[Hashable, list[Box]] = defaultdict(list)
    for box in boxes.values():
        if box.ready <= window.horizon_end or not box.is_at_origin:
            by_task[box.task, box.origin, box.size, box.stage, box.at, max(box.ready, window.start)].append(box)
    found = sorted((_group(window, alike) for alike in by_task.values()), key=lambda g: (g.journey.due, g.ready))
    return merged_by(found, lambda group: (group.journey, group.ready, group.is_cancelled))


def _group(window: Window, boxes: list[Box]) -> BoxGroup:
    state, box = window.state, boxes[0]
    ready = max(box.ready, window.start, window.arrivals[box.at].arrives if box.is_aboard_its_arrival else 0)
    return BoxGroup(
        journey=journey_of(state, box),
        stage=box.stage,
        at=box.at,
        ready=ready,
        is_at_origin=box.is_at_origin,
        is_cancelled=state.task_of(box).cancelled,
        holds=Calendar(tuple(span for span in state.disruptions.holds.get(box.task, ()) if span[1] > ready)),
        boxes=tuple(box.id for box in sorted(boxes, key=lambda box: box.number)),
    )


def merged_by(groups: Iterable[BoxGroup], key: Callable[[BoxGroup], Hashable]) -> list[BoxGroup]:
    """Groups in one place, under the same holds, whose keys are equal, as one.

    It is ready when the last of them is, due when the first is, and of their mean weight.
    """
    members: dict[Hashable, list[BoxGroup]] = defaultdict(list)
    for group in groups:
        members[group.stage, group.at, group.is_at_origin, group.holds, key(group)].append(group)
    return [alike[0] if len(alike) == 1 else _as_one(alike) for alike in members.values()]


def _as_one(groups: list[BoxGroup]) -> BoxGroup:
    first, boxes = groups[0], tuple(box for group in groups for box in group.boxes)
    load = replace(first.journey.load, kg=sum(g.journey.load.kg * len(g.boxes) for g in groups) // len(boxes))
    journey = replace(first.journey, due=min(group.journey.due for group in groups), load=load)
    return replace(first, journey=journey, ready=max(group.ready for group in groups), boxes=boxes)


def blurred(window: Window, at: Instant, blur: float) -> int:
    """A number that nearby times share: few now, and more the further off they are."""
    return math.ceil(math.log1p(max(at - window.start, 0) / _NEAR_SECONDS) / blur) if blur else at
