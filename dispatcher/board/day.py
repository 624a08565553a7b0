"""One day of the plan: its moves, trains, outages, closed hours and stock."""

from collections import defaultdict
from typing import Any

from dispatcher.board.arrivals import arrivals_on, unloading_of
from dispatcher.board.departures import departures_of, slots_of
from dispatcher.board.jobs import sizes_of
from dispatcher.board.pulse import Day
from dispatcher.board.stock import stock_of
from dispatcher.store import Store
from dispatcher.views.explain.context import PlanContext
from models.history.ledger import Ledger
from models.moves import Move, in_order
from models.state.state import State
from models.times import Instant, seconds_up


def plan_of(store: Store, ledger: Ledger, now: Instant, day: Day) -> dict[str, Any]:
    """A move is a row, because a large port has tens of thousands a day. Its columns are in `scripts/plan.js`."""
    around = PlanContext(store, ledger, now, (day.start, day.end))
    state = around.past
    slots, arrivals = slots_of(state, day), arrivals_on(state, day)
    first = min([day.start - _longest_move(state), *(slot.opens for slot in slots), *(a.arrives for a in arrivals)])
    last = max([day.end, *(slot.departs for slot in slots), *(a.leaves for a in arrivals)])
    last = max(last, _last_move_of_stock(state, day))
    older = store.batches.standing(first, min(last + 1, ledger.since))
    moves = in_order(move for move in (*older, *ledger.moves, *around.draft) if first <= move.start <= last)

    teus = defaultdict(int, {name: box.teu for name, box in state.boxes.items()})

    def teu(move: Move) -> int:
        return sum(map(teus.__getitem__, move.boxes))

    return day._asdict() | {
        "horizonEnd": around.horizon_end,
        "moves": [
            (*move[:10], teu(move), sizes_of(state, move))
            for move in moves
            if move.start < day.end and (move.start >= day.start or move.end > day.start)
        ],
        "departures": departures_of(state, slots, moves, teu),
        "arrivals": unloading_of(state, arrivals, moves, teu),
        "closed": [
            {"target": target, "start": start, "end": end}
            for target, hours in state.site.hours.items()
            for start, end in hours.calendar(day.start, day.end).closed
            if start < day.end and end > day.start
        ],
        "stock": stock_of(state, moves, day),
        "outages": [
            {"target": target, "start": start, "end": end}
            for target, spans in state.disruptions.outages.items()
            for start, end in spans
            if start < day.end and end > day.start
        ],
    }


def _longest_move(state: State) -> int:
    site = state.site
    handling = (max(t.lift_minutes, t.truck_handling_minutes, t.transfer_minutes or 0) for t in site.terminals)
    return seconds_up(max([*handling, *site.roads.values(), *site.rails.values()]))


def _last_move_of_stock(state: State, day: Day) -> Instant:
    moved = (box for box in state.boxes.values() if not box.is_at_origin)
    return max((box.ready for box in moved if state.task_of(box).release <= day.end), default=day.end)
