import signal
import socket
from contextlib import suppress
from pathlib import Path

from tests.ports import CASES
from tests.service_process import Service
from tests.small_service import EVENTS, STILL, HostClock, after, site_text, small_service, verified


def long_solve(home, **options):
    """The paper's model of a whole port, which no solver finishes in minutes."""
    site = (CASES / "sites" / "complete-large-flexible.toml").read_text()
    (home / "site.toml").write_text(
        site.replace("[planning]", '[planning]\nmethod = "exact"') + '[[sources]]\nkind = "inbox"\nstill_seconds = 0\n'
    )
    return Service(home, home / "site.toml", solver="highs", **options)


def children_of(process):
    found = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if f"\nPPid:\t{process.pid}\n" in status.read_text():
                found.append(status.parent)
    return found


class Systemd:
    def __init__(self):
        self.socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.socket.bind("")  # Linux gives it a free abstract name.
        self.socket.setblocking(False)
        self.env = {"NOTIFY_SOCKET": f"@{self.socket.getsockname()[1:].decode()}", "WATCHDOG_USEC": "2000000"}
        self.messages = []

    def heard(self, message):
        with suppress(BlockingIOError):
            while True:
                self.messages.append(self.socket.recv(100).decode())
        return self.messages.count(message)


def test_in_a_solve_it_answers_pings_the_watchdog_and_on_sigterm_leaves_nothing_behind(tmp_path):
    systemd = Systemd()
    service = long_solve(tmp_path, start="2027-03-01T08:00", speed=STILL, env=systemd.env)
    service.drop("demand.csv", CASES / "demand" / "DS1.csv")
    with service, systemd.socket:
        solvers = service.wait_for(lambda: children_of(service.process))
        service.wait_for(lambda: service.metrics()["itt_search_running"])
        metrics = service.metrics()
        objective, bound = metrics["itt_search_objective_teu"], metrics["itt_search_bound_teu"]
        assert 0 <= objective <= bound and metrics["itt_search_gap_ratio"] == (bound - objective) / bound
        assert (service.get("/healthz").status_code, service.get("/readyz").status_code) == (200, 503)
        pings = systemd.heard("WATCHDOG=1")
        service.wait_for(lambda: systemd.heard("WATCHDOG=1") >= pings + 2)
        solvers += children_of(service.process)
        assert service.stop() == 0
        assert (systemd.heard("READY=1"), systemd.heard("STOPPING=1")) == (0, 1)
    assert not service.outbox() and not any(solver.exists() for solver in solvers)


def test_an_event_does_not_wait_for_a_long_solve(tmp_path):
    clock = HostClock(tmp_path, "2027-03-01T01:10")
    clock.options["prelude"] += """
import dispatcher.engine.planner as planner, dispatcher.engine.pace as pace
pace._QUICK_SECONDS = 1
usual = planner.plan
def using_all_its_time(window, seconds, settings, watch, params):
    deadline = time.monotonic() + seconds
    while seconds > 1 and time.monotonic() < deadline and not watch(0, 6):
        time.sleep(0.05)
    return usual(window, 1, settings, watch)
planner.plan = using_all_its_time
"""
    with small_service(tmp_path, **clock.options | {"time_limit": 6000}) as service:
        service.wait_for_steps(1)
        clock.jump_to("2027-03-01T03:20")
        service.wait_for_log("step triggered", 2)
        service.post("/api/events", f"{EVENTS}E1,cancel_train,V@2027-03-01,,\n")
        service.wait_for_log("step triggered", 3)
        assert service.logs("step put off for news") and len(service.logs("step committed")) == 1
        service.wait_for(lambda: any(move["action"] == "revoke" for move in service.moves()))


def test_a_stuck_loop_fails_the_health_check_starves_the_watchdog_and_can_still_be_stopped(tmp_path):
    systemd = Systemd()
    prelude = (
        "import time, dispatcher.engine.planner as planner, dispatcher.service.pulse as pulse\n"
        "import dispatcher.service.signals as signals\n"
        "planner.plan, pulse.STUCK_SECONDS, signals._SECONDS_TO_STOP = lambda *_: time.sleep(600), 1, 1"
    )
    with small_service(tmp_path, prelude=prelude, env=systemd.env) as service, systemd.socket:
        service.wait_for_log("step triggered")
        pings = systemd.heard("WATCHDOG=1")
        service.wait_for(lambda: service.get("/healthz").status_code == 503)
        assert service.metrics()["itt_alive"] == 0 and systemd.heard("WATCHDOG=1") == pings > 0
        assert service.stop() == 0


def test_sighup_takes_a_good_site_and_keeps_the_old_one_for_a_bad_or_conflicting_one(tmp_path):
    def reload(text, answer, count):
        service.site.write_text(text)
        service.process.send_signal(signal.SIGHUP)
        return service.wait_for_log(answer, count)

    systemd, refused = Systemd(), "site refused, keeping the earlier one"
    with small_service(tmp_path, env=systemd.env) as service, systemd.socket:
        service.wait_for(lambda: systemd.heard("READY=1"))
        service.wait_for_steps(1)

        assert "not valid TOML" in reload("format = = 1", refused, 1)["problems"][0]
        assert service.metrics()["itt_site_refused"] == 1

        assert "task K1" in reload(site_text().replace("Venlo", "Wels"), refused, 2)["problems"][0]

        renamed = site_text('[[publishers]]\nkind = "csv"\nfolder = "lists"').replace('"small"', '"renamed"')
        renamed = renamed.replace("R = 10", "R = 50")
        reload(renamed, "site loaded", 2)
        status = service.get("/api/status").json()
        assert (status["site"], status["concerns"]) == ("renamed", [])
        service.wait_for(lambda: list(service.folder.glob("lists/*.csv")))
        service.wait_for(lambda: (systemd.heard("RELOADING=1"), systemd.heard("READY=1")) == (3, 4))


def test_a_site_edited_between_restarts_is_held_to_the_same_rules(tmp_path):
    service = small_service(tmp_path, speed=1e7, until=after(4))
    service.drop(
        "more.csv", f"task,origin,destination,boxes,size,release,due\nK2,Q,Venlo,6,20,{after(5)},{after(20)}\n"
    )
    assert service.spawn().finish() == 0
    service.site.write_text(site_text().replace("Venlo", "Wels"))
    assert service.spawn(until=after(8)).finish() == 0
    assert "task K2" in str(service.logs("site refused, keeping the earlier one")[0]["problems"])

    service.site.write_text(site_text().replace('"15:30"', '"14:10"'))
    assert service.spawn(until=after(16)).finish() == 0
    assert [move["start"][11:16] for move in service.moves() if move["action"] == "depart"] == ["03:30", "14:10"]
    assert verified(service)["delivered_teu"] == 12
