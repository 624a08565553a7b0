"""Putting the last draft back into a schedule, so that a search sets out from what the last step found."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from models.planning.problem.itineraries import Mode
from models.planning.routing import commands
from models.planning.routing.tables import LOAD, NONE, UNLOAD
from models.planning.schedule.layout import timed_legs
from models.planning.schedule.schedule import Schedule
from models.planning.window import Window
from models.times import NEVER, Instant


class TimedLeg(NamedTuple):
    """`loads` and `unloads` are when the carrier's stops begin."""

    mode: Mode
    target: str
    carrier: str
    loads: Instant
    unloads: Instant


class Draft:
    def __init__(self, window: Window) -> None:
        site = window.site
        self.trains = {(move.resource, move.source) for move in window.draft if move.action == "depart"}
        self._legs: dict[str, list[TimedLeg]] = defaultdict(list)
        stops: dict[str, tuple[str, Instant]] = {}
        loaded: dict[str, Instant] = {}
        for move in window.draft:
            carrier = move.carrier
            if carrier is None or move.kind != "crane":
                stops.pop(carrier or "", None)
                continue
            if carrier not in site.shuttle or stops.get(carrier, ("", 0))[0] != move.action:
                stops[carrier] = move.action, move.start
            _, start = stops[carrier]
            for box in move.boxes:
                if carrier not in site.vehicle:
                    if move.action == "load" or carrier in window.arrivals:
                        mode = Mode.LIFT_ON if move.action == "load" else Mode.LIFT_OFF
                        self._legs[box].append(TimedLeg(mode, move.source, carrier, start, start))
                elif move.action == "load":
                    loaded[box] = start
                else:
                    mode = Mode.TRUCK if carrier in site.truck else Mode.SHUTTLE
                    self._legs[box].append(TimedLeg(mode, move.source, carrier, loaded.pop(box, 0), start))

    def first_move(self, box: str) -> Instant:
        return self._legs[box][0].unloads if box in self._legs else NEVER

    def restore(self, schedule: Schedule, boxes: Sequence[int]) -> None:
        """Each of these boxes whose drafted way is still open to it takes that, on the same vehicles."""
        layout, orders, choices = schedule.layout, schedule.tables.orders, {}
        for box in boxes:
            legs = self._legs.get(layout.boxes[box])
            if legs and (choice := self._choice(schedule, box, legs)) is not None:
                choices[box] = choice
                for row, leg in enumerate(legs, box * schedule.tables.box.most_legs):
                    orders.vehicle[row] = layout.port.vehicle_number.get(leg.carrier, NONE)
                    orders.start[2 * row + LOAD], orders.start[2 * row + UNLOAD] = leg.loads, leg.unloads
        schedule.order(commands.RESTORE, sorted(choices, key=lambda box: self.first_move(layout.boxes[box])), choices)

    @staticmethod
    def _choice(schedule: Schedule, box: int, legs: list[TimedLeg]) -> int | None:
        layout, group = schedule.layout, schedule.layout.group_of[box]
        if group.at in layout.port.vehicle_number and legs[0].carrier != group.at:
            return None
        train, shape = (
            legs[-1].carrier if legs[-1].mode is Mode.LIFT_ON else None,
            [(leg.mode, leg.target) for leg in legs],
        )
        found = None
        for choice, row in schedule.choices_of(box):
            if (None if row.train == NONE else schedule.problem.trains[row.train].departure.id) != train:
                continue
            is_alike = [(leg.mode, leg.target) for leg in timed_legs(layout.itineraries[row.itinerary])] == shape
            if is_alike and legs[-1].unloads <= row.deadline:
                found = choice
        return found
