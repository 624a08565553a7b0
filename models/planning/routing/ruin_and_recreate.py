"""Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe's string removals."""

from models.planning.routing.boxes import insert_box, remove_box
from models.planning.routing.journal import count_work, is_full, keep, random_below, undo
from models.planning.routing.ruin import pick_boxes
from models.planning.routing.tables import (
    COST,
    DIRTY,
    HALT,
    HASTE,
    KEPT,
    NEVER,
    NONE,
    PER_MILLE,
    PRIZE,
    RECORD,
    REMOVED,
    TRIP_LIMIT,
    WORK,
    Tables,
)
from models.planning.routing.timing import retime

DONE, WORTH_A_COPY = range(2)
_AT_RANDOM, _URGENT_FIRST, _READY_FIRST, _LAST_READY_FIRST, _WORTHIEST_FIRST, _WAITING_FIRST = range(6)
_ORDERS = 6
_WORK_OF_A_TURN = 40


def anneal(t: Tables) -> int:
    """Search until the work is done. Before it first gives up a record prize, it returns, for a copy to be made."""
    cells, tuning, sums = t.scratch.cells, t.tuning, t.sums
    while cells[WORK] < tuning.work and sums[PRIZE] < tuning.enough and not cells[HALT]:
        temperature = tuning.temperatures[cells[WORK] * tuning.stages // tuning.work]
        leeway = temperature * tuning.exponential[random_below(t, 1024)] // PER_MILLE
        prize, least = sums[PRIZE], sums[PRIZE] - sums[COST] - leeway
        if not _take_turn(t, least):
            undo(t, 0)
        elif sums[PRIZE] < prize == cells[RECORD] != cells[KEPT]:
            undo(t, 0)
            cells[KEPT] = prize
            return WORTH_A_COPY
        keep(t)
        cells[RECORD] = max(cells[RECORD], sums[PRIZE])
    return DONE


def _take_turn(t: Tables, least: int) -> bool:
    """True if the prize less the cost is then `least` or more."""
    scratch, cells = t.scratch, t.scratch.cells
    count_work(t, _WORK_OF_A_TURN)
    pick_boxes(t)
    _put_in_order(t, random_below(t, _ORDERS))
    within_reach = 0
    for index in range(cells[REMOVED]):
        if is_full(t):
            cells[DIRTY] = 0
            return False
        remove_box(t, scratch.removed[index])
        within_reach += t.box.best_gain[scratch.removed[index]]
    if not retime(t):
        return False
    # A new shuttle trip pays only once several boxes share it, so most turns allow none.
    cells[TRIP_LIMIT] = NEVER if random_below(t, 4) == 0 else t.tuning.trip_limit
    cells[HASTE] = t.tuning.push if random_below(t, 4) == 0 else 0
    relief = _shortfall_within_reach(t)
    for index in range(cells[REMOVED]):
        box = scratch.removed[index]
        if is_full(t) or t.sums[PRIZE] + within_reach + relief - t.sums[COST] < least:
            return False
        within_reach -= t.box.best_gain[box]
        if not insert_box(t, box) and t.group.aboard[t.box.group[box]] != NONE:
            return False
    return t.sums[PRIZE] - t.sums[COST] >= least


def _shortfall_within_reach(t: Tables) -> int:
    trains, relief = t.train, 0
    for train in range(trains.count):
        if trains.runs[train] and trains.teu[train] < trains.minimum[train]:
            relief += (trains.minimum[train] - trains.teu[train]) * trains.shortfall_price[train]
    count_work(t, trains.count // 8)
    return relief


def _put_in_order(t: Tables, order: int) -> None:
    """By insertion sort. Boxes that are aboard a vehicle come first, since they must get off."""
    removed, keys = t.scratch.removed, t.scratch.keys
    for index in range(t.scratch.cells[REMOVED]):
        box = removed[index]
        key = _key(t, box, order) - (4 * NEVER if t.group.aboard[t.box.group[box]] != NONE else 0)
        at = index
        while at > 0 and keys[at - 1] > key:
            removed[at], keys[at] = removed[at - 1], keys[at - 1]
            at -= 1
        removed[at], keys[at] = box, key


def _key(t: Tables, box: int, order: int) -> int:
    group, chance = t.box.group[box], random_below(t, PER_MILLE)
    first, last = t.choice.first[group], t.choice.first[group + 1] - 1
    if order == _AT_RANDOM or last < first:
        return chance
    if order == _URGENT_FIRST:
        return t.choice.deadline[last] + chance
    if order == _READY_FIRST:
        return t.choice.ready[last] + chance
    if order == _LAST_READY_FIRST:
        return chance - t.choice.ready[last]
    if order == _WORTHIEST_FIRST:
        return chance - t.box.best_prize[box]
    return chance - (PER_MILLE if t.box.waiting_at[box] != NONE else 0)
