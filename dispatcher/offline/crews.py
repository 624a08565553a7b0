"""Simulated crews, who keep the order of their moves, take their own time over each, and report what they did."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from random import Random

from models.events import Event, EventKind
from models.history.tracking.durations import activity_of, stated_minutes
from models.history.tracking.order import Queue, turn_of
from models.moves import Move
from models.state.state import State
from models.times import DAY, EPOCH, MINUTE, NEVER, Instant

ROUND_SECONDS = 2 * MINUTE
"""How often crews read their orders and send their reports."""


@dataclass(frozen=True)
class Habits:
    """A move takes the site's minutes times `slowness` on average, with a standard deviation of `spread` of that."""

    spread: float = 0
    slowness: float = 1


class Crews:
    def __init__(self, habits: Habits, seed: int, start: Instant) -> None:
        self._habits, self._random, self._now = habits, Random(seed), start
        self._orders: dict[str, Move] = {}
        self._heard: set[str] = set()
        self._free: dict[Queue, Instant] = {}
        self._handlings: dict[str, list[Instant]] = defaultdict(list)
        self._aboard: dict[str | None, list[str]] = defaultdict(list)
        self._unsent: list[Event] = []

    def hear(self, moves: Iterable[Move]) -> None:
        for move in moves:
            if move.id in self._heard:
                continue
            self._heard.add(move.id)
            if move.is_an_order:
                self._orders[move.id] = move
            elif move.revokes:
                self._orders.pop(move.revokes, None)
            elif order := self._orders.get(move.retimes or ""):
                self._orders[order.id] = order._replace(start=move.start)

    def work_until(self, end: Instant, port: State) -> list[Event]:
        """Begin all that can begin before `end`, and return the reports until then. `port` gives the trains' times."""
        held: set[Queue] = set()
        for move in sorted((m for m in self._orders.values() if m.start < end), key=lambda m: m.start):
            turn = turn_of(port.site, move)
            start = self._soonest(move, turn.waits_for, port)
            if move.action == "depart":
                self._depart(move)
            elif start + _seconds(move, start, port) > _deadline(move, port):
                self._close(move, "move_failed", self._now)
                held.update(turn.holds)
            elif start < end and held.isdisjoint(turn.waits_for):
                self._make(move, start, turn.holds, port)
            else:
                held.update(turn.holds)
        due = sorted((report for report in self._unsent if report.announced <= end), key=lambda r: r.announced)
        self._now, self._unsent = end, [report for report in self._unsent if report.announced > end]
        return [replace(report, announced=end) for report in due]

    def _soonest(self, move: Move, queues: list[Queue], port: State) -> Instant:
        start = max(self._now, move.start, *(self._free.get(q, EPOCH) for q in (*queues, ("crane", move.resource))))
        lanes = port.site.terminal[move.source].truck_lanes if move.vehicle in port.site.truck else None
        if lanes and len(self._handlings[move.source]) >= lanes:
            start = max(start, self._handlings[move.source][-lanes])
        hours = port.site.hours.get(move.source) if move.kind == "crane" else None
        return hours.calendar(start, start + 8 * DAY).earliest(start, 1) if hours else start

    def _make(self, move: Move, start: Instant, queues: list[Queue], port: State) -> None:
        spread, factor = self._habits.spread, self._habits.slowness
        if spread:
            factor *= self._random.gammavariate(spread**-2, spread**2)
        end = min(start + round(_seconds(move, start, port) * factor), _deadline(move, port))
        for queue in [*queues, ("crane", move.resource)] if move.resource in port.site.crane_yard else queues:
            self._free[queue] = max(self._free.get(queue, EPOCH), end)
        if move.vehicle in port.site.truck:
            self._handlings[move.source] = sorted([*(t for t in self._handlings[move.source] if t > self._now), end])
        elif move.vehicle:
            others = [box for box in self._aboard[move.vehicle] if box not in move.boxes]
            self._aboard[move.vehicle] = [*others, *move.boxes] if move.action == "load" else others
        self._unsent.append(Event(f"{move.id} began", "move_started", move.id, start, announced=start))
        self._close(move, "move_done", end, start=start, end=end)

    def _depart(self, move: Move) -> None:
        if boxes := self._aboard.pop(move.resource, None):
            self._close(move, "move_done", move.start, move.start, move.start, tuple(boxes))
        else:
            self._close(move, "move_failed", move.start)

    def _close(
        self,
        move: Move,
        kind: EventKind,
        at: Instant,
        start: Instant = EPOCH,
        end: Instant = NEVER,
        boxes: tuple[str, ...] | None = None,
    ) -> None:
        del self._orders[move.id]
        self._unsent.append(Event(f"{move.id} ended", kind, move.id, start, end, at, boxes=boxes))


def _seconds(move: Move, start: Instant, port: State) -> int:
    activity = activity_of(port.site, move)
    return math.floor(stated_minutes(port.site, activity, start) * MINUTE) if activity and start < NEVER else 0


def _deadline(move: Move, port: State) -> Instant:
    return port.last_lift_end(move.vehicle, is_loading=move.action == "load") if move.vehicle else NEVER
