"""A problem as the kernel's tables, and the numbers by which the kernel knows its things."""

import math
from array import array
from collections.abc import Collection
from dataclasses import fields
from typing import NamedTuple

from models.planning.problem.groups import BoxGroup
from models.planning.problem.itineraries import Itinerary, Leg, Mode
from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Choice, Problem
from models.planning.routing import tables as kernel
from models.planning.routing.tables import FREE_STOP, NONE, PER_MILLE, Choices, Column, Tables
from models.planning.schedule.port_tables import PortTables, append_row
from models.planning.score import preference

_MODES = {
    Mode.TRUCK: kernel.TRUCK,
    Mode.SHUTTLE: kernel.SHUTTLE,
    Mode.LIFT_OFF: kernel.LIFT_OFF,
    Mode.LIFT_ON: kernel.LIFT_ON,
}
_MOST_LEGS = 5
_JOURNAL_ROOM = 1 << 16
_WRITES_A_BOX, _WRITES_A_STOP = 400, 32
"""More than the kernel writes between two looks at its journal's room: for a box of one stop, and for any stop."""
_EXPONENTIAL = [round(-PER_MILLE * math.log((n + 0.5) / 1024)) for n in range(1024)]
# Each step of the goal is worth so many times the one below it, for one TEU.
_LATE, _DELIVERED, _OFF_ARRIVAL = 8, 256, 8


def filled(rows: int, value: int = 0) -> Column:
    return array("q", [value]) * rows


class Row(NamedTuple):
    """A choice, as a row of `Choices`."""

    itinerary: int
    train: int
    ready: int
    deadline: int
    prize: int
    cost: int
    haste: int


