"""Whole steps, committed and then verified from the store, on each solver and when the solver fails."""

import os
import signal
import subprocess
import sys
from datetime import datetime

import pytest

from adapters.intake import read_path
from adapters.site.file import read_site
from benchmarks.bound import cases_of
from dispatcher.engine.planner import Planner
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store
from models.solvers.session import Solvers
from models.solvers.spares import SPARES
from models.times import HOUR, instant
from tests.models.solvers.samples import EXPIRED_LICENCE, is_running
from tests.ports import CASES

SMALL = {case["case"]: case for case in cases_of("small")}
PAPER = next(case for case in cases_of("paper") if case["case"] == "complete-small-periodic-DS3")


def simulated(case, out, hours=24, planner=None, **planning):
    site = read_site(CASES / case["site"]).with_planning(**{"time_limit_seconds": 60} | planning)
    start = instant(datetime.fromisoformat(case["start"]), site.zone)
    summary = simulate(
        site, [read_path(CASES / case["demand"], site, start)], out, start, start + hours * HOUR, planner
    )
    assert verify_folder(out)["violations"] == []
    return summary


def first_quality(out):
    with Store(out) as store:
        return store.batches.after(0)[0].quality


def command(case, out, *flags):
    files = [CASES / case["site"], CASES / case["demand"], "--out", out, "--start", case["start"]]
    script = [sys.executable, "-c", "from dispatcher.cli.main import main; main()", "simulate"]
    return subprocess.run([*script, *files, "--end", "2027-03-01T04:00", *flags], capture_output=True, text=True)


@pytest.mark.parametrize("name", SMALL)
def test_gurobi_reaches_the_optimum_of_each_small_case(name, tmp_path):
    summary = simulated(SMALL[name], tmp_path, solver="gurobi")
    assert summary["delivered_teu"] == int(SMALL[name]["best_known"])
    assert {step["solver"] for step in summary["steps"]} == {"gurobi"}
    assert "fallback" not in {step["outcome"] for step in summary["steps"]}


@pytest.mark.parametrize("name", ["across-the-boundary", "forty-feet", "last-minute", "one-slot-two-yards"])
def test_the_whole_day_model_reaches_the_optimum(name, tmp_path):
    first = simulated(SMALL[name], tmp_path, hours=4, method="exact", window_hours=24)["steps"][0]
    assert (first["method"], first["outcome"]) == ("exact", "optimal")
    assert first["objective"] == first["bound"] == int(SMALL[name]["best_known"])


def test_the_rolling_model_carries_a_half_loaded_train_to_its_departure(tmp_path):
    summary = simulated(SMALL["across-the-boundary"], tmp_path, hours=12, method="exact")
    assert summary["delivered_teu"] == 20
    assert {step["outcome"] for step in summary["steps"]} == {"optimal"}


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("mishap", [signal.SIGSTOP, signal.SIGKILL], ids=["frozen", "killed"])
def test_a_step_whose_solver_never_answers_commits_the_fallback(method, mishap, tmp_path, monkeypatch):
    SPARES.end_all()  # A process that is ready could answer before it is struck.
    start, pids = Solvers.start, []

    def start_and_strike(*arguments, **options):
        solve = start(*arguments, **options)
        pids.append(solve.pid)
        os.kill(solve.pid, mishap)
        return solve

    monkeypatch.setattr(Solvers, "start", start_and_strike)
    limit = 60 if mishap is signal.SIGKILL else 2
    case = SMALL["across-the-boundary"]
    (step,) = simulated(case, tmp_path, hours=4, solver="highs", method=method, time_limit_seconds=limit)["steps"]
    assert step["outcome"] == "fallback"
    assert step["moves"] > 0 and 0 < step["objective"] <= step["bound"]
    assert pids and not any(map(is_running, pids))


def test_a_model_far_too_large_for_its_time_ends_in_the_fallback_and_reports_as_it_goes(tmp_path):
    seen = []
    planner = Planner(watch=lambda objective, bound: seen.append((objective, bound)) or False)
    options = {"solver": "highs", "method": "exact", "window_hours": 24, "time_limit_seconds": 3}
    (step,) = simulated(PAPER, tmp_path, 4, planner, **options)["steps"]
    assert step["outcome"] == "fallback"
    assert 0 < step["objective"] <= step["bound"]
    assert seen and all(objective <= step["objective"] and step["bound"] <= bound for objective, bound in seen)


def test_a_licence_that_has_expired_ends_in_a_highs_plan_and_a_warning(tmp_path, monkeypatch):
    (tmp_path / "gurobi.lic").write_text(EXPIRED_LICENCE)
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    (step,) = simulated(SMALL["forty-feet"], tmp_path, 4, Planner(), solver="gurobi", method="exact")["steps"]
    assert (step["solver"], step["outcome"], step["objective"]) == ("highs", "optimal", 8)
    quality = first_quality(tmp_path)
    assert quality.licence_failed
    assert "License expired" in quality.warnings[0]


def test_gurobi_by_name_on_a_model_too_large_says_what_to_do(tmp_path):
    result = command(PAPER, tmp_path, "--solver", "gurobi", "--method", "exact")
    assert result.returncode == 2
    assert "too large" in result.stderr and "--solver highs" in result.stderr and "Traceback" not in result.stderr


def test_each_steps_models_are_saved_with_readable_names(tmp_path):
    flags = "--method", "exact", "--save-models", tmp_path / "models"
    assert command(SMALL["forty-feet"], tmp_path / "out", *flags).returncode == 0
    step = tmp_path / "models" / "20270228T230000Z"
    assert "minimum_load:S0600@2027-03-01:R" in (step / "timespace-1.mps").read_text()
    assert "HiGHS" in (step / "timespace-1.highs.log").read_text()
