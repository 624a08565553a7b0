"""A bound by counting alone: it needs no solver, and on an easy day a plan meets it."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import accumulate, pairwise

from models.planning.problem.groups import BoxGroup
from models.planning.problem.prospects import Prospects
from models.port.timetable import Departure
from models.state.state import TrainStatus


def counting_bound(prospects: Prospects) -> float:
    """Weighted TEU is the sum, over each step up in priority, of that step times the TEU sent at or above it."""
    room: dict[str, int] = {}
    minimum: dict[str, int] = {}
    departures = {train.option.departure.id: train.option.departure for train in prospects.trains}
    catches: dict[BoxGroup, list[Departure]] = defaultdict(list)
    for train in prospects.trains:
        name = train.option.departure.id
        room[name], minimum[name] = (
            max(room.get(name, 0), train.teu),
            min(minimum.get(name, train.minimum), train.minimum),
        )
        for group in train.boarding + train.staying:
            catches[group].append(train.option.departure)
    lines = [
        _Line(
            {name: teu for name, teu in room.items() if departures[name].destination == destination}, minimum, catches
        )
        for destination in {departure.destination for departure in departures.values()}
    ]
    daily = _daily_room(prospects, [(departures[name], teu) for name, teu in room.items()])
    levels = sorted({0.0, *(group.journey.priority for group in catches)})
    by_train = sum(
        (level - below) * min(daily, sum(line.most_teu(level) for line in lines)) for below, level in pairwise(levels)
    )
    return by_train + sum(group.journey.worth * len(group.boxes) for group in prospects.to_terminals)


class _Line:
    """The trains to one destination, soonest first, and the boxes that could catch them."""

    def __init__(self, room: dict[str, int], minimum: dict[str, int], catches: dict[BoxGroup, list[Departure]]) -> None:
        place = {train: number for number, train in enumerate(room)}
        self._room = list(room.values())
        self._first_caught: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        supply = 0
        for group, trains in catches.items():
            if trains[0].id in place:
                teu = group.teu * len(group.boxes)
                self._first_caught[place[trains[0].id]].append((place[trains[-1].id], teu, group.journey.priority))
                supply += teu
        filled = sum(needed <= supply for needed in accumulate(sorted(minimum[train] for train in room)))
        self._room_of_filled = sum(sorted(self._room, reverse=True)[:filled])

    def most_teu(self, least_priority: float) -> int:
        """Let a box take any train from its first to its last. Then the most urgent first is the best order."""
        waiting: list[tuple[int, int]] = []
        sent = 0
        for train, room in enumerate(self._room):
            for last, teu, priority in self._first_caught.get(train, ()):
                if priority >= least_priority:
                    heappush(waiting, (last, teu))
            while waiting and room:
                last, teu = heappop(waiting)
                taken = min(teu, room) if last >= train else 0
                sent, room = sent + taken, room - taken
                if 0 < taken < teu:
                    heappush(waiting, (last, teu - taken))
        return min(sent, self._room_of_filled)


def _daily_room(prospects: Prospects, room: list[tuple[Departure, int]]) -> int:
    """The TEU of the largest trains that `max_trains_per_day` allows."""
    state = prospects.window.state
    limit = state.site.timetable.max_trains_per_day
    total = 0
    for day in {train.day for train, _ in room}:
        statuses = [train.status for train in state.trains.values() if train.departure.day == day]
        left = (
            None
            if limit is None
            else max(limit - statuses.count(TrainStatus.DEPARTED), statuses.count(TrainStatus.OPEN))
        )
        total += sum(sorted((teu for train, teu in room if train.day == day), reverse=True)[:left])
    return total
