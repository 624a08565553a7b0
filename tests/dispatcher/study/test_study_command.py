"""Whole studies, in real processes."""

import json
import os
import pickle
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from dataclasses import replace

import dask
import psutil
import pytest
from distributed import LocalCluster

from adapters.problems import InputRefused
from dispatcher.study import jobs
from dispatcher.study.conduct import conduct
from dispatcher.study.jobs import Simulation
from dispatcher.study.pools import DaskPool, LocalPool
from dispatcher.study.report import report_own_study
from dispatcher.study.runs import Study
from tests.dispatcher.study.studies import COMMAND, DEMAND, FILES, call, rows_of, study_of, write_study
from tests.driven_port import site_with
from tests.ports import task

FLEETS = f'{FILES}[vary.fleet]\n"=1+1" = {{ trucks = 0 }}\n"<script>" = {{ trucks = 1 }}\n'


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    done = call("study", write_study(folder, FLEETS), "--out", folder / "out")
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def resumable(finished, tmp_path):
    return shutil.copytree(finished / "out", tmp_path / "out")


def conducted(study, out):
    news = []
    results, failures = conduct(study, out, LocalPool(), lambda headway: news.append(headway.news))
    return results, failures, news


def test_the_figures_are_those_worked_out_by_hand(finished):
    columns = ("demand_teu", "delivered_teu", "bound_teu", "trains", "loading_rate")
    runs = [[float(row[column]) for column in columns] for row in rows_of(finished / "out" / "runs.csv")]
    assert runs == [[5, 2, 2, 1, 0.5], [5, 4, 4, 1, 1]]
    ways = ("train_lifts", "shuttle_lifts", "truck_drop_offs", "quay_transfers")
    handling = [[int(row[way]) for way in ways] for row in rows_of(finished / "out" / "handling.csv")]
    assert handling == [[2, 0, 0, 2], [0, 0, 0, 0], [3, 0, 1, 2], [0, 0, 0, 0]]


def test_a_runs_folder_passes_verify(finished):
    run = finished / "out" / rows_of(finished / "out" / "runs.csv")[1]["folder"]
    verdict = json.loads(call("verify", run / "site.toml", run / "demand.csv", run / "moves", "--json").stdout)
    assert (verdict["violations"], verdict["delivered_teu"]) == ([], 4)


def test_users_text_stays_text_and_the_page_needs_no_other_file(finished):
    assert rows_of(finished / "out" / "means.csv")[0]["vary_fleet"] == "'=1+1"
    page = (finished / "out" / "study.html").read_text("utf-8")
    assert "A &lt;b&gt;test" in page
    assert "fleet=&lt;script&gt;" in page
    assert not re.search(r"<script|<link|src=|href=|url\(|@import", page)


def test_a_dask_cluster_gives_the_same_tables(finished, tmp_path):
    # Its workers are daemonic processes, as they are by default.
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        done = call("study", finished / "study.toml", "--out", tmp_path, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 4
    assert done.returncode == 0, done.stderr
    for table in ("runs.csv", "means.csv", "handling.csv", "trains.csv"):
        remote, local = ([row | {"seconds": 0} for row in rows_of(out / table)] for out in (tmp_path, finished / "out"))
        assert remote == local


def test_a_scheduler_that_does_not_answer_is_refused(tmp_path):
    job = study_of(tmp_path, FILES).runs[0].simulation
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputRefused, match="no Dask scheduler answers"):
            next(DaskPool(f"tcp://127.0.0.1:{deaf.getsockname()[1]}").perform([job]))


def test_only_changed_inputs_and_damaged_results_are_run_again(resumable, tmp_path):
    study = study_of(tmp_path, FLEETS)
    assert conducted(study, resumable)[2] == ["0 jobs to do, 4 done earlier"]
    (resumable / study.runs[0].proof.folder / "result.json").write_text("{")
    assert conducted(study, resumable)[2][0] == "1 jobs to do, 3 done earlier"
    more = study_of(tmp_path, FLEETS, demand=DEMAND.replace("Venlo,2", "Venlo,3")).matching("1+1")
    [result], _, _ = conducted(more, resumable)
    assert (result.figures.delivered_teu, result.bound_teu) == (3, 3)


def test_the_bound_counts_teu_and_boxes_not_yet_announced(tmp_path):
    demand = "task,origin,destination,boxes,size,release,due,announced,priority\n"
    demand += "A,M,Venlo,2,20,2027-03-01T00:00,2027-03-01T07:00,,9\n"
    demand += "B,M,Venlo,1,20,2027-03-01T04:00,2027-03-01T07:00,2027-03-01T03:00,\n"
    [result], _, _ = conducted(study_of(tmp_path, FILES, demand=demand), tmp_path / "out")
    assert (result.figures.delivered_teu, result.bound_teu) == (3, 3)


