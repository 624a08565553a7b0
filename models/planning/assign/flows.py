"""The model's columns: how many boxes of a group take an itinerary to a train, or to their terminal."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from typing import NamedTuple

from models.planning.problem.groups import BoxGroup, blurred, merged_by
from models.planning.problem.itineraries import Itinerary, Mode
from models.planning.problem.options import DeliveryOption, TrainOption
from models.planning.problem.problem import Problem
from models.planning.score import preference
from models.times import HOUR, Instant

_BLURS = (0, 0.05, 0.1, 0.2, 0.4)
_ROAD_BLUR = 0.3
_MOST_IN_A_BATCH = 10
_FEWEST_ALIKE = 6


class Flow(NamedTuple):
    """Its boxes are at the option's place from `arrives`, and `worth` and `preference` are for one of them."""

    group: BoxGroup
    itinerary: Itinerary
    option: DeliveryOption
    arrives: Instant
    worth: float
    preference: float


class Flows:
    """Feeds with one container a row give every box times of its own, so where groups are many, times are blurred."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        groups = [group for group in problem.groups if not group.is_cancelled]
        for blur in _BLURS:
            self._for_trains = self._merged([group for group in groups if not group.journey.ends_in_port], blur)
            if len(self._for_trains) <= problem.params.most_groups:
                break
        in_port = [group for group in groups if group.journey.ends_in_port]
        in_port = self._merged(in_port, _ROAD_BLUR if len(in_port) > problem.params.most_groups else 0)
        self.to_terminals = [flow for group in in_port for flow in self._flows(group, None)]
        self._onto: dict[TrainOption, list[Flow]] = {}
        teu = sum(group.teu * len(group.boxes) for group in self._for_trains)
        needed = teu / max((train.departure.capacity for train in problem.trains), default=1)
        params = problem.params
        self.spacing = int(len(problem.trains) / max(needed * params.options_a_train, params.least_options)) or 1
        """Above 1, the timetable has far more trains than the boxes need, and one in so many is weighed."""

    def onto(self, train: TrainOption) -> list[Flow]:
        if train not in self._onto:
            groups = (group for group in self._for_trains if group.journey.destination == train.departure.destination)
            self._onto[train] = [flow for group in groups for flow in self._flows(group, train)]
        return self._onto[train]

    def within_budget(self, incumbent: Collection[TrainOption], turn: int) -> list[TrainOption]:
        """The incumbent's trains, a sample of the slots that it leaves unused, and the soonest of the others.

        The sample reaches the end of the horizon, where the last boxes need a train. Each turn has another.
        """
        params, trains = self._problem.params, self._problem.trains
        found = self._always_weighed(incumbent)
        if self.spacing > 1:
            spaced = found | set(self._spaced(turn))
            trains = [train for train in trains if train in spaced]
        used = {train.departure for train in found}
        sample = [train for train in trains if train.departure not in used][turn % params.stride :: params.stride]
        left = params.most_flows - sum(len(self.onto(train)) for train in found)
        for candidates, reserved in ((sample, left * (1 - params.sample_share)), (trains, 0)):
            for train in candidates:
                if left > reserved and train not in found and self._can_fill(train):
                    found.add(train)
                    left -= len(self.onto(train))
        return [train for train in trains if train in found]

    def near(self, incumbent: Collection[TrainOption]) -> list[TrainOption]:
        """The incumbent's trains, each in its slot's other yards, and a slot sooner or later in its own yard."""
        trains = self._problem.trains
        found = self._always_weighed(incumbent)
        slots = {train.departure for train in found}
        for alike in self._alike():
            for at in [at for at, train in enumerate(alike) if train in incumbent]:
                found |= set(alike[max(at - 1, 0) : at + 2])
        return [train for train in trains if train in found or (train.departure in slots and self._can_fill(train))]

    def _always_weighed(self, incumbent: Collection[TrainOption]) -> set[TrainOption]:
        return {train for train in self._problem.trains if train in incumbent or train.is_promised}

    def _alike(self) -> Collection[list[TrainOption]]:
        """Each yard's trains to each destination, from the last one back."""
        alike: dict[tuple[str, str], list[TrainOption]] = defaultdict(list)
        for train in reversed(self._problem.trains):
            if self._problem.riders(train):
                alike[train.departure.destination, train.yard].append(train)
        return alike.values()

    def _spaced(self, turn: int) -> Iterator[TrainOption]:
        """Yards take turns at the slots."""
        for number, trains in enumerate(self._alike()):
            spacing = min(self.spacing, len(trains) // _FEWEST_ALIKE or 1)
            yield from trains[(number + turn) % spacing :: spacing]

    def _can_fill(self, train: TrainOption) -> bool:
        return sum(flow.group.teu * len(flow.group.boxes) for flow in self.onto(train)) >= max(train.missing_teu, 1)

    def _merged(self, groups: list[BoxGroup], blur: float) -> list[BoxGroup]:
        problem, window = self._problem, self._problem.window
        departures = sorted({(train.departure.destination, train.departure.departs) for train in problem.trains})
        last_train: dict[tuple[str, Instant], Instant] = {}

        def key(group: BoxGroup) -> Hashable:
            journey = group.journey
            if (journey.destination, journey.due) not in last_train:
                in_time = (at for to, at in reversed(departures) if to == journey.destination and at <= journey.due)
                last_train[journey.destination, journey.due] = next(in_time, journey.due if journey.ends_in_port else 0)
            due = (
                blurred(window, last_train[journey.destination, journey.due], blur),
                0 if blur else journey.due // (6 * HOUR),
            )
            terms = journey.destination, journey.priority, journey.booking, journey.needs
            return problem.ways(group), terms, blurred(window, group.ready, blur), due

        return merged_by(groups, key)

    def _flows(self, group: BoxGroup, train: TrainOption | None) -> Iterator[Flow]:
        problem, params = self._problem, self._problem.params
        for itinerary, option in problem.onto(group, train) if train else problem.to_its_terminal(group):
            assert option is not None
            last_lift = itinerary.legs[-1].seconds if train else 0
            arrives = option.ready + itinerary.seconds - last_lift + self._batching(group, itinerary)
            if arrives + last_lift > option.deadline:
                continue
            worth = params.late_worth * group.teu if option.is_late else group.journey.worth
            worth += params.off_origin * group.teu * (group.is_on_an_arrival or not group.is_at_origin)
            liking = preference(problem.window, params, group.journey.due, train.departure.departs if train else None)
            yield Flow(group, itinerary, option, arrives, worth, group.teu * liking - itinerary.working_seconds)

    def _batching(self, group: BoxGroup, itinerary: Itinerary) -> int:
        """A box on a shuttle waits for the rest of its group to be lifted on."""
        yard = next((leg.source for leg in itinerary.legs if leg.mode is Mode.SHUTTLE), None)
        if yard is None or group.at in self._problem.window.site.shuttle:
            return 0
        cranes = self._problem.window.site.terminal[yard].rail_cranes
        return (min(len(group.boxes), _MOST_IN_A_BATCH) - 1) // cranes * self._problem.itineraries.lifting[yard]
