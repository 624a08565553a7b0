"""The paper's scenarios and findings."""

import json

import pytest

from adapters.site.file import read_site
from dispatcher.study.paper.scenarios import paper_study
from dispatcher.study.report import report_paper_study
from tests.dispatcher.study.studies import call, result_of, rows_of
from tests.ports import CASES

STUDY = paper_study(lambda site: site, 1)


def test_the_scenarios_are_the_24_rebuilt_cases():
    cases = {case["case"]: case for case in rows_of(CASES / "index.csv") if case["group"] == "paper"}
    ours = {run.name.split()[0]: run.simulation.site for run in STUDY.matching("look-ahead").runs}
    assert ours.keys() == cases.keys()
    for name, site in ours.items():
        assert site.model_dump(exclude={"name"}) == read_site(CASES / cases[name]["site"]).model_dump(exclude={"name"})


def test_each_scenario_is_planned_three_ways_under_one_bound():
    runs = STUDY.matching("large-flexible-DS4").runs
    plannings = [run.simulation.site.planning for run in runs]
    assert [(planning.commit_hours, planning.horizon_seconds / 3600) for planning in plannings[:2]] == [
        (24, 24),
        (4, 8),
    ]
    assert plannings[2].horizon_seconds >= 24 * 3600
    assert len({run.proof.folder for run in runs}) == 1


def test_the_exact_method_has_no_look_ahead_to_compare():
    runs = paper_study(lambda site: site.with_planning(method="exact"), 1).runs
    assert {run.factors["planning"] for run in runs} == {"whole-day", "rolling"}


def findings_when(out, short, bound_short=lambda _: 0, lifts=lambda _: 100):
    """Each function is given a run's name. `short` says by how many TEU it misses the demand."""
    results = []
    for run in STUDY.runs:
        demand = sum(task.boxes for task in run.simulation.tasks)
        results.append(result_of(run, demand - short(run.name), demand - bound_short(run.name), lifts(run.name)))
    report_paper_study(STUDY, results, [], out)
    return rows_of(out / "findings.csv")


def as_in_the_paper(name):
    return 24 * ("incomplete" in name) + 12 * ("periodic" in name) + 24 * ("large-periodic" in name)


def test_results_like_the_papers_agree_with_it(tmp_path):
    findings = findings_when(
        tmp_path,
        lambda name: as_in_the_paper(name) + 30 * ("rolling" in name),
        as_in_the_paper,
        lambda name: 170 if "incomplete" in name else 100,
    )
    assert [row["verdict"] for row in findings] == ["agrees, proven", "agrees", *["agrees, proven"] * 3, "agrees"]
    assert findings[0]["ours"] == "98.0% (bound 98.0%) against 94.0% (bound 94.0%)"
    assert "lifts +70% and +70%; with drop-offs and transfers +35% and +35%" in findings[1]["ours"]
    assert f"{30 / 540:.1%} at worst" in findings[5]["ours"]


def test_a_loose_bound_proves_only_what_a_plan_shows(tmp_path):
    verdicts = [row["verdict"] for row in findings_when(tmp_path, as_in_the_paper)]
    assert verdicts == ["agrees", "differs", "agrees, proven", "agrees", "agrees", "agrees"]


def test_results_unlike_the_papers_differ(tmp_path):
    def short(name):
        return 6 * (name.startswith("complete") and "flexible" in name)

    findings = findings_when(tmp_path, lambda name: short(name) + 90 * ("rolling" in name), short)
    assert [row["verdict"] for row in findings] == ["differs, proven", "differs", *["differs, proven"] * 3, "differs"]
    assert "everything in 12 of 12 scenarios" in findings[3]["ours"]


def test_one_real_scenario_gives_a_verified_plan_and_no_verdicts(tmp_path):
    done = call("study", "--out", tmp_path, "--match", "large-periodic-DS3 whole", "--time-limit", 1, "--json")
    assert done.returncode == 0, done.stderr
    tables = json.loads(done.stdout)
    [run] = tables["runs"]
    assert 0 < run["delivered_teu"] <= run["bound_teu"] <= run["demand_teu"] == 800
    assert sum(train["teu"] for train in tables["trains"]) == run["delivered_teu"]
    assert sum(yard["train_lifts"] for yard in tables["handling"]) == run["delivered_teu"]
    assert run["loading_rate"] == pytest.approx(run["delivered_teu"] / 80 / run["trains"], abs=1e-4)
    assert {finding["verdict"] for finding in tables["findings"]} == {"not run"}
