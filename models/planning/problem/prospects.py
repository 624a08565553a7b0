"""Which boxes could be delivered where, at best. The bound and the paper's model both start from here."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable
from typing import NamedTuple

from models.load import most_teu_that_fit
from models.planning.problem.calendars import Calendars
from models.planning.problem.earliest import Earliest, Position, Times, Whereabouts
from models.planning.problem.groups import BoxGroup, groups_of, merged_by
from models.planning.problem.options import TrainOption, train_options
from models.planning.window import Window
from models.rules.trains import may_stay_aboard
from models.state.state import Stage
from models.times import NEVER, Instant

_MOST_SHARP_GROUPS = 500
"""Beyond this many, a box's earliest times leave out all waiting, and so are the same for all that start alike."""


class TrainProspect(NamedTuple):
    """An option that could reach its minimum load."""

    option: TrainOption
    boarding: list[BoxGroup]
    staying: list[BoxGroup]
    """Both are on time for it."""
    minimum: int
    """What those must bring, if every box that could go late on it does."""
    lifts: int
    """The most boxes that the yard's cranes could still put on it."""
    teu: int
    """The most that it could deliver."""


class Prospects:
    def __init__(self, window: Window, groups: list[BoxGroup] | None = None) -> None:
        self.window, site, state = window, window.site, window.state
        self.calendars = Calendars.of(window, window.horizon_end)
        self.groups = self._pooled(groups_of(window) if groups is None else groups)
        self.vehicles = {
            # A shuttle may take a lift while another crane still works on it, so only its arrival counts.
            name: Whereabouts(now.at, max(window.start, now.free if name in site.truck else now.arrived))
            for name, now in state.vehicles.items()
        }
        self._is_sharp = len(self.groups) <= _MOST_SHARP_GROUPS
        always_open = Calendars(site, (window.start, window.start), {}, {}, with_hours=False)
        self.earliest = (
            Earliest(site, self.calendars, self.vehicles)
            if self._is_sharp
            else Earliest(site, always_open, in_traffic=False)
        )
        self._offsets: dict[Hashable, Times] = {}
        self.times = {group: self._times(group) for group in self.groups}
        self.to_terminals = [group for group in self.groups if self._may_reach_its_terminal(group)]
        self._bound_for: dict[str, list[BoxGroup]] = defaultdict(list)
        for group in self.groups:
            if not (group.is_cancelled or group.journey.ends_in_port):
                self._bound_for[group.journey.destination].append(group)
        found = (self._prospect(option) for option in train_options(window))
        self.trains = [train for train in found if train.teu >= max(train.minimum, not train.option.is_promised)]

    def lifts(self, yard: str, start: Instant, end: Instant) -> int:
        return self.calendars.lifts(yard, start, end, self.earliest.lifting[yard])

    def _pooled(self, groups: list[BoxGroup]) -> list[BoxGroup]:
        """Due times that admit the same trains are as good as equal."""
        departures: dict[str, list[Instant]] = defaultdict(list)
        for departure in self.window.departures:
            departures[departure.destination].append(departure.departs)

        def key(group: BoxGroup) -> Hashable:
            journey = group.journey
            due = journey.due if journey.ends_in_port else bisect_right(departures[journey.destination], journey.due)
            return journey.terms, due, group.ready, group.is_cancelled

        return merged_by(groups, key)

    def _times(self, group: BoxGroup) -> Times:
        position = self._position(group)
        return self.earliest.times(group.journey, position) if self._is_sharp else self._blunt(group, position)

    def _blunt(self, group: BoxGroup, position: Position) -> Times:
        journey, since = group.journey, self.window.start
        key = (
            position.stage,
            group.at,
            journey.origin,
            journey.ends_in_port and journey.destination,
            id(self.earliest.fleets(journey)),
        )
        if key not in self._offsets:
            carrier = position.carrier if group.at in self.vehicles else None
            self._offsets[key] = self.earliest.times(
                journey, Position(position.stage, position.terminal, since, carrier)
            )
        return {place: at - since + position.ready for place, at in self._offsets[key].items()}

    def _position(self, group: BoxGroup) -> Position:
        window, at = self.window, group.at
        if group.is_on_an_arrival:
            return Position(group.stage, window.arrivals[at].yard, group.ready, window.arrivals[at], group.holds)
        if at in self.vehicles:
            terminal, free = self.vehicles[at]
            return Position(group.stage, terminal, max(group.ready, free), window.site.vehicle[at], group.holds)
        terminal = window.state.trains[at].yard if group.stage is Stage.ABOARD else at
        return Position(group.stage, terminal, group.ready, None, group.holds)

    def _may_reach_its_terminal(self, group: BoxGroup) -> bool:
        journey = group.journey
        last = min(journey.due, self.window.horizon_end)
        return journey.ends_in_port and self.times[group].get(journey.destination, NEVER) <= last

    def _prospect(self, option: TrainOption) -> TrainProspect:
        departure, yard, state = option.departure, option.yard, self.window.state
        riders = [group for group in self._bound_for[departure.destination] if self._may_board(group, option)]
        aboard = (
            [group for group in self._bound_for[departure.destination] if group.at == departure.id]
            if option.aboard
            else []
        )
        aboard = [
            group for group in aboard if may_stay_aboard(state, state.boxes[group.boxes[0]], state.trains[group.at])
        ]
        boarding, staying = (
            [g for g in groups if g.journey.is_on_time(departure.departs)] for groups in (riders, aboard)
        )
        on_time = list(dict.fromkeys(boarding + staying))
        late = teu_of(list(dict.fromkeys(riders + aboard))) - teu_of(on_time)
        lifts = 0
        if boarding:
            first = max(departure.opens, self.window.start, min(self.times[group][yard] for group in boarding))
            lifts = self.lifts(yard, first, departure.closes)
        forties = sum(len(group.boxes) for group in boarding if group.teu == 2)
        fitting = most_teu_that_fit(departure.limits.load, [(g.journey.load, len(g.boxes)) for g in on_time])
        teu = min(min(teu_of(boarding), lifts + min(lifts, forties)) + teu_of(staying), fitting)
        return TrainProspect(option, boarding if lifts else [], staying, max(departure.minimum - late, 0), lifts, teu)

    def _may_board(self, group: BoxGroup, option: TrainOption) -> bool:
        departure, journey = option.departure, group.journey
        if group.ready >= departure.closes or not journey.may_end_at(departure.departs):
            return False
        in_yard = self.times[group].get(option.yard, NEVER)
        if in_yard + self.earliest.lifting.get(option.yard, NEVER) > departure.closes or not journey.may_board(
            departure, option.yard
        ):
            return False
        return not group.holds.closed or self.earliest.aboard_by(departure, option.yard, in_yard, group.holds) < NEVER


def teu_of(groups: list[BoxGroup]) -> int:
    return sum(group.teu * len(group.boxes) for group in groups)
