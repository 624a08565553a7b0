"""What a new user does first: `init`, `run`, a file, `status` and `replan`."""

import json
import signal
import stat

from dispatcher.store import Store
from dispatcher.store.presence import Presence
from tests.service_process import Service, command
from tests.small_service import HEADER, START, small_service


def status_in(folder):
    return json.loads(command("status", "--dir", folder, "--json").stdout)


def test_a_file_that_comes_after_the_start_is_planned_and_the_token_from_init_opens_the_api(tmp_path):
    folder = tmp_path / "service"
    assert command("init", folder).returncode == 0
    assert stat.S_IMODE((folder / "token").stat().st_mode) == 0o600
    bearer = {"Authorization": f"Bearer {(folder / 'token').read_text().strip()}"}
    with Service(tmp_path, folder / "site.toml", token=None) as service:
        service.wait_for_steps(1)
        demand = (folder / "demand.csv").read_bytes()
        assert service.post("/api/demand", demand).status_code == 401
        assert service.post("/api/demand", demand, headers=bearer).status_code == 200
        service.wait_for(lambda: service.get("/api/status").json()["demand_teu"] == 84)
        with Store(folder) as store:
            service.wait_for(lambda: store.settings.draft)


def test_replan_prints_what_changed_and_status_says_what_is_wrong(tmp_path):
    with small_service(tmp_path, demand=None) as service:
        service.wait_for_steps(1)
        rows = f"K1,Q,Venlo,6,20,{START},2027-03-01T04:00\nK2,Mars,Venlo,1,20,{START},2027-03-02T00:00\n"
        service.drop("late.csv", HEADER + rows)
        changed = json.loads(command("replan", "--dir", service.folder, "--json").stdout)
        assert (changed["added"], changed["revoked"]) == (len(changed["moves"]), 0)
        assert [len(move["boxes"]) for move in changed["moves"] if move["action"] == "depart"] == [6]
        assert "No committed move changes" in command("replan", "--dir", service.folder).stdout
        assert service.metrics()["itt_solve_objective_teu"] == 6

        service.site.write_text("format = 7")
        service.process.send_signal(signal.SIGHUP)
        service.wait_for(lambda: Presence(service.folder).concerns())
        status = status_in(service.folder)
        refused, rejected = status["concerns"]
        assert "site file was refused" in refused
        assert "late.csv, row 3, origin" in rejected
        assert (status["running"], status["last_replan"]["objective"]) == (True, 6)
        assert service.get("/api/status").json()["concerns"] == status["concerns"]
    assert "The service is not running" in command("status", "--dir", service.folder).stdout
    refusal = command("replan", "--dir", service.folder)
    assert (refusal.returncode, "no service is running" in refusal.stderr) == (2, True)