def test_a_run_that_raises_is_reported_and_the_others_stand(resumable, tmp_path):
    good = study_of(tmp_path, FLEETS).runs[1]
    clashing = (task("K", boxes=2), task("K#2", boxes=1))
    bad = replace(good, name="bad", simulation=Simulation(good.simulation.site, clashing, 0, 1))
    study = Study("t", [bad, good])
    results, failures, _ = conducted(study, resumable)
    assert [result.run for result in results] == [good]
    report_own_study(study, results, failures, resumable)
    assert "is also the id of box 2" in rows_of(resumable / "failures.csv")[0]["reason"]
    assert "is also the id of box 2" in (resumable / "study.html").read_text("utf-8")


def test_a_plan_above_its_bound_is_a_failure(resumable, tmp_path):
    study = study_of(tmp_path, FLEETS)
    (resumable / study.runs[1].proof.folder / "result.json").write_text('{"bound_teu": 3}')
    assert "its bound of 3 is wrong" in conducted(study, resumable)[1][0].reason


def test_a_plan_that_verify_refuses_has_no_figures(tmp_path, monkeypatch):
    read = jobs.read_moves
    monkeypatch.setattr(jobs, "read_moves", lambda *where: [m for m in read(*where) if m.action != "transfer"])
    with pytest.raises(RuntimeError, match=r"verify refused the plan.*R1"):
        study_of(tmp_path, FILES).runs[0].simulation.perform(tmp_path)
    assert not (tmp_path / "result.json").exists()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def workers_of(process):
    return [child for child in psutil.Process(process.pid).children() if "dispatcher.study.worker" in child.cmdline()]


def test_a_killed_run_and_an_interruption_lose_nothing_that_was_done(tmp_path):
    path, out = write_study(tmp_path, f"{FILES}[vary]\ntrucks = {list(range(1, 10))}"), tmp_path / "out"
    command = [*COMMAND, "study", path, "--out", out, "--workers", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_for(lambda: workers_of(process))[0].kill()
        assert "due before any train" in process.stderr.readline()
        lines = [process.stderr.readline().strip() for _ in range(3)]
        process.send_signal(signal.SIGINT)
        assert "give the same command to go on" in process.stderr.read()
    assert lines[1:] == ["[1/18] trucks=1: FAILED", "[2/18] the bound of trucks=1: done"]
    resumed = call("study", path, "--out", out, "--match", "trucks=1")
    assert (resumed.returncode, resumed.stderr.splitlines()[1]) == (0, "[1/2] 1 jobs to do, 1 done earlier")


def test_a_worker_ends_when_its_study_does(tmp_path):
    os.mkfifo(tmp_path / "site.toml")  # With no reader, the job blocks on its first write for ever.
    (inputs := tmp_path / "inputs").mkdir()
    job = pickle.dumps(study_of(inputs, FILES).runs[0].simulation)
    subprocess.run([sys.executable, "-m", "dispatcher.study.worker", tmp_path], input=job, timeout=120, check=False)
    assert not tmp_path.exists()


def test_a_match_that_finds_nothing_is_refused(tmp_path):
    refused = call("study", "--out", tmp_path / "out", "--match", "DS9")
    assert (refused.returncode, 'no run has "DS9"' in refused.stderr, (tmp_path / "out").exists()) == (2, True, False)


def test_a_users_own_file_is_not_overwritten(tmp_path):
    (tmp_path / "trains.csv").write_text("mine")
    with pytest.raises(InputRefused, match=r"holds a trains\.csv that no study wrote"):
        conducted(study_of(tmp_path, FILES), tmp_path)


def test_a_malformed_scheduler_address_is_refused_with_no_traceback(tmp_path):
    refused = call("study", write_study(tmp_path, FILES), "--out", tmp_path / "out", "--scheduler", "foo://")
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)


def test_a_recipe_brings_boxes_off_an_arrival_to_a_quay_and_counts_those_left_aboard(tmp_path):
    site = site_with(timetable={"arrivals": [{"id": "A2", "arrives": "02:00", "yard": "R"}]})
    recipe = "[recipe]\nday = 2027-03-01\ntasks = 1\nteu = 6\norigins = { A2 = 1 }\ndestinations = { Q = 1 }\n"
    study = study_of(tmp_path, f"{recipe}[vary]\nunloading_minutes = [10]", site=site)
    ((_, figures, bound),), _, _ = conducted(study, tmp_path / "out")
    assert (figures.delivered_teu, bound, figures.left_aboard_teu) == (4, 4, 2)
