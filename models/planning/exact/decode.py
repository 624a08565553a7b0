"""From flows to moves: name the truck, crane and box of each unit of flow, in the order of time."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from models.moves import Move, in_order
from models.planning.exact.commodities import Commodity
from models.planning.exact.formulation import Formulation
from models.planning.exact.network import LOADS, Lift, ShuttleRun, Transfer, TruckArc
from models.planning.exact.tidy import tidied
from models.planning.exact.trucks import truck_start
from models.state.state import Stage
from models.times import Instant, seconds_up

Place = tuple[Commodity, Stage, str]


class _Waiting(NamedTuple):
    due: Instant
    ready: float
    order: int
    box: str


def decode(formulation: Formulation, values: Sequence[float]) -> list[Move]:
    decoder = _Decoder(formulation, values)
    flows = [(arc, round(values[column])) for column, arc in formulation.network.arcs.items() if values[column] > 0.5]
    for arc, count in sorted(flows, key=lambda flow: flow[0].at):
        if isinstance(arc, Transfer):
            decoder.transfer(arc, count)
        elif isinstance(arc, ShuttleRun):
            decoder.run_shuttle(arc)
        else:
            for _ in range(count):
                decoder.lift(arc) if isinstance(arc, Lift) else decoder.move_truck(arc)
    decoder.close_trains()
    return tidied(formulation.network.window, in_order(decoder.moves))


class _Decoder:
    def __init__(self, formulation: Formulation, values: Sequence[float]) -> None:
        self._formulation, self._values = formulation, values
        self._network = network = formulation.network
        self._grid, state = network.grid, network.state
        self.moves: list[Move] = []
        self._stock: dict[Place, list[_Waiting]] = defaultdict(list)
        self._commodity: dict[str, Commodity] = {}
        for commodity in network.commodities:
            for pool in commodity.groups:
                self._commodity |= dict.fromkeys(pool.boxes, commodity)
                self._put(pool.boxes, pool.stage, pool.at, self._grid.first_from(pool.ready))
        self._cargo = defaultdict(list[str], {name: list(vehicle.cargo) for name, vehicle in state.vehicles.items()})
        self._cargo |= {train.departure.id: list(train.cargo) for train in network.open_trains}
        starts = {truck: truck_start(network, truck) for truck in network.site.truck}
        self._trucks = {truck: (float(step), node) for truck, (step, node) in starts.items()}
        self._turns: dict[tuple[str, int], list[tuple[str, Instant]]] = {}
        self._crane_free: dict[str, int] = defaultdict(int)

    def transfer(self, arc: Transfer, count: int) -> None:
        terminal = self._network.site.terminal[arc.terminal]
        seconds, start = seconds_up(terminal.transfer_minutes or 0), self._grid.instant(arc.at)
        boxes = tuple(self._take((arc.commodity, Stage.QUAY, terminal.id), arc.at) for _ in range(count))
        self._put(boxes, Stage.YARD, terminal.id, arc.at + (self._grid.steps(seconds) or LOADS))
        place = terminal.id
        self.moves.append(Move("crane", "transfer", terminal.stack, None, place, place, start, start + seconds, boxes))

    def move_truck(self, arc: TruckArc) -> None:
        here = (name for name in arc.team if self._trucks[name][1] == (arc.source, arc.before))
        truck = min(here, key=lambda name: self._trucks[name][0])
        self._trucks[truck] = arc.until, (arc.target, arc.after)
        cargo, start = self._cargo[truck], self._grid.instant(arc.at)
        when = arc.source, arc.target, start, start + arc.seconds
        if arc.action == "drive":
            self.moves.append(Move("truck", "drive", truck, None, *when, tuple(cargo)))
            return
        boxes = []
        for commodity in (Counter(arc.after) - Counter(arc.before)).elements():
            boxes.append(self._take((commodity, Stage.QUAY, arc.source), arc.at))
            cargo.append(boxes[-1])
        for commodity in (Counter(arc.before) - Counter(arc.after)).elements():
            boxes.append(next(box for box in cargo if self._commodity[box] is commodity))
            cargo.remove(boxes[-1])
            self._put(boxes[-1:], Stage.YARD, arc.source, arc.until)
        stack = self._network.site.terminal[arc.source].stack
        self.moves.append(Move("crane", arc.action, stack, truck, *when, tuple(boxes)))

    def run_shuttle(self, run: ShuttleRun) -> None:
        start, cargo = self._grid.instant(run.at), tuple(self._cargo[run.shuttle])
        self.moves.append(
            Move("train", "shuttle", run.shuttle, None, run.source, run.target, start, start + run.seconds, cargo)
        )

    def lift(self, lift: Lift) -> None:
        cranes, step, cargo = self._formulation.cranes[lift.yard], int(lift.at), self._cargo[lift.wagon]
        if lift.action == "load":
            box = self._take((lift.commodity, Stage.YARD, lift.yard), lift.at)
            cargo.append(box)
            self._put([box], Stage.ABOARD, lift.wagon, step + cranes.steps)
        else:
            among = None if lift.pool is None else lift.pool.boxes
            box = self._take((lift.commodity, Stage.ABOARD, lift.wagon), step, among)
            cargo.remove(box)
            self._put([box], Stage.YARD, lift.yard, step + cranes.steps)
        if (lift.yard, step) not in self._turns:
            self._turns[lift.yard, step] = self._crane_turns(lift.yard, step)
        crane, start = self._turns[lift.yard, step].pop()
        end = start + cranes.lift_seconds
        self.moves.append(Move("crane", lift.action, crane, lift.wagon, lift.yard, lift.yard, start, end, (box,)))

    def close_trains(self) -> None:
        for train in self._formulation.open_trains:
            if self._values[train.cancel] > 0.5:
                name, yard = train.train.departure.id, train.train.yard
                at = train.cancelled_at(max((move.end for move in self.moves if move.vehicle == name), default=0))
                self.moves.append(Move("train", "cancel", name, None, yard, yard, at, at, ()))
        for option, column in self._formulation.runs.items():
            departure, yard = option.departure, option.yard
            cargo, at = tuple(self._cargo[departure.id]), departure.departs
            if self._values[column] > 0.5 and (cargo or departure.id in self._network.state.trains):
                self.moves.append(
                    Move("train", "depart", departure.id, None, yard, departure.destination, at, at, cargo)
                )

    def _crane_turns(self, yard: str, step: int) -> list[tuple[str, Instant]]:
        """A crane and a start for each lift of this step."""
        cranes, start = self._formulation.cranes[yard], self._grid.instant(step)
        turns = []
        for gang, column in self._formulation.gang_lifts[yard, step]:
            idle = [crane for crane in gang if self._crane_free[crane] <= step]
            free = [(crane, start + place * cranes.lift_seconds) for place in range(cranes.in_a_row) for crane in idle]
            turns += free[: round(self._values[column])]
        self._crane_free |= {crane: step + cranes.steps for crane, _ in turns}
        return turns[::-1]

    def _put(self, boxes: Sequence[str], stage: Stage, at: str, ready: float) -> None:
        state = self._network.state
        for name in boxes:
            box = state.boxes[name]
            self._stock[self._commodity[name], stage, at].append(
                _Waiting(state.task_of(box).due, ready, box.number, name)
            )

    def _take(self, place: Place, at: float, among: Sequence[str] | None = None) -> str:
        """Any box that is ready will do for this window. The one due first is best for the next."""
        stock = self._stock[place]
        first = min(waiting for waiting in stock if waiting.ready <= at and (among is None or waiting.box in among))
        stock.remove(first)
        return first.box
