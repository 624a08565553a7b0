"""Improve a schedule by taking a few related boxes off their trains and booking them afresh."""

from collections.abc import Callable
from random import Random

from models.planning.scheduling.filling import borrow_for, fill
from models.planning.scheduling.problem import Lot
from models.planning.scheduling.schedule import Schedule

_FEWEST_BOXES, _MOST_BOXES = 4, 24


def rework(schedule: Schedule, rng: Random, patience: int, stop: Callable[[], bool]) -> Schedule:
    """The best schedule found before `patience` tries in a row send no more."""
    fruitless = 0
    while fruitless < patience and schedule.bookings and not stop():
        trial = schedule.copy()
        _rebook(trial, rng)
        before, after = schedule.rank, trial.rank
        fruitless = 0 if after[:-1] > before[:-1] else fruitless + 1
        if after >= before:
            schedule = trial
    return schedule


def _rebook(schedule: Schedule, rng: Random) -> None:
    problem = schedule.problem
    waiting = [lot for lot in problem.lots if schedule.unbooked(lot) and not schedule.load.keys().isdisjoint(lot.runs)]
    target = rng.choice(waiting) if waiting else None
    boxes = rng.choice((_beside_on_a_train, _beside_on_the_road))(schedule, target, rng)
    freed = list(dict.fromkeys(problem.lot_of[box] for box in boxes if schedule.unboard(box)))
    if rng.random() < 0.5:
        rng.shuffle(freed)
    else:
        freed.sort(key=lambda lot: -lot.ready)
    rng.shuffle(waiting)
    first = [target] if target and rng.random() < 0.7 else []
    fill(schedule, dict.fromkeys([*first, *freed, *waiting[:6]]), rng)
    for run in schedule.short_runs:
        borrow_for(schedule, run)
    schedule.free_idle_seats()


def _beside_on_a_train(schedule: Schedule, target: Lot | None, rng: Random) -> list[str]:
    """Some boxes of a train that the target could catch, and of another that they could catch themselves."""
    lot_of = schedule.problem.lot_of
    run = rng.choice([run for run in schedule.load if target is None or run in target.runs])
    boxes = _some(schedule.boxes_on(run), schedule, rng)
    others = [other for box in boxes[:1] for other in schedule.load if other is not run and other in lot_of[box].runs]
    return boxes + (_some(schedule.boxes_on(rng.choice(others)), schedule, rng) if others else [])


def _some(boxes: list[str], schedule: Schedule, rng: Random) -> list[str]:
    """A few that are next to each other by release, so that boxes which share a truck come off together."""
    count = rng.randint(_FEWEST_BOXES, _MOST_BOXES) // 2
    boxes.sort(key=lambda box: (schedule.problem.lot_of[box].ready, schedule.bookings[box].lift))
    first = rng.randint(0, max(len(boxes) - count, 0))
    return boxes[first : first + count]


def _beside_on_the_road(schedule: Schedule, target: Lot | None, rng: Random) -> list[str]:
    """The boxes of the hauls nearest to a time at which the target could use a truck."""
    hauls = [(ends, haul) for r in schedule.trucks.routes for haul, ends in zip(r.hauls, r.free[1:], strict=True)]
    if not hauls:
        return _beside_on_a_train(schedule, target, rng)
    at = rng.choice(hauls)[0]
    if target:
        departs = rng.choice([run.departure.departs for run in schedule.load if run in target.runs])
        at = rng.randint(target.ready, departs)
    hauls.sort(key=lambda item: abs(item[0] - at) * (1 + rng.random()))
    nearest = hauls[: rng.randint(_FEWEST_BOXES, _MOST_BOXES) // 2]
    return [rider.box for _, haul in nearest for rider in haul.riders if rider.box in schedule.bookings]
