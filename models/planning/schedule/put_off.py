"""Leaving to the next step what need not be settled in this one."""

from collections import Counter

from models.planning.routing import commands
from models.planning.schedule.schedule import Schedule


def put_off(schedule: Schedule) -> Schedule:
    """A copy that is fit only to be written out. Trucks load late, and so do trains that have their minimum.

    A box that is not yet on its train can give its place to a more urgent one, or make up a later train's minimum.
    """
    schedule = schedule.copy()
    schedule.run(commands.LOAD_LATE)
    window, params, tables = schedule.problem.window, schedule.problem.params, schedule.tables
    aboard, lifts = Counter({train: train.load.teu for train in schedule.trains}), []
    for box, group in enumerate(schedule.layout.group_of):
        leg = box * tables.box.most_legs + tables.box.legs[box] - 1
        if (train := schedule.train_of(box)) and tables.handling.start[2 * leg] < window.period_end:
            aboard[train] += group.teu
            lifts.append((group.journey.due, box, leg, train, group.teu))
    spare = []
    for _, box, leg, train, teu in sorted(lifts, reverse=True):
        seconds = train.departure.closes - window.period_end
        if seconds > 0 and aboard[train] - teu >= train.departure.minimum:
            aboard[train] -= teu
            spare.append(box)
            tables.orders.start[2 * leg] = window.period_end
            tables.orders.start[2 * leg + 1] = window.period_end + int(seconds * params.put_off_share)
    schedule.order(commands.LIFT_LATE, spare)
    return schedule