class Layout:
    """`tables` is the empty schedule. Every schedule of the problem shares what never changes in it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.tables = problem, Tables(start=problem.window.start)
        self.port = PortTables(problem, self.tables)
        self.itineraries: list[Itinerary] = []
        self.train_number = {train: number for number, train in enumerate(problem.trains)}
        self.boxes = [box for group in problem.groups for box in group.boxes]
        self.box_number = {box: number for number, box in enumerate(self.boxes)}
        self.group_of = [group for group in problem.groups for _ in group.boxes]
        self.group_number = {group: number for number, group in enumerate(problem.groups)}
        longest = max(
            path.seconds
            for way in (problem.itineraries.roads, problem.itineraries.rails)
            for path in way.paths.values()
        )
        self._unit = max(
            8 * longest + 4 * max(problem.itineraries.handling.values()), 4 * round(problem.params.last_chance), 1
        )
        """The least prize. It outweighs the work and the tie-breaks of any one box."""
        self.teu_prize = _DELIVERED * self._unit
        self._top_prize = round(self.teu_prize * problem.top_priority)
        full = {group: self.prize(group, is_sent=True) for group in problem.groups}
        self.full_prizes = [full[group] for group in self.group_of]
        self.other_prizes = sum(self.prize(g, is_sent=True, is_late=True) * len(g.boxes) for g in problem.groups)
        """What all the boxes would win if each were sent late."""
        self.aboard_vehicles = [box for box, group in enumerate(self.group_of) if group.at in self.port.vehicle_number]
        self._itinerary_number: dict[Itinerary, int] = {}
        self._rows: dict[TrainOption | None, list[tuple[int, Row]]] = {}
        self.tables.itinerary.first.append(0)
        self._add_groups()
        self._add_trains()
        self._add_boxes()
        self._add_tuning()

    def choices(self, trains: Collection[TrainOption]) -> tuple[Choices, list[Row]]:
        """For each group, its choices while these trains run: the least prize first, and then the soonest train."""
        of_group: list[list[Row]] = [[] for _ in self.problem.groups]
        for train in (None, *(train for train in self.problem.trains if train in trains)):
            for group, row in self._rows_for(train):
                of_group[group].append(row)
        table, rows = Choices(), list[Row]()
        for own in of_group:
            table.first.append(len(rows))
            rows += sorted(own, key=lambda row: row.prize) if len(own) > 1 else own
        table.first.append(len(rows))
        for name, cells in zip(Row._fields, zip(*rows, strict=True), strict=bool(rows)):
            setattr(table, name, array("q", cells))
        return table, rows

    def number_of(self, itinerary: Itinerary) -> int:
        if itinerary not in self._itinerary_number:
            self._itinerary_number[itinerary] = len(self.itineraries)
            self.itineraries.append(itinerary)
            table, places, legs = self.tables.itinerary, self.port.place_number, timed_legs(itinerary)
            for number, leg in enumerate(legs):
                after = sum(later.seconds for later in legs[number + 1 :])
                append_row(
                    table,
                    mode=_MODES[leg.mode],
                    source=places[leg.source],
                    target=places[leg.target],
                    seconds_after=after,
                )
            append_row(
                table, first=len(table.mode), seconds=round(itinerary.working_seconds), by_rail=itinerary.by_rail
            )
        return self._itinerary_number[itinerary]

    def prize(self, group: BoxGroup, *, is_sent: bool, is_late: bool = False) -> int:
        """The contract's goal for one box, as one number."""
        journey, prize = group.journey, 0
        if group.at not in self.problem.window.site.terminal:
            prize += _OFF_ARRIVAL * self._top_prize * group.teu
        if is_sent and not group.is_cancelled:
            is_rescued = group.is_on_an_arrival or not group.is_at_origin
            prize += self._unit * group.teu * (is_rescued + _LATE * journey.may_be_late)
            prize += 0 if is_late else round(self.teu_prize * journey.worth)
        return prize

    def _rows_for(self, train: TrainOption | None) -> list[tuple[int, Row]]:
        if train not in self._rows:
            problem = self.problem
            found = (
                problem.riders(train)
                if train
                else {g: problem.off_its_carrier(g) + problem.to_its_terminal(g) for g in problem.groups}
            )
            self._rows[train] = [
                (self.group_number[group], self._row(group, choice))
                for group, choices in found.items()
                for choice in choices
            ]
        return self._rows[train]

    def _row(self, group: BoxGroup, choice: Choice) -> Row:
        problem, (itinerary, option) = self.problem, choice
        params, number = problem.params, self.number_of(itinerary)
        if option is None:
            hurry = round(PER_MILLE * params.late_delay_weight)
            return Row(number, NONE, group.ready, problem.end, self.prize(group, is_sent=False), 0, hurry)
        departs = option.train.departure.departs if option.train else None
        cost = -group.teu * preference(problem.window, params, group.journey.due, departs)
        haste = params.delay_weight
        if option.is_late:
            cost += params.late_delay_weight * (departs - problem.window.start) if departs else 0
            haste += 0 if departs else params.late_delay_weight
        if group.is_cancelled:
            cost = self._unit  # It goes on to its destination only if it can reach no yard.
        return Row(
            itinerary=number,
            train=self.train_number[option.train] if option.train else NONE,
            ready=problem.first_move(itinerary, option.ready),
            deadline=min(option.deadline, problem.end),
            prize=self.prize(group, is_sent=True, is_late=option.is_late),
            cost=round(cost),
            haste=round(PER_MILLE * haste),
        )

    def _add_groups(self) -> None:
        problem, table = self.problem, self.tables.group
        kinds, arrivals = problem.itineraries.kinds, problem.window.arrivals
        table.kinds = len(kinds)
        for group in problem.groups:
            load, carriers = group.journey.load, set(map(id, problem.ways(group).carriers))
            table.may_ride.extend([id(kind) in carriers for kind in kinds])
            table.teu.append(load.teu)
            table.kg.append(load.kg)
            table.long_boxes.append(load.long_boxes)
            table.aboard.append(self.port.vehicle_number.get(group.at, NONE))
            table.is_held.append(bool(group.holds.closed))
            table.off_from.append(group.ready)
            table.off_by.append(arrivals[group.at].leaves if group.is_on_an_arrival else 0)
        table.may_overstay = filled(len(problem.groups))

    def _add_trains(self) -> None:
        table = self.tables.train
        table.count = len(self.problem.trains)
        for train in self.problem.trains:
            most, load = train.departure.limits.load, train.load
            append_row(table, opens=train.opens, minimum=train.departure.minimum, runs=0)
            append_row(table, shortfall_price=self._top_prize * (4 if train.is_promised else 1))
            append_row(table, most_teu=most.teu, most_kg=most.kg, most_long_boxes=most.long_boxes)
            append_row(table, teu=load.teu, kg=load.kg, long_boxes=load.long_boxes)

    def _add_boxes(self) -> None:
        tables, count = self.tables, len(self.boxes)
        site = self.problem.window.site
        most_legs = _MOST_LEGS if site.shuttles else _MOST_LEGS - 2
        tables.box.count, tables.box.most_legs = count, most_legs
        tables.box.group.extend(map(self.group_number.__getitem__, self.group_of))
        _lengthen(tables.box, count, itinerary=NONE, train=NONE, waiting_at=NONE)
        _lengthen(tables.leg, count * most_legs)
        _lengthen(tables.handling, 2 * count * most_legs)
        in_use, rows = len(tables.stop.kind), len(tables.stop.kind) + 2 * count * (most_legs - 2) + 1
        tables.stop.next.extend(range(in_use + 1, rows + 1))
        _lengthen(tables.stop, rows, first_handling=NONE)
        tables.sums = filled(FREE_STOP + 1)
        tables.sums[FREE_STOP] = in_use
        tables.orders.boxes, tables.orders.choice = filled(count), filled(count, NONE)
        tables.orders.vehicle, tables.orders.start = filled(count * most_legs), filled(2 * count * most_legs)

    def _add_tuning(self) -> None:
        params, tuning = self.problem.params, self.tables.tuning
        for name in ("routes", "stops", "mates", "waiting", "vehicles", "choices", "passed"):
            setattr(tuning, f"most_{name}", getattr(params, f"most_{name}"))
        tuning.blink, tuning.push = round(PER_MILLE * params.blink), round(PER_MILLE * params.push_weight)
        tuning.noise, tuning.trip_limit, tuning.exponential = params.noise, params.trip_limit, array("q", _EXPONENTIAL)

    def new_scratch(self) -> kernel.Scratch:
        """Each thread needs its own."""
        boxes, stops, vehicles = len(self.boxes), len(self.tables.stop.kind), len(self.port.vehicles)
        laden = self.problem.window.state.vehicles
        most_aboard = max(
            (vehicle.capacity_teu + len(laden[vehicle.id].cargo) for vehicle in self.port.vehicles), default=0
        )
        entries = _JOURNAL_ROOM + _WRITES_A_BOX * (min(boxes, most_aboard) + _MOST_LEGS) + _WRITES_A_STOP * stops
        scratch = kernel.Scratch(journal_room=_JOURNAL_ROOM, most_found=self.problem.params.most_places)
        scratch.cells, scratch.addresses, scratch.values = filled(kernel.HASTE + 1), filled(entries), filled(entries)
        scratch.dirty, scratch.near, scratch.vehicle_turn = filled(2 * stops), filled(vehicles), filled(vehicles)
        scratch.removed, scratch.keys, scratch.box_turn = filled(boxes), filled(boxes), filled(boxes)
        scratch.found_cost, scratch.found_load, scratch.found_unload = (filled(scratch.most_found) for _ in range(3))
        return scratch


def timed_legs(itinerary: Itinerary) -> tuple[Leg, ...]:
    """Those that the kernel times. A transfer needs no vehicle or crane, and only makes its box ready later."""
    return itinerary.legs[itinerary.legs[0].mode is Mode.TRANSFER :]


def _lengthen(table: object, rows: int, **values: int) -> None:
    for member in fields(table):  # type: ignore[arg-type]
        if isinstance(cells := getattr(table, member.name), array):
            cells.extend(filled(rows - len(cells), values.get(member.name, 0)))
