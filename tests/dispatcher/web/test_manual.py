import json
import os
import re
import subprocess
from pathlib import Path

from tests.adapters.servers import program
from tests.service_process import TOKEN
from tests.small_service import DEMAND, small_service

MANUAL = (Path(__file__).parents[3] / "docs" / "api.md").read_text()


def test_the_manuals_requests_work(tmp_path):
    program("curl")
    (tmp_path / "demand.csv").write_text(DEMAND)
    env = {"PATH": os.environ["PATH"], "ITT_API_TOKEN": TOKEN}
    with small_service(tmp_path) as service:
        service.wait_for_steps(1)
        scripts = re.findall(r"```sh\n(.*?)```", MANUAL.replace("http://127.0.0.1:8460", service.url), re.DOTALL)
        demand, events, replan, moves = (
            json.loads(subprocess.check_output(["sh", "-c", script], cwd=tmp_path, env=env)) for script in scripts
        )
    assert (demand["taken"], replan["problems"]) == (["K1"], [])
    assert events == json.loads(re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1])
    assert moves["moves"] and moves["next"] is None
