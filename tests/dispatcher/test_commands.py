"""The installed command, as a user calls it."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.ports import CASES

SITE, DEMAND = (CASES / "small" / "due-times" / name for name in ("site.toml", "demand.csv"))
HEADER = "task,origin,destination,boxes,size,release,due\n"


@pytest.fixture
def command(tmp_path):
    def call(*arguments):
        program = Path(sys.executable).with_name("itt-dispatcher")
        done = subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert "Traceback" not in done.stderr
        return done

    return call


@pytest.mark.parametrize("flags", [(), ("--paper",)], ids=["two-way", "paper"])
def test_demo_plans_the_packaged_day_and_writes_its_report(command, tmp_path, flags):
    done = command("demo", *flags)
    moves = "".join(file.read_text() for file in (tmp_path / "demo" / "moves").iterdir())
    assert ("A0130@2027-03-01" in moves) == (not flags)
    summary = json.loads((tmp_path / "demo" / "summary.json").read_text())
    assert done.returncode == 0
    assert f"Delivered {summary['delivered_teu']} of {summary['demand_teu']} TEU" in done.stdout
    assert summary["delivered_teu"] > 0.8 * summary["demand_teu"]
    assert (tmp_path / "demo" / "report.html").read_text().startswith("<!doctype html>")
    assert command("verify", "--dir", "demo").returncode == 0


def test_what_init_writes_is_planned_in_full_and_never_overwritten(command):
    assert command("init", "port").returncode == 0
    summary = json.loads(command("simulate", "port/site.toml", "port/demand.csv", "--out", "out", "--json").stdout)
    assert summary["delivered_teu"] == summary["demand_teu"] == 84
    again = command("init", "port")
    assert again.returncode == 2
    assert "site.toml: it exists already" in again.stderr


def test_simulate_prints_its_summary_and_writes_one_file_a_step(command, tmp_path):
    period = "--start", "2027-03-01T00:00", "--end", "2027-03-02T00:00"
    summary = json.loads(command("simulate", SITE, DEMAND, "--out", "out", *period, "--json").stdout)
    assert summary == json.loads((tmp_path / "out" / "summary.json").read_text())
    assert [step["step"][11:] for step in summary["steps"]] == [f"{hour:02}:00:00+01:00" for hour in range(0, 24, 4)]
    moves = sorted((tmp_path / "out" / "moves").iterdir())
    assert len(moves) == 6
    assert command("verify", SITE, DEMAND, *moves).returncode == 0


def test_no_demand_is_an_ordinary_day(command, tmp_path):
    (tmp_path / "none.csv").write_text(HEADER)
    done = command("simulate", SITE, "none.csv", "--out", "out", "--json")
    assert (done.returncode, json.loads(done.stdout)["delivered_teu"]) == (0, 0)


def test_simulate_lists_every_bad_row_and_plans_nothing(command, tmp_path):
    rows = "A,Nowhere,Venlo,1,20,2027-03-01T00:00,2027-03-02T00:00\nB,Nowhere,Venlo,1,30,2027-03-01T00:00,soon\n"
    (tmp_path / "bad.csv").write_text(HEADER + rows)
    done = command("simulate", SITE, "bad.csv", "--out", "out")
    assert done.returncode == 2
    assert all(f"bad.csv, row {place}" in done.stderr for place in ("2, origin", "3, size", "3, due"))
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--start", "2027-03-02T00:00", "--end", "2027-03-01T00:00"], "not after the start"),
        (["--start", "soon"], "--start"),
        (["--window-hours", "2"], "shorter than commit_hours"),
        (["--time-limit", "0"], "time"),
    ],
)
def test_a_senseless_flag_is_refused(command, flags, cause):
    done = command("simulate", SITE, DEMAND, "--out", "out", *flags)
    assert done.returncode == 2
    assert cause in done.stderr


def test_version(command):
    assert command("--version").stdout.startswith("itt-dispatcher 0.")
