"""The groups, itineraries, options and calendars of one window, put together."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from models.planning.params import Params
from models.planning.problem.calendars import Calendars
from models.planning.problem.groups import BoxGroup, groups_of
from models.planning.problem.itineraries import Itineraries, Itinerary, Mode, Ways
from models.planning.problem.options import DeliveryOption, TrainOption, train_options
from models.planning.problem.train_limits import may_add
from models.planning.window import Window
from models.times import Instant


class Choice(NamedTuple):
    """One way for a box to go. With no `option` it only gets off its vehicle or arrival."""

    itinerary: Itinerary
    option: DeliveryOption | None


class Assignment(NamedTuple):
    """These boxes are to take this itinerary to this train, or to their terminal."""

    boxes: tuple[str, ...]
    itinerary: Itinerary
    train: TrainOption | None


class Problem:
    """Every open train of the window can leave with what it has aboard, if it reaches its minimum."""

    def __init__(self, window: Window, params: Params) -> None:
        self.window, self.params = window, params
        self.end = min(window.horizon_end, window.start + params.furthest)
        self.calendars = Calendars.of(window, self.end)
        self.groups = [group for group in groups_of(window) if group.at not in window.state.trains]
        self.is_small = len(self.groups) <= params.few_groups
        self.itineraries = Itineraries(window, params, is_small=self.is_small)
        self.trains = [
            option
            for option in train_options(window)
            if option.is_promised or (option.departure.departs <= self.end and may_add(window, option, ()))
        ]
        self.top_priority = max((group.journey.priority for group in self.groups), default=1)
        self._ways: dict[BoxGroup, Ways] = {}
        self._riders: dict[TrainOption, dict[BoxGroup, list[Choice]]] = {}
        self._bound_for: dict[str, list[BoxGroup]] = defaultdict(list)
        for group in self.groups:
            self._bound_for[group.journey.destination].append(group)

    def ways(self, group: BoxGroup) -> Ways:
        if group not in self._ways:
            self._ways[group] = self.itineraries.of(group)
        return self._ways[group]

    def riders(self, train: TrainOption) -> dict[BoxGroup, list[Choice]]:
        """The groups that could catch it, the most urgent first."""
        if train not in self._riders:
            groups = self._bound_for[train.departure.destination]
            self._riders[train] = {group: choices for group in groups if (choices := self.onto(group, train))}
        return self._riders[train]

    def onto(self, group: BoxGroup, train: TrainOption) -> list[Choice]:
        departure, journey = train.departure, group.journey
        if group.ready >= departure.closes or not journey.may_end_at(departure.departs) or group.is_cancelled:
            return []
        lift = self.itineraries.lifting.get(train.yard)
        if not lift or train.opens + lift > departure.closes or not journey.may_board(departure, train.yard):
            return []
        # A box stays put until every hold that begins before its train leaves is over.
        ready = max([group.ready, *(ends for begins, ends in group.holds.closed if begins <= departure.departs)])
        option = DeliveryOption(train.yard, ready, departure.closes, train, not journey.is_on_time(departure.departs))
        ways = self.ways(group).to(train.yard, boards=True)
        return [Choice(way, option) for way in ways if self._may_be_in_time(group, way, option)]

    def to_its_terminal(self, group: BoxGroup) -> list[Choice]:
        """The late choices first."""
        journey = group.journey
        ways = self.ways(group).to(journey.destination, boards=False) if journey.ends_in_port else ()
        choices = (Choice(way, option) for option in self._terminal_options(group) for way in ways)
        return [
            choice for choice in choices if choice.option and self._is_open_to(group, choice.itinerary, choice.option)
        ]

    def off_its_carrier(self, group: BoxGroup) -> list[Choice]:
        return [Choice(way, None) for way in self.ways(group).off_its_carrier()]

    def first_move(self, itinerary: Itinerary, ready: Instant) -> Instant:
        """When a box that may set out at `ready` is free for a vehicle or crane: after its transfer, if it has one."""
        leg = itinerary.legs[0]
        if leg.mode is not Mode.TRANSFER:
            return ready
        return self.calendars.working(leg.source).earliest(ready, leg.seconds) + leg.seconds

    def _terminal_options(self, group: BoxGroup) -> Iterator[DeliveryOption]:
        """One for each stretch of time between its holds, and the same again for going late."""
        journey, place = group.journey, group.journey.destination
        for is_late in (True, False):
            last = self.end if is_late else min(journey.due, self.end)
            if is_late and journey.due >= self.end:
                continue
            for ready, until in group.holds.open_spans(group.ready, last + 1):
                yield DeliveryOption(place, ready, min(until, last), None, is_late)
            if group.holds.closed and group.at not in self.window.site.terminal:
                yield DeliveryOption(place, last + 1, last, None, is_late)  # For getting off, which no hold stops.

    def _is_open_to(self, group: BoxGroup, way: Itinerary, option: DeliveryOption) -> bool:
        """R9: a box that is aboard when it becomes late still goes to its terminal."""
        if group.at not in self.window.site.terminal and len(way.legs) == 1:
            return option.is_late or not group.is_cancelled
        is_allowed = not group.is_cancelled and (group.journey.may_be_late or not option.is_late)
        return is_allowed and self._may_be_in_time(group, way, option)

    def _may_be_in_time(self, group: BoxGroup, way: Itinerary, option: DeliveryOption) -> bool:
        if group.at in self.window.site.terminal:
            return option.ready + way.seconds <= option.deadline
        return (
            max(group.ready + way.legs[0].seconds, option.ready) + way.seconds - way.legs[0].seconds <= option.deadline
        )
