"""A day's figures against the published moves, read here in another way, over a run that outlasts the ledger."""

from collections import Counter
from dataclasses import replace

import pytest

from adapters.reading import Entry, Reading
from dispatcher.board.day import plan_of
from dispatcher.board.pulse import days_of
from dispatcher.board.task_list import every_task, tasks_matching
from dispatcher.offline.simulate import simulate
from dispatcher.store import Store
from models.demand import teu_of
from models.times import DAY, EPOCH, HOUR
from tests.ports import at, random_port

END = at(4 * 24 * 60)


@pytest.fixture(scope="module", params=[1, 4, 9])
def run(request, tmp_path_factory):
    site, day = random_port(request.param, commit_hours=12, window_hours=12, lookahead_hours=12, stall_seconds=0.2)
    shifts = {"a": 0, "b": DAY + 10 * HOUR}
    tasks = [
        replace(task, id=task.id + name, release=task.release + shift, due=task.due + shift + DAY, announced=EPOCH)
        for name, shift in shifts.items()
        for task in day
    ]
    out = tmp_path_factory.mktemp("run")
    summary = simulate(site, [Reading("demand", [Entry(n, task) for n, task in enumerate(tasks)])], out, at(0), END)
    assert summary["delivered_teu"]
    with Store(out) as store:
        ledger = store.ledger()
        assert ledger.since > at(0) + DAY
        yield store, ledger, tasks, [plan_of(store, ledger, END, day) for day in days_of(store, ledger, END)]


def level(levels, now):
    return next((teu for since, teu in reversed(levels) if since <= now), 0)


def stock_by_following_each_box(tasks, moves, now):
    stock = Counter()
    for task in tasks:
        for box in [task.id] if task.boxes == 1 else [f"{task.id}#{n + 1}" for n in range(task.boxes)]:
            begun = [move for move in moves if box in move.boxes and move.start <= now]
            if not begun and task.release <= now < task.due:
                stock["quay", task.origin] += teu_of(task.size)
            elif begun and begun[-1].action in ("transfer", "unload") and begun[-1].end <= now:
                stock["yard", begun[-1].target] += teu_of(task.size)
    return stock


def test_stock_is_where_the_moves_leave_the_boxes(run):
    store, _, tasks, plans = run
    moves = store.batches.standing()
    for plan in plans:
        for now in range(plan["start"], plan["end"], 23 * 60):
            shown = {
                (part, terminal): level(levels, now)
                for part, by_terminal in plan["stock"].items()
                for terminal, levels in by_terminal.items()
            }
            assert Counter(shown) == stock_by_following_each_box(tasks, moves, now)


def test_the_days_together_hold_every_move_and_every_delivered_teu(run):
    store, ledger, _, plans = run
    assert [plan["date"] for plan in plans] == [f"2027-03-0{n}" for n in (1, 2, 3, 4)]
    assert {row[9] for plan in plans for row in plan["moves"]} == {move.id for move in store.batches.standing()}
    trains = [train for plan in plans for train in plan["departures"] if train["departs"] < plan["end"]]
    assert sum(train["teu"] for train in trains) == ledger.state.totals.delivered_teu
    assert all(level(train["aboard"], train["departs"]) == train["teu"] for train in trains)


def test_a_task_is_still_found_once_it_has_left_the_ledger(run):
    store, ledger, tasks, _ = run
    assert len(ledger.state.visits) < len(tasks)
    lines = {line["id"]: line for line in every_task(store, ledger, END)}
    assert {name: line["teu"] for name, line in lines.items()} == {t.id: t.boxes * teu_of(t.size) for t in tasks}
    delivered = sum(lines[task.id]["outlooks"]["delivered"] * teu_of(task.size) for task in tasks)
    assert delivered == ledger.state.totals.delivered_teu
    for task in tasks:
        assert tasks_matching(store, ledger, END, task.id.upper()) == [lines[task.id]]
