import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from tests.adapters.servers import program
from tests.small_service import small_service

DEPLOY = Path(__file__).parents[2] / "deploy"
UNIT = DEPLOY / "itt-dispatcher.service"
SCRIPTS = Path(sys.executable).parent


def run(*arguments):
    result = subprocess.run(arguments, capture_output=True, text=True)
    return result.returncode, result.stdout + result.stderr


def test_systemd_accepts_the_unit(tmp_path):
    installed_here = tmp_path / UNIT.name
    installed_here.write_text(UNIT.read_text().replace("/opt/itt-dispatcher/bin", str(SCRIPTS)))
    code, output = run(program("systemd-analyze"), "verify", installed_here)
    assert code == 0 and UNIT.name not in output


def test_systemd_rates_the_units_exposure_at_two_or_less():
    code, output = run(program("systemd-analyze"), "security", "--offline=true", "--threshold=20", UNIT)
    assert code == 0, output


def test_the_container_copies_all_that_its_install_needs(tmp_path):
    for line in re.findall(r"^COPY ([^-].*)", (DEPLOY / "Containerfile").read_text(), re.MULTILINE):
        for source in line.split()[:-1]:
            copy = shutil.copytree if (DEPLOY.parent / source).is_dir() else shutil.copy
            copy(DEPLOY.parent / source, tmp_path / source)
    assert (tmp_path / "requirements.lock").exists()
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=tmp_path, check=True)


def test_hadolint_accepts_the_containerfile():
    assert run(shutil.which("hadolint", path=SCRIPTS), DEPLOY / "Containerfile") == (0, "")


def test_the_containers_health_check_follows_the_service(tmp_path):
    check = json.loads(re.search(r"^ +CMD (.*)", (DEPLOY / "Containerfile").read_text(), re.MULTILINE)[1])
    with small_service(tmp_path, None) as service:
        check = sys.executable, "-c", check[-1].replace("8460", service.url.rpartition(":")[2])
        assert run(*check)[0] == 0
    assert run(*check)[0] == 1


def test_compose_mounts_what_exists_and_publishes_only_on_loopback():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"].values()
    mounts = [volume.partition(":")[0] for service in services for volume in service["volumes"] if volume[0] == "."]
    assert len(mounts) == 3 and all((DEPLOY / mount).is_dir() for mount in mounts)
    assert all(port.startswith("127.0.0.1:") for service in services for port in service["ports"])
