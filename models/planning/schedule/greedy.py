"""The first schedule, which needs no solver: the last draft where it still holds, and the rule of thumb."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from models.load import Load
from models.planning.problem.groups import BoxGroup
from models.planning.problem.options import TrainOption
from models.planning.problem.problem import Problem
from models.planning.problem.train_limits import may_add
from models.planning.routing.tables import NONE
from models.planning.schedule.draft import Draft
from models.planning.schedule.schedule import Schedule

_SECONDS_OF_ANY_MOVE = 600


def greedy(schedule: Schedule) -> Schedule:
    """Fills an empty schedule. Its trains may be short of their minimum."""
    problem, layout = schedule.problem, schedule.layout
    draft = Draft(problem.window)
    drafted = [train for train in problem.trains if (train.departure.id, train.yard) in draft.trains]
    trains = [train for train in problem.trains if train.is_promised]
    for train in drafted:
        if problem.riders(train) and may_add(problem.window, train, trains):
            trains.append(train)
    schedule.run_trains(trains)
    draft.restore(schedule, layout.aboard_vehicles)
    schedule.get_off(layout.aboard_vehicles)
    _clear_arrivals(schedule, draft)
    draft.restore(
        schedule, [box for box, group in enumerate(layout.group_of) if group.at not in layout.port.vehicle_number]
    )
    add_trains(schedule)
    return schedule


def _clear_arrivals(schedule: Schedule, draft: Draft) -> None:
    """Boxes come off arrivals before any other has a crane, in the draft's order."""
    layout = schedule.layout
    aboard = [box for box, group in enumerate(layout.group_of) if group.is_on_an_arrival]
    aboard.sort(key=lambda box: draft.first_move(layout.boxes[box]))
    lifts = {
        box: n
        for box in aboard
        for n, row in schedule.choices_of(box)
        if row.train == NONE and len(layout.itineraries[row.itinerary].legs) == 1
    }
    schedule.insert(list(lifts), lifts)


def add_trains(schedule: Schedule) -> None:
    """Run the further trains that the boxes without one can fill, and give every waiting box its best choice."""
    left = Counter(group for box, group in enumerate(schedule.layout.group_of) if schedule.train_of(box) is None)
    room = {train: train.room - Load(schedule.teu_on(train) - train.load.teu) for train in schedule.trains}
    schedule.run_trains(list(by_rule_of_thumb(schedule.problem, room, left)))
    schedule.insert(schedule.waiting)


def by_rule_of_thumb(
    problem: Problem, running: dict[TrainOption, Load], left: Counter[BoxGroup]
) -> Iterator[TrainOption]:
    """Each slot in turn takes the most urgent boxes that are `left`, in the yard that suits them best."""
    chosen = list(running)
    for _, found in groupby(problem.trains, key=lambda train: train.departure):
        options = list(found)
        if taken := [train for train in options if train in running]:
            left -= _filling(problem, taken[0], running[taken[0]], left)
            yield taken[0]
            continue
        loads = {
            train: _filling(problem, train, train.room, left)
            for train in options
            if may_add(problem.window, train, chosen)
        }
        full = [train for train, boxes in loads.items() if _teu(boxes.items()) >= max(train.missing_teu, 1)]
        if full:
            chosen.append(best := max(full, key=lambda train: _ease(problem, train, loads[train])))
            left -= loads[best]
            yield best


def _filling(problem: Problem, train: TrainOption, room: Load, left: Counter[BoxGroup]) -> Counter[BoxGroup]:
    taken, teu = Counter[BoxGroup](), room.teu
    for group in problem.riders(train):
        if count := min(left[group], teu // group.teu):
            taken[group], teu = count, teu - count * group.teu
        if teu <= 0:
            break
    return taken


def _teu(boxes: Iterable[tuple[BoxGroup, int]]) -> int:
    return sum(group.teu * count for group, count in boxes)


def _ease(problem: Problem, train: TrainOption, boxes: Counter[BoxGroup]) -> float:
    """The more TEU and the less trucking, the better."""
    riders = problem.riders(train)
    return sum(
        n * group.teu / (_SECONDS_OF_ANY_MOVE + riders[group][0].itinerary.working_seconds / group.teu)
        for group, n in boxes.items()
    )
