import os
import time

import pytest

from adapters.reading import Entry, Reading
from dispatcher.engine.engine import Engine, Period
from dispatcher.engine.planner import Planner
from dispatcher.offline.verify import verify_folder
from dispatcher.service.housekeeping import remove_files_before
from dispatcher.store import Store
from dispatcher.store.retention import forget_before
from models.events import Event
from models.times import DAY
from tests.ports import at, make_site, task
from tests.small_service import after, small_service, verified

MINUTES_A_DAY = 1440
EVERYTHING = 10**9


@pytest.fixture
def engine(tmp_path):
    with Store(tmp_path, write=True, durable=False) as store:
        planning = {"solver": "highs", "commit_hours": 24, "window_hours": 24, "lookahead_hours": 0}
        yield Engine(store, make_site(planning=planning), Planner())


def tell(engine, now, *news):
    engine.receive(Reading("file", [Entry(2, item) for item in news]), "test", now)
    engine.apply_new_rows(now)


def work(engine, day):
    """A day with one task, which leaves on that day's train."""
    start = day * MINUTES_A_DAY
    tell(engine, at(start), task(f"K{day}", boxes=4, release=start, due=start + 700, announced=at(start)))
    period = Period(at(start), at(start) + DAY)
    engine.commit_step(period, engine.plan_step(period, 60), at(start))
    engine.store.settings.clock = at(start) + DAY


def forget(engine, day, sent_up_to=EVERYTHING):
    return forget_before(engine.store, engine.ledger, at(day * MINUTES_A_DAY), sent_up_to)


def test_old_rows_go_and_what_is_left_verifies_to_the_same_totals(engine):
    store, sizes = engine.store, []
    for day in range(16):
        work(engine, day)
        forget(engine, day - 3)
        tables = ("moves", "batches", "facts", "files", "dormant")
        sizes.append([store.database.value(f"SELECT count(*) FROM {table}") for table in tables])
    assert sizes[15] == sizes[9] and store.batches.after(0)[0].sequence > 10
    verdict = verify_folder(store.folder)
    assert (verdict["violations"], verdict["demand_teu"], verdict["delivered_teu"]) == ([], 64, 64)
    assert store.ledger().state == engine.ledger.state
    assert len(store.snapshot("origin")[1].visits) < 4


def test_a_batch_that_a_publisher_has_not_sent_is_kept_whole(engine):
    for day in range(7):
        work(engine, day)
    batches = engine.store.batches
    unsent = [batches.moves_of(batch) for batch in batches.after(1)]
    assert forget(engine, 4, sent_up_to=1) == at(4 * MINUTES_A_DAY)
    assert [batches.moves_of(batch) for batch in batches.after(0)] == unsent
    assert verify_folder(engine.store.folder)["violations"] == []


def test_an_old_task_that_a_later_row_names_and_a_failure_reported_across_the_cut_are_remembered(engine):
    work(engine, 0)
    work(engine, 1)
    departure = next(move for move in engine.ledger.moves if move.action == "depart" and move.start > at(1440))
    tell(engine, at(2880), Event("E", "move_failed", departure.id, announced=at(2880)))
    for day in range(2, 7):
        work(engine, day)
    tell(engine, at(7 * MINUTES_A_DAY), task("K0", boxes=4, due=700, announced=at(7 * MINUTES_A_DAY)))
    before = verify_folder(engine.store.folder)
    assert forget(engine, 2) and forget(engine, 5)
    assert verify_folder(engine.store.folder) | {"moves": before["moves"]} == before


def test_old_files_go_by_when_they_came_and_not_by_their_senders_date(tmp_path):
    names = ("archive/a.csv", "rejected/b.csv", "outbox/c.jsonl", "outbox/notes.txt", "inbox/d.csv")
    for path in (tmp_path / name for name in names):
        path.parent.mkdir(exist_ok=True)
        path.touch()
        os.utime(path, (0, 0))
    assert remove_files_before(tmp_path, time.time() - DAY) == 0
    assert remove_files_before(tmp_path, time.time() + DAY) == 3
    assert {path.name for path in tmp_path.glob("*/*")} == {"notes.txt", "d.csv"}


def test_the_service_keeps_only_the_days_it_is_told_to(tmp_path):
    service = small_service(tmp_path, speed=1e7, until=after(5 * 24), keep_days=2)
    assert service.spawn().finish() == 0
    assert service.logs("old history removed")
    verdict = verified(service)
    assert (verdict["moves"], verdict["delivered_teu"]) == (0, 6)
