"""A bound by counting alone: it needs no solver, and on an easy day a plan meets it."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import accumulate, pairwise

from models.planning.bound.prospects import Prospects
from models.port.timetable import Departure
from models.state.state import TrainStatus


def counting_bound(prospects: Prospects) -> float:
    """Weighted TEU is the sum, over each step up in priority, of that step times the TEU sent at or above it."""
    room: dict[Departure, int] = {}
    catches: dict[int, list[Departure]] = defaultdict(list)
    for chance in prospects.chances:
        departure = chance.placing[0]
        room[departure] = max(room.get(departure, 0), chance.teu)
        for pool in chance.boarding + [pool for pool in chance.staying if prospects.pools[pool].staying]:
            catches[pool].append(departure)
    lines = [
        _Line(prospects, {train: teu for train, teu in room.items() if train.destination == destination}, catches)
        for destination in {train.destination for train in room}
    ]
    daily = _daily_room(prospects, room)
    levels = sorted({0.0, *(prospects.pools[pool].kind.priority for pool in catches)})
    return sum(
        (level - below) * min(daily, sum(line.most_teu(level) for line in lines)) for below, level in pairwise(levels)
    )


class _Line:
    """The trains to one destination, soonest first, and the boxes that could catch them."""

    def __init__(self, prospects: Prospects, room: dict[Departure, int], catches: dict[int, list[Departure]]) -> None:
        place = {train.id: number for number, train in enumerate(room)}
        self._room = list(room.values())
        self._first_caught: dict[int, list[tuple[int, int, float]]] = defaultdict(list)
        supply = 0
        for pool, trains in catches.items():
            if trains[0].id in place:
                teu, priority = prospects.teu(pool), prospects.pools[pool].kind.priority
                self._first_caught[place[trains[0].id]].append((place[trains[-1].id], teu, priority))
                supply += teu
        # A box that a delay made late is worth nothing, but still helps its train to the minimum.
        supply += sum(
            prospects.teu(n) for n, pool in enumerate(prospects.pools) if pool.staying == 0 and pool.at in place
        )
        filled = sum(needed <= supply for needed in accumulate(sorted(train.minimum for train in room)))
        self._room_of_filled = sum(sorted(self._room, reverse=True)[:filled])

    def most_teu(self, least_priority: float) -> int:
        """Let a box take any train from its first to its last. Then the most urgent first is the best order."""
        waiting: list[list[int]] = []
        sent = 0
        for train, room in enumerate(self._room):
            for last, teu, priority in self._first_caught.get(train, ()):
                if priority >= least_priority:
                    heappush(waiting, [last, teu])
            while waiting and room:
                last, teu = heappop(waiting)
                taken = min(teu, room) if last >= train else 0
                sent, room = sent + taken, room - taken
                if 0 < taken < teu:
                    heappush(waiting, [last, teu - taken])
        return min(sent, self._room_of_filled)


def _daily_room(prospects: Prospects, room: dict[Departure, int]) -> int:
    """The TEU of the largest trains that `max_trains_per_day` allows."""
    state = prospects.window.state
    limit = state.site.timetable.max_trains_per_day
    total = 0
    for day in {train.day for train in room}:
        statuses = [train.status for train in state.trains.values() if train.departure.day == day]
        left = (
            None
            if limit is None
            else max(limit - statuses.count(TrainStatus.DEPARTED), statuses.count(TrainStatus.OPEN))
        )
        total += sum(sorted((teu for train, teu in room.items() if train.day == day), reverse=True)[:left])
    return total
