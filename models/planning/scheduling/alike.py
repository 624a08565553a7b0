"""Group the boxes that a plan need not tell apart.

A group is ready when its last box is, and due when its first is. Feeds with one container a row give every box times
of its own, so where groups are many, times are blurred: little now, and more the further off they are.
"""

import math
from bisect import bisect_right
from collections import defaultdict

from models.calendar import Span
from models.planning.window import Window
from models.state.state import Box, Stage
from models.times import HOUR, Instant

_FEW_ENOUGH = 600
_BLURS = (0, 0.05, 0.1, 0.2)
_NEAR_SECONDS = 2 * HOUR


def alike_boxes(window: Window) -> list[list[Box]]:
    """The boxes that can move within the horizon. Each group has its most urgent first."""
    state = window.state
    boxes = [box for box in window.boxes if box.stage is not Stage.ABOARD and box.ready < window.horizon_end]
    boxes.sort(key=lambda box: (state.task_of(box).due, box.task, box.number))
    for blur in _BLURS:
        groups = _grouped(window, boxes, blur)
        if len(groups) <= _FEW_ENOUGH:
            break
    return groups


def holds_on(window: Window, box: Box) -> tuple[Span, ...]:
    holds = window.state.disruptions.holds.get(box.task, ())
    return tuple(span for span in holds if span[1] > max(box.ready, window.start))


def _grouped(window: Window, boxes: list[Box], blur: float) -> list[list[Box]]:
    departures: dict[str, list[Instant]] = defaultdict(list)
    for departure in window.departures:
        departures[departure.destination].append(departure.departs)

    def blurred(at: Instant) -> int:
        return math.ceil(math.log1p((at - window.start) / _NEAR_SECONDS) / blur) if blur else at

    groups: dict[object, list[Box]] = defaultdict(list)
    for box in boxes:
        task = window.state.task_of(box)
        trains = departures[task.destination]
        in_time = bisect_right(trains, task.due)
        if in_time and trains[in_time - 1] > box.ready:
            place = box.stage, box.at, window.site.may_use.get(box.origin, ())
            times = blurred(max(box.ready, window.start)), blurred(trains[in_time - 1]), task.due // (6 * HOUR)
            terms = box.teu, task.destination, task.priority, task.train, holds_on(window, box)
            groups[place, times, terms].append(box)
    return list(groups.values())
