"""R8 for a train that an earlier step opened: it leaves, or it is unloaded and cancelled."""

from functools import cache

from models.load import Load
from models.planning.exact.commodities import Commodity
from models.planning.exact.cranes import Cranes
from models.planning.exact.network import LEAVES, Lift, Network
from models.planning.problem.groups import BoxGroup
from models.planning.problem.options import TrainOption
from models.planning.problem.train_limits import Runs
from models.rules.trains import may_stay_aboard
from models.solvers.balance import Balance
from models.state.state import Train
from models.times import Instant


class OpenTrain:
    def __init__(
        self,
        network: Network,
        train: Train,
        cranes: dict[str, Cranes],
        runs: Runs,
        boarding: dict[TrainOption, list[tuple[int, Lift]]],
    ) -> None:
        self._network, self.train, self._cranes = network, train, cranes.get(train.yard)
        model, name = network.model, train.departure.id
        option = next((option for option in runs if option.departure.id == name), None)
        self.run = runs[option] if option else model.add_column(f"run:{name}", upper=0)
        if train.free > train.departure.departs:
            model.upper[self.run] = 0
        can_cancel = self.cancelled_at(train.free) <= network.window.horizon_end
        self.cancel = model.add_column(f"cancel:{name}", upper=can_cancel, integer=True)
        model.add_row(f"leaves_or_cancelled:{name}", [(self.run, 1), (self.cancel, 1)], upper=1)
        network.promises |= {self.run: 2, self.cancel: 1}
        self.staying: list[tuple[int, Load]] = []
        """The columns of the boxes aboard that leave on it, each with the load of one."""
        self._unloads: list[tuple[int, Instant, int]] = []
        for commodity in network.commodities:
            for pool in commodity.groups:
                if pool.at == name:
                    self._require_boxes_leave_or_come_off(commodity, pool)
        self._require_no_lift_after_departure()
        self._require_room(boarding[option] if option else [])
        self.still_there = cache(self._still_there)

    def cancelled_at(self, emptied: Instant) -> Instant:
        network = self._network
        return network.prospects.calendars.in_service(self.train.yard).earliest(
            max(emptied, self.train.free, network.window.start)
        )

    def _require_boxes_leave_or_come_off(self, commodity: Commodity, pool: BoxGroup) -> None:
        network, cranes, train = self._network, self._cranes, self.train
        model = network.model
        count, name = len(pool.boxes), pool.boxes[0]
        terms: list[tuple[int, float]] = []
        if cranes and train.yard in commodity.yards:
            for step in cranes.turns(network.grid.first_from(pool.ready), network.steps, []):
                lift = Lift(step + LEAVES, "unload", train.yard, train.departure.id, commodity, pool)
                if (column := cranes.add_lift(lift)) is not None:
                    self._unloads.append((column, network.grid.instant(step) + cranes.turn_seconds, commodity.teu))
                    terms.append((column, 1))
        if may_stay_aboard(network.state, network.state.boxes[name], train):
            stays = model.add_column(f"stay:{name}", upper=count, integer=True)
            model.add_row(f"stays_to_leave:{name}", [(stays, 1), (self.run, -count)], upper=0)
            network.worth[stays], network.stranded[stays] = (
                pool.journey.worth * pool.journey.is_on_time(train.departure.departs),
                -commodity.teu,
            )
            self.staying.append((stays, pool.journey.load))
            terms.append((stays, 1))
        model.add_row(f"aboard:{name}", terms, upper=count)
        model.add_row(f"none_left:{name}", [*terms, (self.run, -count), (self.cancel, -count)], lower=0)

    def _require_no_lift_after_departure(self) -> None:
        departure, boxes = self.train.departure, len(self.train.cargo)
        late = [(column, 1) for column, ends, _ in self._unloads if ends > departure.departs]
        self._network.model.add_row(f"unloaded_in_time:{departure.id}", [*late, (self.run, boxes)], upper=boxes)

    def _require_room(self, boarding: list[tuple[int, Lift]]) -> None:
        """R2: a box that takes another's place waits until that one is off."""
        room = Balance()
        room.supply(0, max(0, self.train.departure.capacity - self.train.teu))
        for column, ends, teu in self._unloads:
            room.flow(self._network.grid.first_from(ends), column, teu)
        for column, lift in boarding:
            room.flow(int(lift.at), column, -lift.commodity.teu)
        room.require(self._network.model, f"room:{self.train.departure.id}")

    def _still_there(self, at: Instant) -> int | None:
        """The column that is 0 only if the train is cancelled by `at`; None if it cannot be."""
        if self.cancelled_at(self.train.free) > at:
            return None
        model = self._network.model
        name = f"{self.train.departure.id}@{at - self._network.window.start}"
        there = model.add_column(f"there:{name}", upper=1, integer=True)
        late = [(column, 1) for column, ends, _ in self._unloads if self.cancelled_at(ends) > at]
        model.add_row(f"gone_if_cancelled:{name}", [(there, 1), (self.cancel, 1)], lower=1)
        model.add_row(f"gone_if_empty:{name}", [*late, (there, -len(self.train.cargo))], upper=0)
        return there
