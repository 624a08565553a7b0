"""The moves that come before any choice: what cannot go comes off its train, and a lost train is cancelled."""

from collections.abc import Collection

from models.calendar import Calendar
from models.moves import Move, in_order
from models.planning.problem.calendars import Calendars
from models.planning.window import Window
from models.rules.trains import can_run, must_come_off
from models.state.state import Box, Train, TrainStatus
from models.times import DAY, NEVER, Instant, seconds_up


def cleared_trains(window: Window, given_up: Collection[str] = ()) -> list[Move]:
    """The trains in `given_up` are unloaded and cancelled, like those that cannot run."""
    clearing = _Clearing(window)
    for name, train in window.state.trains.items():
        if train.status is TrainStatus.OPEN:
            clearing.clear(name, train, name in given_up)
    return in_order(clearing.moves)


class _Clearing:
    def __init__(self, window: Window) -> None:
        self.moves: list[Move] = []
        self._window, self._state = window, window.state
        self._calendars = Calendars.of(window, window.start + DAY)
        self._cranes: dict[str, Calendar] = {}

    def clear(self, name: str, train: Train, given_up: bool) -> None:
        cargo, free = [self._state.boxes[box] for box in train.cargo], max(self._window.start, train.free)
        if can_run(self._state, train, free) and not given_up:
            unwanted = must_come_off(self._state, train)
            free = max(free, self._unload(name, train.yard, unwanted))
            if free <= train.departure.departs:
                return
            cargo = [box for box in cargo if box not in unwanted]
        free = self._calendars.in_service(train.yard).earliest(max(free, self._unload(name, train.yard, cargo)))
        if free < NEVER:
            self.moves.append(Move("train", "cancel", name, None, train.yard, train.yard, free, free, ()))

    def _unload(self, name: str, yard: str, boxes: list[Box]) -> Instant:
        """Returns when the last box is off: NEVER if one cannot be got off."""
        terminal, done = self._window.site.terminal[yard], self._window.start
        seconds = seconds_up(terminal.lift_minutes)
        for box in boxes:
            ready = max(self._window.start, box.ready)
            starts = {crane: self._calendar(crane).earliest(ready, seconds) for crane in terminal.cranes}
            crane = min(starts, key=starts.__getitem__, default=None)
            if crane is None or starts[crane] >= NEVER:
                return NEVER
            lift = starts[crane], starts[crane] + seconds
            self._cranes[crane] = self._calendar(crane) & Calendar((lift,))
            self.moves.append(Move("crane", "unload", crane, name, yard, yard, *lift, (box.id,)))
            done = max(done, self.moves[-1].end)
        return done

    def _calendar(self, crane: str) -> Calendar:
        return self._cranes.get(crane) or self._calendars.working(crane)
