"""Fill trains with the boxes that have none, and settle those that fall short of their minimum."""

from collections.abc import Callable, Iterable
from random import Random

from models.planning.merit import WORKING_SECOND
from models.planning.scheduling.problem import Lot, Run
from models.planning.scheduling.schedule import Schedule


def fill_trains_in_turn(schedule: Schedule, stop: Callable[[], bool]) -> None:
    """The rule of thumb: each train takes its own yard's boxes first, then the most urgent, by truck."""
    problem = schedule.problem
    for run in list(schedule.load):
        fill_run(schedule, run, run.departure.minimum)
    runs_of: dict[str, list[Run]] = {}
    for run in problem.runs:
        runs_of.setdefault(run.departure.id, []).append(run)
    for runs in runs_of.values():
        if stop():
            return
        if chosen := [run for run in runs if run in schedule.load]:
            fill_run(schedule, chosen[0])
            continue
        for run in sorted(runs, key=lambda run: -_teu_at_hand(schedule, run)):
            if try_run(schedule, run):
                break


def try_run(schedule: Schedule, run: Run) -> bool:
    """Add a run if the boxes that have no train can bring it to its minimum."""
    within_reach = sum(lot.teu * len(schedule.unbooked(lot)) for lot in schedule.problem.lots if run in lot.runs)
    if within_reach < max(run.departure.minimum, 1) or not schedule.problem.may_add(run, schedule.load):
        return False
    schedule.load[run] = 0
    fill_run(schedule, run)
    if schedule.load[run] >= max(run.departure.minimum, 1):
        return True
    drop_run(schedule, run)
    return False


def fill_run(schedule: Schedule, run: Run, until: int | None = None) -> None:
    def order(lot: Lot) -> tuple[float, bool, bool, int, float]:
        way = lot.ways[run.yard][0]
        return -lot.worth / lot.teu, lot.is_on_quay, way.truck_seconds > 0, lot.due, way.truck_seconds / lot.teu

    wanted = run.departure.capacity if until is None else until
    for lot in sorted((lot for lot in schedule.problem.lots if run in lot.runs), key=order):
        for box in schedule.unbooked(lot):
            if schedule.load[run] >= wanted:
                return
            if not schedule.board(box, run) and box not in schedule.railed:
                break


def fill(schedule: Schedule, lots: Iterable[Lot], rng: Random | None = None) -> None:
    """Give each unbooked box of these lots the best chosen run that can take it, a short one before all others."""
    for lot in lots:
        boxes = schedule.unbooked(lot)
        runs = [run for run in schedule.load if run in lot.runs and schedule.room(run) >= lot.teu] if boxes else []
        runs.sort(key=lambda run: WORKING_SECOND * lot.ways[run.yard][0].working_seconds - lot.runs[run])
        if rng and rng.random() < 0.2:
            rng.shuffle(runs)
        refused: set[Run] = set()
        for box in sorted(boxes, key=lambda box: box not in schedule.railed):
            for run in sorted(runs, key=lambda run: schedule.load[run] >= run.departure.minimum):
                if run not in refused:
                    if schedule.board(box, run):
                        break
                    if box not in schedule.railed:
                        refused.add(run)


def most_pressing_first(lots: Iterable[Lot]) -> list[Lot]:
    return sorted(lots, key=lambda lot: (-lot.worth / lot.teu, lot.is_on_quay, lot.due, -lot.ready))


def settle(schedule: Schedule) -> None:
    """Top the short runs up, from other trains if need be, or drop them. Only promised runs can stay short."""
    lots = most_pressing_first(schedule.problem.lots)
    fill(schedule, lots)
    while True:
        for run in sorted(schedule.short_runs, key=lambda run: not run.is_promised):
            borrow_for(schedule, run)
        hopeless = [run for run in schedule.short_runs if not run.is_promised]
        if not hopeless or not drop_run(schedule, min(hopeless, key=lambda r: schedule.load[r] / r.departure.minimum)):
            break
        fill(schedule, lots)
    for run in [run for run, load in schedule.load.items() if not load and not run.is_promised]:
        del schedule.load[run]
    schedule.free_idle_seats()
    fill(schedule, lots)


def borrow_for(schedule: Schedule, run: Run) -> None:
    """Bring a short run to its minimum with boxes that other trains can spare. A promised run takes any."""
    lot_of = schedule.problem.lot_of
    lenders = [box for box, booking in schedule.bookings.items() if booking.run is not run and run in lot_of[box].runs]
    lenders.sort(key=lambda box: (lot_of[box].ways[run.yard][0].truck_seconds, lot_of[box].ready))
    refused: set[Lot] = set()
    for box in lenders:
        if schedule.load[run] >= run.departure.minimum:
            return
        lot, lender = lot_of[box], schedule.bookings[box].run
        can_spare = schedule.load[lender] - lot.teu >= lender.departure.minimum
        if lot in refused or schedule.way_to(box, run) is None:
            continue
        if (can_spare or (run.is_promised and not lender.is_promised)) and not move_box(schedule, box, run):
            refused.add(lot)


def move_box(schedule: Schedule, box: str, run: Run) -> bool:
    """Put a booked box on another run, or leave it just as it was."""
    booking, trucks = schedule.bookings[box], schedule.trucks.copy()
    if not schedule.unboard(box):
        return False
    if schedule.board(box, run):
        return True
    schedule.trucks = trucks
    schedule.cranes[booking.run.yard].reserve(booking.lift)
    schedule.book(box, booking)
    return False


def drop_run(schedule: Schedule, run: Run) -> bool:
    left = [box for box in reversed(schedule.boxes_on(run)) if not schedule.unboard(box)]
    if not left:
        del schedule.load[run]
    return not left


def _teu_at_hand(schedule: Schedule, run: Run) -> float:
    """How well the boxes without a train suit this yard: the less trucking, the better."""
    lots = (lot for lot in schedule.problem.lots if run in lot.runs)
    return sum(lot.teu * len(schedule.unbooked(lot)) / (600 + lot.ways[run.yard][0].truck_seconds) for lot in lots)
