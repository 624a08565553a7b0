"""The rules with an unlimited fleet, as a small MILP: releases, fastest travel, access, slots, loads and cranes."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from models.load import KG_A_TONNE, Load
from models.planning.problem.groups import BoxGroup
from models.planning.problem.options import TrainOption
from models.planning.problem.prospects import Prospects, TrainProspect
from models.planning.problem.train_limits import require_train_load, require_train_rules
from models.solvers.balance import Balance
from models.solvers.model import Model


class _Cargo(NamedTuple):
    """All that matters of a box once it is in the yard that it leaves from. Its weight is rounded down to a tonne."""

    load: Load
    priority: float
    destination: str
    last_train: str
    needs: frozenset[str]
    booking: str | None


class Relaxation:
    def __init__(self, prospects: Prospects) -> None:
        self.prospects = prospects
        self.model = Model("bound")
        self.sent: dict[tuple[BoxGroup, str], int] = {}
        """For a group and a terminal, the column of its boxes that are delivered there, or lifted on a train there."""
        self.boarded: dict[TrainOption, list[tuple[int, int]]] = {}
        """For each option, the columns of the boxes lifted on it, each with the TEU of one."""
        self._stayed: dict[BoxGroup, int] = {}
        self._yard_stock: dict[tuple[_Cargo, str], Balance] = defaultdict(Balance)
        self._last_train = {group: t.option.departure.id for t in prospects.trains for group in t.boarding}
        runs = {train.option: self._add_train(train) for train in prospects.trains}
        require_train_rules(self.model, prospects.window, runs, cancelling_frees=True)
        for yard in dict.fromkeys(yard for _, yard in self.sent):
            self._require_crane_time(yard)
        for group in prospects.to_terminals:
            self.sent[group, group.journey.destination] = self.model.add_column(
                f"deliver:{group.boxes[0]}", gain=group.journey.worth
            )
        self._require_boxes_in_time()
        self._require_time_to_unload_arrivals()

    def _add_train(self, train: TrainProspect) -> int:
        model, option, yard = self.model, train.option, train.option.yard
        run = model.add_column(f"run:{option}", upper=1, integer=True)
        in_reach: dict[_Cargo, int] = defaultdict(int)
        for group in train.boarding:
            cargo = self._cargo(group)
            in_reach[cargo] += len(group.boxes)
            if (group, yard) not in self.sent:
                self.sent[group, yard] = sent = model.add_column(f"send:{group.boxes[0]}:{yard}")
                aboard_by = self.prospects.times[group][yard] + self.prospects.earliest.lifting[yard]
                self._yard_stock[cargo, yard].flow(aboard_by, sent)
        loads = []
        for number, (cargo, boxes) in enumerate(in_reach.items()):
            column = model.add_column(f"board:{option}:{number}", upper=boxes, gain=cargo.load.teu * cargo.priority)
            self._yard_stock[cargo, yard].flow(option.departure.closes, column, -1)
            loads.append((column, cargo.load))
        self.boarded[option] = [(column, load.teu) for column, load in loads]
        for group in train.staying:
            self._stayed[group] = model.add_column(f"stay:{group.boxes[0]}", gain=group.journey.worth)
            loads.append((self._stayed[group], group.journey.load))
        most = option.departure.limits.load
        require_train_load(model, option, run, loads, Load(train.teu, most.kg, most.long_boxes), train.minimum)
        if train.lifts < train.teu:
            model.add_row(
                f"lifts:{option}", [*((column, 1) for column, _ in self.boarded[option]), (run, -train.lifts)], upper=0
            )
        return run

    def _cargo(self, group: BoxGroup) -> _Cargo:
        journey = group.journey
        load = Load(journey.load.teu, journey.load.kg // KG_A_TONNE * KG_A_TONNE, journey.load.long_boxes)
        return _Cargo(
            load, journey.priority, journey.destination, self._last_train[group], journey.needs, journey.booking
        )

    def _require_boxes_in_time(self) -> None:
        """R1: a box is delivered once, and leaves on a train that it could be aboard by the cut-off."""
        uses: dict[BoxGroup, list[tuple[int, float]]] = defaultdict(list)
        for group, column in [*((group, sent) for (group, _), sent in self.sent.items()), *self._stayed.items()]:
            uses[group].append((column, 1))
        for group, terms in uses.items():
            self.model.add_row(f"once:{group.boxes[0]}", terms, upper=len(group.boxes))
        for number, ((_, yard), stock) in enumerate(self._yard_stock.items()):
            stock.require(self.model, f"in_time:{yard}:{number}", ends_empty=True, since=self.prospects.window.start)

    def _require_time_to_unload_arrivals(self) -> None:
        """R14: no more boxes come off an arrival than its yard's cranes can lift in its time."""
        window, unloaded = self.prospects.window, defaultdict(list)
        for (group, _), column in self.sent.items():
            if group.is_on_an_arrival:
                unloaded[window.arrivals[group.at]].append((column, 1))
        for arrival, terms in unloaded.items():
            most = self.prospects.lifts(arrival.yard, max(arrival.arrives, window.start), arrival.leaves)
            self.model.add_row(f"unloaded:{arrival.id}", terms, upper=most)

    def _require_crane_time(self, yard: str) -> None:
        """R5 and R7: a lift follows its box's arrival, in its train's loading period. It may be split over time."""
        prospects, start = self.prospects, self.prospects.window.start
        arrived = [(prospects.times[group][yard], sent) for (group, at), sent in self.sent.items() if at == yard]
        trains = [(option.departure, columns) for option, columns in self.boarded.items() if option.yard == yard]
        periods = [(max(train.opens, start), train.closes) for train, _ in trains]
        instants = sorted({at for at, _ in arrived} | {at for period in periods for at in period})
        in_yard, on_track, lifted = Balance(), Balance(), Balance()
        for at, sent in arrived:
            in_yard.flow(at, sent)
        for (opens, closes), (_, columns) in zip(periods, trains, strict=True):
            for column, _ in columns:
                on_track.flow(opens, column)
                lifted.flow(closes, column, -1)
        for begins, ends in pairwise(instants):
            if any(opens <= begins < closes for opens, closes in periods):
                most = prospects.calendars.crane_seconds(yard, begins, ends) / prospects.earliest.lifting[yard]
                lifts = self.model.add_column(f"lifts:{yard}@{begins - start}", upper=most)
                in_yard.flow(begins, lifts, -1)
                on_track.flow(begins, lifts, -1)
                lifted.flow(ends, lifts)
        for name, balance in (("arrived", in_yard), ("opened", on_track), ("lifted", lifted)):
            balance.require(self.model, f"{name}:{yard}", since=start)
