import time
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from dispatcher.store import Store
from tests.small_service import HEADER, START, HostClock, after, seconds, site_text, small_service, verified

HALF_LOADED_AT_FOUR = f"{HEADER}K1,M,Milan,20,20,{START},2027-03-05T00:00\n"


def steps_of(service):
    with Store(service.folder) as store:
        return [batch for batch in store.batches.after(0) if batch.kind == "step"]


def test_on_the_real_clock_three_gurobi_steps_are_each_published_before_their_period(tmp_path):
    leaves = datetime.fromtimestamp(time.time() + 3600, UTC)
    site = site_text(commit_hours=6 / 3600, window_hours=1.5, solver="gurobi", method="exact", step_minutes=10)
    site = site.replace("Europe/Amsterdam", "UTC").replace("04:45", f"{leaves:%H:%M}").replace("= 20,", "= 2,")
    demand = f"{HEADER}K1,M,Milan,2,20,2020-01-01T00:00,2099-01-01T00:00\n"
    with small_service(tmp_path, demand, site, start=None, speed=None, save_models=tmp_path / "models") as service:
        service.wait_for_steps(3)
        assert service.stop() == 0
    for step, file in zip(steps_of(service), service.outbox(), strict=True):
        assert file.stat().st_mtime < step.step and step.period_end % 6 == 0
        assert (step.quality.solver, step.quality.objective) == ("gurobi", 2)
    assert any("Gurobi" in log.read_text() for log in (tmp_path / "models").rglob("*.log"))
    verified(service)


@pytest.mark.parametrize(
    ("day", "periods", "leaves"),
    [
        ("2027-03-28", ["00:00:00+01:00", "05:00:00+02:00", "09:00:00+02:00"], "04:45:00+02:00"),
        ("2027-10-31", ["00:00:00+02:00", "03:00:00+01:00", "07:00:00+01:00"], "04:45:00+01:00"),
    ],
)
def test_periods_keep_their_length_when_clocks_change_on_a_host_in_another_zone(tmp_path, day, periods, leaves):
    demand = f"{HEADER}K1,M,Milan,20,20,{day}T00:00,{day}T23:00\n"
    options = {"start": f"{day}T00:00", "until": f"{day}T10:00", "speed": 1e7, "env": {"TZ": "Pacific/Auckland"}}
    service = small_service(tmp_path, demand, **options)
    assert service.spawn().finish() == 0
    assert [line["period"] for line in service.logs("step committed")] == [f"{day}T{at}" for at in periods]
    assert [move["start"] for move in service.moves() if move["action"] == "depart"] == [f"{day}T{leaves}"]


def test_a_late_trigger_and_a_clock_that_jumps_both_ways_end_in_a_plan_from_now(tmp_path):
    clock = HostClock(tmp_path, "2027-03-01T01:10")
    with small_service(tmp_path, **clock.options) as service:
        service.wait_for_steps(1)
        clock.jump_to("2027-03-01T04:58")
        service.wait_for_steps(2)
        clock.jump_to("2027-03-01T14:00")
        service.wait_for_steps(3)

        clock.jump_to("2027-02-20T00:00")
        assert service.get("/readyz").status_code == 503
        assert "check the host's time" in service.get("/api/status").json()["concerns"][0]

        clock.jump_to("2027-03-01T13:30")
        assert service.get("/readyz").status_code == 200
        service.post("/api/demand", f"{HEADER}K2,M,Milan,20,20,{START},2027-03-05T00:00\n")
        clock.jump_to("2027-03-01T16:58")
        service.wait_for_steps(4)
        assert service.metrics()["itt_solve_objective_teu"] == 20
    steps = steps_of(service)
    assert [step.period_end for step in steps] == [seconds(after(hours)) for hours in (5, 9, 17, 21)]
    assert (steps[1].step, steps[3].step) == (seconds(after(5)), seconds(after(17)))
    assert 0 < steps[2].step - seconds(after(14)) < 120
    assert all(step.committed < step.step for step in steps)
    assert all(one.period_end <= other.step for one, other in pairwise(steps))
    assert verified(service)["delivered_teu"] == 6


def test_after_a_day_down_a_half_loaded_train_is_cleared_and_its_boxes_take_another(tmp_path):
    service = small_service(tmp_path, HALF_LOADED_AT_FOUR, speed=1e7, until=after(4))
    assert service.spawn().finish() == 0
    first = service.moves()
    assert 0 < sum(move["action"] == "load" for move in first) < 20
    assert service.spawn(start=after(33), until=after(56)).finish() == 0
    later = service.moves()[len(first) :]
    assert min(move["start"] for move in later) >= after(33)
    trains = [(move["action"], move["resource"]) for move in later if move["kind"] == "train"]
    assert trains == [("cancel", "X@2027-03-01"), ("depart", "X@2027-03-03")]
    assert verified(service)["delivered_teu"] == 20


def test_a_plan_that_is_ready_only_after_its_start_is_dropped_for_one_from_now(tmp_path):
    clock = HostClock(tmp_path, "2027-03-01T01:10")
    clock.options["prelude"] += """
import dispatcher.engine.planner as planner
usual = planner.plan
def frozen_for_a_minute(*arguments):
    planner.plan = usual
    offset.with_suffix(".new").write_text(str(float(offset.read_text()) + 60))
    offset.with_suffix(".new").replace(offset)
    return usual(*arguments)
planner.plan = frozen_for_a_minute
"""
    with small_service(tmp_path, **clock.options) as service:
        service.wait_for_steps(1)
        metrics = service.metrics()
    assert (metrics["itt_late_plans_total"], metrics["itt_late_moves_total{publisher=outbox}"]) == (1, 0)
    assert min(move["start"] for move in service.moves()) > "2027-03-01T01:11"
