import csv
import json

from tests.service_process import command
from tests.small_service import DEMAND, HEADER, START, after, site_text, small_service, verified

TWO_TRAINS = (
    "task,origin,destination,boxes,size,release,due,announced\n"
    f"K1,M,Milan,20,20,{START},2027-03-03T00:00,{START}\n"
    "K2,Q,Venlo,3,40,2027-03-01T09:00,2027-03-03T00:00,2027-03-01T07:10\n"
)


def test_a_rehearsal_that_is_stopped_and_started_again_delivers_what_a_simulation_does(tmp_path):
    with small_service(tmp_path, TWO_TRAINS, until=after(24)) as service:
        service.wait_for_steps(1)
        before = service.metrics()
        assert service.stop() == 0
        service.start()
        assert service.get("/readyz").status_code == 200
        again = service.metrics()
        for gauge in ("solve_gap_ratio", "solve_objective_teu", "last_commit_timestamp_seconds", "waiting_teu"):
            assert again[f"itt_{gauge}"] == before[f"itt_{gauge}"]
        assert before["itt_solve_objective_teu"] == before["itt_waiting_teu"] == 20
        assert service.stop() == 0 and len(service.outbox()) == 1
        assert service.spawn(speed=1e7).finish() == 0
        assert [line["period"] for line in service.logs("step committed")] == [after(h) for h in (4, 8, 12, 16, 20)]
        assert len(service.logs()) == len(service.output().splitlines())
    assert all(move["step"] >= after(8) for move in service.moves() if "K2#1" in move["boxes"])
    demand = service.folder / "archive" / "demand.csv"
    checked = command("verify", service.site, demand, service.folder / "outbox", "--until", after(24), "--json")
    simulated = command("simulate", service.site, demand, "--out", tmp_path / "out", "--end", after(24), "--json")
    assert checked.returncode == 0
    assert json.loads(checked.stdout)["delivered_teu"] == json.loads(simulated.stdout)["delivered_teu"] == 26
    assert verified(service)["delivered_teu"] == 26


def test_a_bad_file_is_rejected_with_its_reasons_and_the_service_carries_on(tmp_path):
    service = small_service(tmp_path, f"{DEMAND}K2,Nowhere,Venlo,1,20,{START},2027-03-03T00:00\n")
    service.drop("noise.csv", b"\x00\xff\x01")
    with service:
        service.wait_for_steps(1)
        metrics = service.metrics()
    assert metrics["itt_feed_rows_total{result=taken,source=inbox}"] == 1
    assert metrics["itt_feed_rows_total{result=rejected,source=inbox}"] == 2
    assert metrics["itt_solve_objective_teu"] == 6
    with (service.folder / "rejected" / "demand.csv.problems.csv").open(encoding="utf-8-sig") as file:
        assert [(row["row"], row["column"]) for row in csv.DictReader(file)] == [("3", "origin")]
    assert (service.folder / "rejected" / "noise.csv").read_bytes() == b"\x00\xff\x01"


def test_a_day_without_demand_is_an_ordinary_day(tmp_path):
    service = small_service(tmp_path, None, speed=1e7, until=after(8))
    assert service.spawn().finish() == 0
    assert [file.read_text() for file in service.outbox()] == ["", ""]
    assert {line["level"] for line in service.logs()} == {"info"}


def test_a_licence_that_fails_ends_in_a_highs_plan_a_warning_and_a_metric(tmp_path):
    (tmp_path / "gurobi.lic").write_text("TYPE=NODE\nEXPIRATION=2020-01-01\n")
    options = {"solver": "gurobi", "time_limit": 60, "save_models": tmp_path / "models"}
    site, env = site_text(method="exact", step_minutes=10), {"GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")}
    with small_service(tmp_path, f"{HEADER}K1,Q,Venlo,5,20,{START},{after(9)}\n", site, env=env, **options) as service:
        service.wait_for_steps(1)
        metrics = service.metrics()
        assert "Gurobi refused" in service.get("/api/status").json()["concerns"][0]
    assert metrics["itt_licence_failures_total"] == metrics["itt_solve_licence_failed"] == 1
    assert metrics["itt_solver_in_use{solver=highs}"] == 1 and metrics["itt_solve_objective_teu"] == 5
    assert "GRB_LICENSE_FILE" in service.logs("planning warning")[0]["warning"]
    assert list((tmp_path / "models").glob("20270228T230000Z/*.mps"))
