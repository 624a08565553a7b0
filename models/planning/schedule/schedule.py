"""A schedule in the making: the trains that run, and the vehicle, crane and time of each leg."""

from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import fields, replace
from typing import NamedTuple, TypeVar

from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Assignment
from models.planning.routing import commands
from models.planning.routing.tables import COST, LIFT_OFF, NONE, PRIZE, TRUCK, UNLOAD, WAITING, Tables
from models.planning.schedule.layout import Layout, Row
from models.planning.schedule.runner import Runner
from models.times import Instant

Table = TypeVar("Table")


class Rank(NamedTuple):
    """Orders schedules as `Score` orders their plans. The prize is the goal, and the rest is tie-breaks."""

    prize: int
    less_cost: int


class Schedule:
    """Everything in it can be carried out. Only the trains' minimum loads may be unmet."""

    def __init__(self, layout: Layout, runner: Runner) -> None:
        self.layout, self.runner, self.problem = layout, runner, layout.problem
        self.tables = _copied(layout.tables)
        self.trains: list[TrainOption] = []
        self._rows: list[Row] = []
        self.run(commands.BEGIN)

    def copy(self) -> "Schedule":
        twin = copy(self)
        twin.tables = _copied(self.tables)
        return twin

    @property
    def rank(self) -> Rank:
        return Rank(self.tables.sums[PRIZE], -self.tables.sums[COST])

    @property
    def waiting(self) -> list[int]:
        """The boxes that could do better with the trains that run: by priority, and then the most urgent first."""
        waiting = self.tables.box.waiting[: self.tables.sums[WAITING]]
        return sorted(waiting, key=lambda box: (-self.layout.group_of[box].journey.priority, box))

    @property
    def has_room_for_more(self) -> bool:
        """Some waiting box lacks only a vehicle or a crane, and not a place on a train."""
        room = {self.layout.train_number[t]: t.departure.limits.load.teu - self.teu_on(t) for t in self.trains}
        return any(
            row.prize > self.tables.box.prize[box]
            and (row.train == NONE or room[row.train] >= self.layout.group_of[box].teu)
            for box in self.waiting
            for _, row in self.choices_of(box)
        )

    @property
    def vehicle_legs(self) -> int:
        box, modes = self.tables.box, self.tables.leg.mode
        return sum(modes[n * box.most_legs + leg] < LIFT_OFF for n, legs in enumerate(box.legs) for leg in range(legs))

    def delivered(self) -> float:
        """The weighted TEU that it brings on time to their trains or terminals."""
        layout = self.layout
        prizes = zip(layout.group_of, layout.full_prizes, self.tables.box.prize, strict=True)
        return sum(group.journey.worth for group, full, prize in prizes if prize == full and not group.is_cancelled)

    def truck_ratio(self) -> float:
        """The time that the trucks work, over the boxes' shares of round trips."""
        ways, (seconds, _) = self.layout.itineraries, self._trucking()
        shares = sum(ways[number].truck_seconds for number in self.tables.box.itinerary if number != NONE)
        return seconds / shares if shares and seconds else 1

    def truck_utilisation(self) -> float:
        """The share of their time that the trucks work, until the last of them is done."""
        (seconds, ends), window = self._trucking(), self.problem.window
        return seconds / (len(window.site.truck) * (ends - window.start)) if ends > window.start else 1

    def _trucking(self) -> tuple[int, Instant]:
        """The seconds of all trucks' work, and when the last box is set down."""
        tables, stops, seconds, ends = self.tables, self.tables.stop, 0, 0
        for mode, stop in zip(tables.vehicle.mode, tables.vehicle.first_stop, strict=True):
            while mode == TRUCK and (following := stops.next[stop]) != NONE:
                seconds += tables.travel.seconds[stops.place[stop] * tables.travel.places + stops.place[following]]
                seconds, stop = seconds + stops.seconds[following], following
                ends = max(ends, stops.end[stop]) if stops.kind[stop] == UNLOAD else ends
        return seconds, ends

    def teu_on(self, train: TrainOption) -> int:
        return self.tables.train.teu[self.layout.train_number[train]]

    def train_of(self, box: int) -> TrainOption | None:
        number = self.tables.box.train[box]
        return None if number == NONE else self.problem.trains[number]

    @property
    def short_trains(self) -> list[TrainOption]:
        return [train for train in self.trains if self.teu_on(train) < train.departure.minimum]

    def run_trains(self, trains: Collection[TrainOption]) -> None:
        """These and no others. The boxes of a train that no longer runs wait."""
        running = {self.layout.train_number[train] for train in trains} | {NONE}
        self.remove([box for box, train in enumerate(self.tables.box.train) if train not in running])
        self.trains = [train for train in self.problem.trains if self.layout.train_number[train] in running]
        self.tables.choice, self._rows = self.layout.choices(set(trains))
        self.tables.train.runs = array("q", (number in running for number in range(len(self.problem.trains))))
        self.run(commands.RECOUNT)

    def drop_trains(self, dropped: Collection[TrainOption]) -> None:
        """Their boxes take other trains, where there is room."""
        self.run_trains([train for train in self.trains if train not in dropped])
        self.insert(self.waiting)

    def remove(self, boxes: Sequence[int]) -> None:
        """A box that is aboard a vehicle or an arrival still gets off it."""
        layout = self.layout
        aboard = [box for box in boxes if layout.group_of[box].at not in layout.port.place_number]
        if self.order(commands.REMOVE, sorted(set(boxes) - set(aboard))) or self._set_down(aboard):
            self._start_afresh()

    def insert(self, boxes: Sequence[int], choices: Mapping[int, int] | None = None) -> int:
        """In this order, each by its given choice or else by its best. Returns for how many that failed."""
        return self.order(commands.INSERT, boxes, choices)

    def follow(self, assignments: Iterable[Assignment]) -> None:
        """Give each box its assigned train and itinerary, as far as can be done. The most urgent go first."""
        layout, table, wanted = self.layout, self.tables.box, {}
        for boxes, itinerary, train in assignments:
            terms = layout.number_of(itinerary), layout.train_number[train] if train else NONE
            for box in map(layout.box_number.__getitem__, boxes):
                if (choice := self.choice_of(box, *terms)) is not None:
                    wanted[box] = choice
        rows = self._rows
        changed = [
            b for b, c in wanted.items() if (table.itinerary[b], table.train[b]) != (rows[c].itinerary, rows[c].train)
        ]
        self.remove([*changed, *(box for box, train in enumerate(table.train) if train != NONE and box not in wanted)])
        changed = [box for box in wanted if self.tables.box.prize[box] < rows[wanted[box]].prize]
        self.insert(sorted(changed, key=lambda box: (rows[wanted[box]].deadline, rows[wanted[box]].ready, box)), wanted)

    def choice_of(self, box: int, itinerary: int, train: int) -> int | None:
        """Of those with this itinerary and train, the one with the greatest prize."""
        first, rows, group = self.tables.choice.first, self._rows, self.tables.box.group[box]
        own = range(first[group + 1] - 1, first[group] - 1, -1)
        return next((n for n in own if rows[n].train == train and rows[n].itinerary == itinerary), None)

    def choices_of(self, box: int) -> Iterable[tuple[int, Row]]:
        first, group = self.tables.choice.first, self.tables.box.group[box]
        return enumerate(self._rows[first[group] : first[group + 1]], first[group])

    def order(self, command: int, boxes: Sequence[int], choices: Mapping[int, int] | None = None) -> int:
        orders = self.tables.orders
        for index, box in enumerate(boxes):
            orders.boxes[index], orders.choice[box] = box, choices.get(box, NONE) if choices else NONE
        return self.run(command, len(boxes)) if boxes else 0

    def run(self, command: int, count: int = 0) -> int:
        return self.runner.run(self.tables, command, count)

    def get_off(self, boxes: Sequence[int]) -> None:
        """Empty the laden vehicles, whatever it takes. One that cannot be emptied stays where it is."""
        tables, layout = self.tables, self.layout
        for may_overstay in (0, 1):
            boxes = [box for box in boxes if self.tables.box.itinerary[box] == NONE]
            for box in boxes:
                tables.group.may_overstay[tables.box.group[box]] = may_overstay
            self.insert(boxes)
        stuck = {layout.group_of[box].at for box in boxes if tables.box.itinerary[box] == NONE}
        for vehicle in map(layout.port.vehicle_number.__getitem__, sorted(stuck)):
            self.order(
                commands.REMOVE,
                [box for box in layout.aboard_vehicles if tables.group.aboard[tables.box.group[box]] == vehicle],
            )
            tables.vehicle.teu[vehicle] = 0
            self.run(commands.STAND_STILL, vehicle)

    def _set_down(self, boxes: Sequence[int]) -> int:
        """Take their trains from these boxes. Returns how many of them must keep one."""
        left = list(boxes)
        for attempt in range(len(self.layout.port.places)):
            parks = {box: [n for n, row in self.choices_of(box) if row.train == NONE] for box in left}
            tried = {box: choices[attempt] for box, choices in parks.items() if attempt < len(choices)}
            if not tried:
                break
            self.insert(list(tried), tried)
            left = [box for box in left if self.tables.box.train[box] != NONE]
        return len(left)

    def _start_afresh(self) -> None:
        """For the rare removal that fails: a route that is shorter can run into an outage."""
        self.tables = _copied(self.layout.tables)
        self.run(commands.BEGIN)
        self.tables.choice, self._rows = self.layout.choices(())
        self.run(commands.RECOUNT)
        self.get_off(self.layout.aboard_vehicles)
        self.run_trains(self.trains)


def _copied(tables: Tables) -> Tables:
    """What a search changes is its own, and the rest is shared."""
    return replace(
        tables,
        **{name: _with_own_columns(getattr(tables, name)) for name in ("train", "box", "leg", "handling", "stop")},
        vehicle=replace(tables.vehicle, teu=tables.vehicle.teu[:]),
        group=replace(tables.group, may_overstay=tables.group.may_overstay[:]),
        taken=tables.taken[:],
        sums=tables.sums[:],
    )


def _with_own_columns(table: Table) -> Table:
    twin = copy(table)
    for member in fields(table):  # type: ignore[arg-type]
        if isinstance(cells := getattr(table, member.name), array):
            setattr(twin, member.name, cells[:])
    return twin
