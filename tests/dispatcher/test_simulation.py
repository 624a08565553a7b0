"""Whole days, step by step."""

import csv
from datetime import datetime

import pytest

from adapters.intake import read_path
from adapters.reading import Entry, Reading
from adapters.site.file import read_site
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store
from models.times import instant
from tests.ports import CASES, at, make_site, random_port, slot, task
from tests.working_ports import working_port

with (CASES / "index.csv").open() as index:
    LISTED = {row["case"]: row for row in csv.DictReader(index)}


def run_day(site, tasks, out, start=None, end=None):
    """The summary of a run that broke no rule, and in which the rules refused none of the planner's plans."""
    reading = Reading("demand", [Entry(None, item) for item in tasks])
    summary = simulate(site, [reading], out, start or at(0), end or at(1440))
    verdict = verify_folder(out)
    assert verdict["violations"] == []
    assert verdict["delivered_teu"] == summary["delivered_teu"]
    with Store(out) as store:
        assert [w for batch in store.batches.after(0) if batch.quality for w in batch.quality.warnings] == []
    assert all(step["objective"] <= step["bound"] for step in summary["steps"])
    return summary


def run_case(name, out):
    row = LISTED[name]
    site = read_site(CASES / row["site"]).with_planning(solver="highs", time_limit_seconds=60)
    start, end = (instant(datetime.fromisoformat(row[key]).replace(tzinfo=site.zone)) for key in ("start", "end"))
    return run_day(site, [news for _, news in read_path(CASES / row["demand"], site, start).entries], out, start, end)


@pytest.mark.parametrize("name", [name for name, row in LISTED.items() if row["group"] == "small"])
def test_each_small_case_reaches_its_optimum(name, tmp_path):
    summary = run_case(name, tmp_path)
    assert (summary["delivered_teu"], summary["stranded_teu"]) == (int(LISTED[name]["best_known"]), 0)


# The benchmark runs every drawn case.
@pytest.mark.parametrize("name", [*(name for name, row in LISTED.items() if row["group"] == "rules"), "drawn-10"])
def test_each_case_of_one_rule_or_a_tight_fleet_reaches_its_best_known(name, tmp_path):
    assert run_case(name, tmp_path)["delivered_teu"] >= int(LISTED[name]["best_known"])


@pytest.mark.parametrize(
    "name", ["complete-small-flexible-DS1", "incomplete-large-periodic-DS2", "incomplete-small-periodic-DS2"]
)
def test_a_day_of_the_paper_reaches_its_proven_bound(name, tmp_path):
    summary = run_case(name, tmp_path)
    assert (summary["delivered_teu"], summary["stranded_teu"]) == (int(LISTED[name]["upper_bound"]), 0)


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_for_a_random_port_breaks_a_rule(seed, tmp_path):
    periods = [(8, 4), (3, 3), (12, 6), (24, 24)][seed % 4]
    site, tasks = random_port(seed, window_hours=periods[0], commit_hours=periods[1], stall_seconds=0.2)
    run_day(site, tasks, tmp_path)


@pytest.mark.parametrize("seed", range(24))
def test_no_plan_for_a_random_port_with_every_working_limit_breaks_a_rule(seed, tmp_path):
    site, tasks, start = working_port(seed, stall_seconds=0.02)
    summary = run_day(site, tasks, tmp_path, start, start + 30 * 3600)
    if all(item.announced <= start for item in tasks) and site.planning.horizon_seconds >= 34 * 3600:
        assert (
            sum(item.priority == 1 for item in tasks) < len(tasks)
            or summary["delivered_teu"] <= summary["steps"][0]["bound"]
        )


def test_a_truck_on_the_road_at_the_boundary_arrives_in_the_next_window(tmp_path):
    site = make_site([slot(departs="04:25")])
    assert run_day(site, [task(release=234, due=300)], tmp_path)["delivered_teu"] == 2


def test_a_box_waits_for_the_step_that_knows_of_it(tmp_path):
    site = make_site([slot(departs="03:00"), slot("S9", "09:00")])
    steps = run_day(site, [task(announced=at(1))], tmp_path)["steps"]
    assert [step["objective"] for step in steps[:2]] == [0, 2]
