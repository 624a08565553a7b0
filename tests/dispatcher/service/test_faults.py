import resource

from dispatcher.store import Store
from models.times import NEVER
from tests.small_service import DEMAND, HEADER, START, HostClock, after, small_service, verified

MORE = f"{HEADER}K2,Q,Venlo,6,20,{START},2027-03-03T00:00\n"


def test_a_disk_that_takes_no_writes_raises_alerts_and_loses_nothing(tmp_path):
    clock = HostClock(tmp_path, "2027-03-01T01:10")
    with small_service(tmp_path, **clock.options) as service:
        service.wait_for_steps(1)
        usual = resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (0, usual[1]))
        service.drop("more.csv", MORE)
        clock.jump_to("2027-03-01T04:50")
        service.wait_for(lambda: service.metrics()["itt_failures_total{work=step}"] >= 2)
        service.wait_for(lambda: service.metrics()["itt_source_failures_total{source=inbox}"])
        assert service.post("/api/demand", MORE).status_code == 503
        assert len(service.get("/api/status").json()["concerns"]) == 2
        assert len(service.outbox()) == 1 and (service.folder / "inbox" / "more.csv").exists()

        resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, usual)
        service.wait_for_steps(2)
        service.wait_for(lambda: service.get("/api/status").json()["demand_teu"] == 12)
        service.wait_for(lambda: service.get("/api/status").json()["concerns"] == [])
    assert service.logs("step committed")[1]["period"] == after(5)
    verified(service)


def test_a_step_that_fails_is_counted_and_tried_again(tmp_path):
    prelude = """
import dispatcher.engine.planner as planner
usual, divisors = planner.plan, iter([0, 0, 1])
planner.plan = lambda *arguments: 1 / next(divisors) and usual(*arguments)
"""
    with small_service(tmp_path, prelude=prelude) as service:
        service.wait_for_steps(1)
        metrics = service.metrics()
    assert (metrics["itt_failures_total{work=step}"], metrics["itt_solve_objective_teu"]) == (2, 6)
    assert "ZeroDivisionError" in service.logs("failed, will retry")[0]["exception"]


def test_a_file_that_cannot_be_archived_is_stored_once_and_undoes_no_later_revision(tmp_path):
    with small_service(tmp_path, None) as service:
        service.wait_for_steps(1)
        (archive := service.folder / "archive").rmdir()
        archive.write_text("in the way")
        service.drop("demand.csv", DEMAND)
        service.wait_for_log("failed, will retry")
        assert service.post("/api/demand", DEMAND.replace(",6,", ",5,")).status_code == 200
        service.kill()
        archive.unlink()
        service.start()
        service.wait_for((archive / "demand.csv").exists)
        service.wait_for(lambda: service.get("/api/status").json()["demand_teu"] == 5)
    with Store(service.folder) as store:
        assert [file.source for file in store.feeds.files(9)] == ["api", "inbox"]


def test_news_that_cannot_be_taken_in_does_not_leave_the_port_without_a_plan(tmp_path):
    service = small_service(tmp_path, speed=1e7, until=after(4))
    service.spawn().finish()
    service.drop("more.csv", MORE)
    service.prelude = """
import dispatcher.engine.engine as engine, dispatcher.service.attempts as attempts
engine.Engine.apply_new_rows, attempts._FIRST_PAUSE_SECONDS = lambda *_: 1 / 0, 0.01
"""
    assert service.spawn(until=after(8)).finish() == 0
    assert len(service.outbox()) == 2 and "repair" in {line["part"] for line in service.logs("failed, will retry")}
    with Store(service.folder) as store:
        assert [row.news.id for row in store.feeds.waiting(NEVER)] == ["K2"]
