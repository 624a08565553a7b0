"""The rules with an unlimited fleet, as a small MILP: releases, fastest travel, access, slots, loads and cranes."""

from collections import defaultdict
from itertools import pairwise

from models.planning.bound.prospects import Chance, Prospects
from models.planning.train_rows import Placing, require_train_load, require_train_rules
from models.solvers.balance import Balance
from models.solvers.model import Model

Cargo = tuple[int, float, tuple[str, ...]]
"""TEU, priority and rides: all that matters of a box once it is in the yard that it leaves from."""


class Relaxation:
    def __init__(self, prospects: Prospects) -> None:
        self.prospects = prospects
        self.model = Model("bound")
        self.sent: dict[tuple[int, str], int] = {}
        """For a pool and a yard, the column of its boxes that are lifted on a train there."""
        self.boarded: dict[Placing, list[tuple[int, int]]] = {}
        """For each placing, the columns of the boxes lifted on it, each with the TEU of one."""
        self._stayed: dict[int, int] = {}
        self._yard_stock: dict[tuple[Cargo, str], Balance] = defaultdict(Balance)
        runs = {chance.placing: self._add_train(chance) for chance in prospects.chances}
        require_train_rules(self.model, prospects.window, runs, cancelling_frees=True)
        self._require_boxes_in_time()
        for yard in dict.fromkeys(yard for _, yard in self.sent):
            self._require_crane_time(yard)

    def _add_train(self, chance: Chance) -> int:
        model, pools = self.model, self.prospects.pools
        departure, yard = chance.placing
        name = f"{departure.id}:{yard}"
        run = model.add_column(f"run:{name}", upper=1, integer=True)
        in_reach: dict[Cargo, int] = defaultdict(int)
        for number in chance.boarding:
            kind = pools[number].kind
            cargo = kind.teu, kind.priority, kind.rides
            in_reach[cargo] += len(pools[number].boxes)
            if (number, yard) not in self.sent:
                self.sent[number, yard] = sent = model.add_column(f"send:{pools[number].boxes[0]}:{yard}")
                aboard_by = self.prospects.arrivals[number][yard] + self.prospects.reach.lift[yard]
                self._yard_stock[cargo, yard].flow(aboard_by, sent)
        boarded = self.boarded[chance.placing] = []
        for number, (cargo, boxes) in enumerate(in_reach.items()):
            teu, priority, _ = cargo
            column = model.add_column(f"board:{name}:{number}", upper=boxes, gain=teu * priority)
            self._yard_stock[cargo, yard].flow(departure.departs, column, -1)
            boarded.append((column, teu))
        load = list(boarded)
        for number in chance.staying:
            pool = pools[number]
            self._stayed[number] = model.add_column(f"stay:{pool.boxes[0]}", gain=pool.staying or 0)
            load.append((self._stayed[number], pool.kind.teu))
        require_train_load(model, chance.placing, run, load, chance.teu)
        if chance.lifts < chance.teu:
            model.add_row(f"lifts:{name}", [*((column, 1) for column, _ in boarded), (run, -chance.lifts)], upper=0)
        if chance.teu % 2 and (forties := [(column, 1) for column, teu in load if teu == 2]):
            model.add_row(f"whole_boxes:{name}", [*forties, (run, -(chance.teu // 2))], upper=0)
        return run

    def _require_boxes_in_time(self) -> None:
        """R1: a box leaves once, on a train that departs after it could be aboard."""
        uses: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for number, column in [*((number, sent) for (number, _), sent in self.sent.items()), *self._stayed.items()]:
            uses[number].append((column, 1))
        for number, terms in uses.items():
            boxes = self.prospects.pools[number].boxes
            self.model.add_row(f"once:{boxes[0]}", terms, upper=len(boxes))
        for number, ((_, yard), stock) in enumerate(self._yard_stock.items()):
            stock.require(self.model, f"in_time:{yard}:{number}", ends_empty=True, since=self.prospects.window.start)

    def _require_crane_time(self, yard: str) -> None:
        """R5 and R7: a lift follows its box's arrival, in its train's loading period. It may be split over time."""
        prospects, start = self.prospects, self.prospects.window.start
        arrived = [(prospects.arrivals[pool][yard], sent) for (pool, at), sent in self.sent.items() if at == yard]
        trains = [(train, columns) for (train, at), columns in self.boarded.items() if at == yard]
        periods = [(max(train.opens, start), train.departs) for train, _ in trains]
        instants = sorted({at for at, _ in arrived} | {at for period in periods for at in period})
        in_yard, on_track, lifted = Balance(), Balance(), Balance()
        for at, sent in arrived:
            in_yard.flow(at, sent)
        for (opens, departs), (_, columns) in zip(periods, trains, strict=True):
            for column, _ in columns:
                on_track.flow(opens, column)
                lifted.flow(departs, column, -1)
        for begins, ends in pairwise(instants):
            if any(opens <= begins < departs for opens, departs in periods):
                most = prospects.crane_seconds(yard, begins, ends) / prospects.reach.lift[yard]
                lifts = self.model.add_column(f"lifts:{yard}@{begins - start}", upper=most)
                in_yard.flow(begins, lifts, -1)
                on_track.flow(begins, lifts, -1)
                lifted.flow(ends, lifts)
        for name, balance in (("arrived", in_yard), ("opened", on_track), ("lifted", lifted)):
            balance.require(self.model, f"{name}:{yard}", since=start)
