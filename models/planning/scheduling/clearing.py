"""The moves that come before any choice: empty the loaded vehicles, and take off trains what cannot go."""

from collections.abc import Collection, Iterator

from models import rules
from models.calendar import Span, merged
from models.moves import Move, in_order
from models.planning.scheduling import calendar
from models.planning.scheduling.cranes import Cranes
from models.planning.scheduling.travel import Travel
from models.planning.window import Window
from models.rules.trains import check_passenger
from models.state.state import Box, Train, TrainStatus
from models.times import NEVER, Instant


def clearing_moves(window: Window, travel: Travel, given_up: Collection[str]) -> list[Move]:
    """After these, every box that can move is on a quay, in a yard or on a train that can take it.

    The trains in `given_up` are unloaded and cancelled, like those that cannot run.
    """
    carried_on = list(_drafted_shuttle_trips(window))
    clearing = _Clearing(window.with_moves(carried_on) if carried_on else window, travel)
    for name, vehicle in clearing.state.vehicles.items():
        if vehicle.cargo:
            clearing.empty_vehicle(name)
    for name, train in clearing.state.trains.items():
        if train.status is TrainStatus.OPEN:
            clearing.clear_train(name, train, name in given_up)
    return in_order(carried_on + clearing.moves)


def _drafted_shuttle_trips(window: Window) -> Iterator[Move]:
    """A shuttle that is part loaded or under way ends its trip as drafted, as far as the rules still allow."""
    loaded = {name for name in window.site.shuttle if window.state.vehicles[name].cargo}
    if not loaded:
        return
    state = window.state.copy()
    transfers = {box: move for move in window.draft if move.action == "transfer" for box in move.boxes}
    for move in window.draft:
        shuttle = str(move.carrier)
        if shuttle not in loaded or move.start < window.liftable_from(shuttle):
            continue
        transfer = transfers.get(move.boxes[0]) if move.action == "load" else None
        if transfer and transfer.start >= window.start:
            transfer = transfer._replace(boxes=move.boxes)
            if rules.try_apply(state, transfer):
                yield transfer
        if move.action == "shuttle":
            move = move._replace(boxes=state.vehicles[shuttle].cargo)
        if rules.try_apply(state, move):
            yield move
        if not state.vehicles[shuttle].cargo:
            loaded.remove(shuttle)


class _Clearing:
    def __init__(self, window: Window, travel: Travel) -> None:
        self.window = window
        self.state = window.state
        self.travel = travel
        self.cranes = {yard: Cranes.of(window, yard) for yard in window.site.yards}
        self.moves: list[Move] = []
        self._drafted_trains = {(m.resource, m.source): m.boxes for m in window.draft if m.action == "depart"}

    def empty_vehicle(self, name: str) -> None:
        """What a hold or an outage with no end keeps aboard stays there."""
        vehicle = self.state.vehicles[name]
        at, free = vehicle.at, max(vehicle.free, self.window.start)
        cargo = [self.state.boxes[box] for box in vehicle.cargo]
        while cargo:
            choices = [
                (-sum(self._prospect(box, yard, arrives) for box in cargo), arrives, yard)
                for yard in self._open_yards(cargo[0])
                if (arrives := self._arrival(name, at, yard, free, cargo)) < NEVER
                and self._can_unload(name, yard, arrives)
            ]
            if not choices:
                return
            _, arrives, yard = min(choices)
            leaves = arrives - self.travel.paths_of(name)[at, yard].seconds
            self.moves += self.travel.journey(name, at, yard, leaves, tuple(box.id for box in cargo))
            leaving = [box for box in cargo if yard in self._open_yards(box)]
            at, free = yard, self._unload(name, yard, arrives, leaving)
            cargo = [box for box in cargo if box not in leaving]

    def clear_train(self, name: str, train: Train, given_up: bool) -> None:
        departs, disruptions = train.departure.departs, self.state.disruptions
        cargo = [self.state.boxes[box] for box in train.cargo]
        cannot_run = (
            given_up
            or name in disruptions.cancelled_trains
            or departs < max(self.window.start, train.free)
            or disruptions.is_out(train.yard, departs, departs)
        )
        free = self.window.start
        if not cannot_run:
            unwanted = [box for box in cargo if not self._may_stay(box, train)]
            free = self._unload(name, train.yard, free, unwanted)
            if free <= departs:
                return
            cargo = [box for box in cargo if box not in unwanted]
        free = max(free, self._unload(name, train.yard, self.window.start, cargo), train.free)
        free = calendar.earliest(self.travel.outages_of([train.yard]), free, 0)
        if free < NEVER:
            self.moves.append(Move("train", "cancel", name, None, train.yard, train.yard, free, free, ()))

    def _may_stay(self, box: Box, train: Train) -> bool:
        try:
            check_passenger(self.state, box, train.departure, train.yard, train.cargo[box.id])
        except rules.Refusal:
            return False
        is_held = self.state.disruptions.is_held(box.task, train.departure.departs)
        return not is_held and not self.state.task_of(box).cancelled

    def _open_yards(self, box: Box) -> list[str]:
        site = self.window.site
        return [yard for yard in site.yards if yard == box.origin or yard in site.may_use.get(box.origin, ())]

    def _prospect(self, box: Box, yard: str, arrives: Instant) -> int:
        """3 if it can catch its drafted train in this yard, 2 another drafted train, 1 any slot, and else 0."""
        task = self.state.task_of(box)
        if task.cancelled or yard not in self.window.site.may_use.get(box.origin, ()):
            return 0
        trains = [
            (departure.id, yard)
            for departure in self.window.departures
            if yard in departure.yards
            and departure.destination == task.destination
            and arrives < departure.departs <= task.due
            and task.may_ride(departure.slot, departure.id)
        ]
        drafted = self._drafted_trains
        return max((1 + (train in drafted) + (box.id in drafted.get(train, ())) for train in trains), default=0)

    def _arrival(self, name: str, at: str, yard: str, free: Instant, cargo: list[Box]) -> Instant:
        path = self.travel.paths_of(name).get((at, yard))
        if path is None or not path.links:
            return free if path else NEVER
        holds: list[Span] = [span for box in cargo for span in self.state.disruptions.holds.get(box.task, ())]
        blocked = merged([*self.travel.blocked(name, at, yard), *holds])
        return calendar.earliest(blocked, free, path.seconds) + path.seconds

    def _can_unload(self, name: str, yard: str, arrives: Instant) -> bool:
        outages = self.travel.outages_of([name, yard])
        if name in self.window.site.truck:
            return calendar.earliest(outages, arrives, self.travel.handling[yard]) < NEVER
        return self.cranes[yard].earliest(arrives, outages).start < NEVER

    def _unload(self, name: str, yard: str, free: Instant, boxes: list[Box]) -> Instant:
        """Returns when the last box is off: NEVER if one cannot be got off."""
        outages = self.travel.outages_of([name, yard])
        if name in self.window.site.truck:
            start = calendar.earliest(outages, free, self.travel.handling[yard])
            self.moves.append(self.travel.truck_handling("unload", name, yard, start, tuple(box.id for box in boxes)))
            return self.moves[-1].end
        cranes, done = self.cranes[yard], free
        for box in boxes:
            lift = cranes.take(max(free, box.ready), outages)
            if lift.start >= NEVER:
                return NEVER
            self.moves.append(cranes.move(lift, "unload", name, box.id))
            done = max(done, self.moves[-1].end)
        return done
