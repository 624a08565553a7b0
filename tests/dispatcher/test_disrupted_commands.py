"""`simulate --events`, `verify`, `status`, `explain` and `what-if`, as a user calls them."""

import json
import re
import shlex
from pathlib import Path
from typing import get_args

import pytest

from dispatcher.views.explain.answers import Cause
from tests.ports import CASES
from tests.service_process import command
from tests.small_service import EVENTS, HEADER, small_service, verified
from tests.test_manual import block

MANUAL = (Path(__file__).parents[2] / "docs" / "disruptions.md").read_text()
SITE, DEMAND = (CASES / "small" / "due-times" / name for name in ("site.toml", "demand.csv"))
TIMED_EVENTS = "id,event,target,start,end,announced\n"
EVERY_EVENT = f"""{TIMED_EVENTS}\
E1,move_failed,20270228T2300Z-0001,,,2027-03-01T01:58
E2,outage,A/crane-1,2027-03-01T02:12,2027-03-01T02:20,2027-03-01T02:12
E3,delay_train,S0300@2027-03-01,,2027-03-01T03:30,2027-03-01T02:50
E4,cancel_train,S0500@2027-03-01,,,2027-03-01T04:20
E5,hold,K1,2027-03-01T08:30,2027-03-01T09:10,2027-03-01T08:30
E6,move_late,20270301T0300Z-0001,,2027-03-01T04:18,2027-03-01T04:05
"""


def call(*arguments, exits=0):
    done = command(*arguments)
    assert (done.returncode, "Traceback" in done.stderr) == (exits, False), done.stdout + done.stderr
    return done


def answer(*arguments, exits=0):
    return json.loads(call(*arguments, "--json", exits=exits).stdout)


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    """A simulated day with one event of each kind."""
    home = tmp_path_factory.mktemp("day")
    (home / "events.csv").write_text(EVERY_EVENT)
    call("simulate", SITE, DEMAND, "--events", home / "events.csv", "--out", home)
    return home


def test_a_day_with_every_event_passes_verify_from_its_files_and_from_its_folder(day):
    summary = json.loads((day / "summary.json").read_text())
    from_files = answer(
        "verify", SITE, DEMAND, day / "moves", "--events", day / "events.csv", "--until", summary["end"]
    )
    assert from_files == answer("verify", "--dir", day)
    assert (from_files["delivered_teu"], from_files["stranded_teu"]) == (16, 7)
    assert (summary["delivered_teu"], summary["stranded_teu"], len(summary["steps"])) == (16, 7, 6)
    assert summary["revoked_moves"] > 0


def test_without_its_events_the_same_day_breaks_rules(day):
    assert "breaks R7: S0300@2027-03-01 departs at" in call("verify", SITE, DEMAND, day / "moves", exits=1).stdout


def test_status_and_explain_give_one_json_document(day):
    status, task = answer("status", "--dir", day), answer("explain", "--dir", day, "K3")
    assert (status["demand_teu"], status["delivered_teu"], status["stranded_teu"], status["trains"]) == (23, 16, 7, 2)
    assert {(box["outlook"], box["reason"]["code"]) for box in task["boxes"]} == {("missed", "train_cancelled")}
    assert {"from", "to"} <= task["boxes"][0]["way"][0].keys()


def test_verify_reads_a_task_that_was_revised_before_the_first_step_as_simulate_did(tmp_path):
    rows = (f"K,A,Venlo,{boxes},20,2027-03-01T00:00,2027-03-01T04:00\n" for boxes in (1, 7))
    (tmp_path / "demand.csv").write_text(HEADER + "".join(rows))
    call("simulate", SITE, tmp_path / "demand.csv", "--out", tmp_path / "out")
    assert answer("verify", SITE, tmp_path / "demand.csv", tmp_path / "out" / "moves")["delivered_teu"] == 7


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("explain --dir {day} K11", 'there is no task "K11" (nearest: K1'),
        ("status --dir {day}/moves", "there is no state.db here"),
        ("verify {site} {demand}", "give either SITE DEMAND MOVES"),
        ("verify {site} {demand} {demand}", "demand.csv, row 1"),
        ("verify {site} {demand} {day}/moves --events {bad}", 'bad.csv, row 2, target: "nothing"'),
        ("simulate {site} {demand} --events {bad} --out {bad}.out", 'bad.csv, row 2, target: "nothing"'),
        ("what-if --dir {day}", "name a file of demand or events"),
        ("what-if --dir {day} {bad}", 'bad.csv, row 2, target: "nothing"'),
        ("what-if --dir {day} {demand} --time-limit 0", "time_limit_seconds"),
    ],
)
def test_a_bad_call_is_refused_with_its_cause(day, tmp_path, arguments, cause):
    bad = tmp_path / "bad.csv"
    bad.write_text(f"{EVENTS}E1,move_failed,nothing,,\n")
    words = (word.format(day=day, site=SITE, demand=DEMAND, bad=bad) for word in arguments.split())
    assert cause in call(*words, exits=2).stderr


def test_what_if_asks_a_running_service_and_commits_nothing(tmp_path):
    (tmp_path / "out.csv").write_text(f"{EVENTS}E1,cancel_train,V@2027-03-01,,\n")
    with small_service(tmp_path) as service:
        service.wait_for_steps(1)
        before = verified(service)
        found = answer("what-if", "--dir", service.folder, tmp_path / "out.csv")
        assert [(c["train"], bool(c["after"])) for c in found["trains"]] == [
            ("V@2027-03-01", False),
            ("W@2027-03-01", True),
        ]
        assert verified(service) == before

        service.drop("out.csv", tmp_path / "out.csv")
        service.wait_for_log("moves revoked")
        service.wait_for(
            lambda: answer("explain", "--dir", service.folder, "K1")["boxes"][0]["train"] == "W@2027-03-01"
        )


def test_the_manuals_example_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text(block("site-file", "toml"))
    (tmp_path / "demand.csv").write_text(block("how-it-works", "csv"))
    for name, text in re.findall(r"as `(\S+)`:\n\n```csv\n(.*?)```", MANUAL, re.DOTALL):
        (tmp_path / name).write_text(text)
    (session,) = re.findall(r"```console\n(.*?)```", MANUAL, re.DOTALL)
    for line, *shown in map(str.splitlines, session.split("$ itt-dispatcher ")[1:]):
        assert set(shown) <= set(call(*shlex.split(line)).stdout.splitlines())


def test_the_manual_lists_every_reason():
    table = MANUAL.partition("| the box stays because |\n")[2].partition("\n\n")[0]
    codes = re.findall(r"`(\w+)`", " ".join(row.split("|")[1] for row in table.splitlines()))
    assert sorted(codes) == sorted(get_args(Cause))
