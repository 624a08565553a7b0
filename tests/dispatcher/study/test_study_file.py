"""Reading a study file."""

import re
from pathlib import Path

import pytest

from adapters.problems import InputRefused
from dispatcher.study.changes import Change
from dispatcher.study.reading import read_study
from dispatcher.study.recipe import Recipe
from tests.dispatcher.study.studies import DEMAND, FILES, RECIPE, study_of, write_study
from tests.ports import at
from tests.test_manual import block

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs" / "study.md").read_text("utf-8")


def test_every_mix_of_options_meets_the_same_days(tmp_path):
    horizons = "[vary.plan]\nrolling = {}\nday = { window_hours = 24, commit_hours = 24 }"
    runs = study_of(tmp_path, f"seeds = 2\n{RECIPE}[vary]\ntrucks = [1, 3]\n{horizons}").runs
    assert len(runs) == 8
    assert runs[-1].label == "trucks=3 plan=day seed=2"
    last = runs[-1].simulation
    assert (len(last.site.trucks), last.site.planning.commit_hours, last.start, last.end) == (3, 24, at(0), at(1440))
    assert len({run.simulation.tasks for run in runs}) == 2
    assert len({run.simulation.folder for run in runs}) == 8
    assert len({run.proof.folder for run in runs}) == 4


def test_the_volume_of_a_recipe_can_be_varied(tmp_path):
    runs = study_of(tmp_path, f"{RECIPE}[vary]\ndemand_teu = [12, 30]").runs
    assert [sum(task.boxes for task in run.simulation.tasks) for run in runs] == [12, 30]


def test_only_a_tasks_last_row_counts_and_the_user_is_told(tmp_path):
    path = write_study(tmp_path, FILES, DEMAND + "A,M,Venlo,3,20,2027-03-01T02:00,2027-03-01T07:00\n")
    study, warnings = read_study(path, lambda site: site, 1)
    assert {task.id: task.boxes for task in study.runs[0].simulation.tasks} == {"A": 3, "B": 1, "C": 1}
    assert [warning.row for warning in warnings if "left out of the study" in warning.message] == [2]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("", "give either demand"),
        ("demand = [", "not valid TOML"),
        ('demand = ["gone.csv"]', "gone.csv: the file cannot be read"),
        (f"{FILES}seeds = 3", "seeds needs a [recipe]"),
        (f"{FILES}[vary]\ntruks = [1]", "line 6, vary.truks: this cannot be varied (nearest: trucks"),
        (f"{FILES}[vary]\ntrucks = 3", "line 6, vary.trucks: should be a list of values"),
        (f"{FILES}[vary]\ntrucks = [1, -1]", "line 6, vary.trucks: should be greater than or equal to 0, not -1"),
        (f"{FILES}[vary]\ntrucks = [1, 1]", "a value is listed twice"),
        (f"{FILES}[vary]\ncranes_at = [{{ R = 1 }}]", "each of these needs a name"),
        (f"{FILES}[vary.a]\nb = {{ crane = 1 }}", "line 6, vary.a.b.crane: unknown key (nearest: cranes"),
        (f"{FILES}[vary.a]\nb = {{ cranes_at = {{ Q = 1 }} }}", 'with a=b: "Q" is not a yard'),
        (f"{FILES}[vary.a]\nb = {{ may_use = {{ Q = ['X'] }} }}", 'may_use: "X" is not a terminal'),
        (f"{FILES}[vary]\ntrucks = [1]\na.b.trucks = 2", "trucks is already varied by vary.trucks"),
        (f"{FILES}[vary]\nshuttles = [1]", "the site has no shuttle to copy"),
        (f"{FILES}[vary]\ncommit_hours = [5]", "with commit_hours=5: planning: commit_hours (5) must divide 24"),
        (f"{FILES}[vary]\ndemand_teu = [5]", "demand_teu needs a [recipe]"),
        (f"{RECIPE}origins = {{ X = 1 }}", 'line 4, recipe: "X" is not a terminal or a train'),
        (f"{RECIPE}destinations = {{ Q = 1 }}", "the boxes of Q have no destination but their origin"),
        (f"{RECIPE}destinations = {{ Rome = 1 }}", '"Rome" is not a terminal or served by a train on 2027-03-01'),
        (f"{RECIPE}peak_hours = [9, 6]", "peak_hours must end after it begins"),
        (f"{RECIPE}[vary]\ndemand_teu = [3]", "3 TEU need from 2 tasks"),
        (f"seeds = 1000\n{RECIPE}[vary]\ntrucks = {list(range(11))}", "this makes 11,000 runs"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(tmp_path, body, message):
    with pytest.raises(InputRefused, match=re.escape(message)):
        study_of(tmp_path, body)


def test_demand_with_no_boxes_is_refused(tmp_path):
    with pytest.raises(InputRefused, match="no boxes to deliver"):
        study_of(tmp_path, FILES, demand=DEMAND.splitlines()[0])


def test_the_example_varies_the_trucks_over_five_days():
    study, _ = read_study(ROOT / "examples" / "study" / "trucks.toml", lambda site: site, 1)
    assert [len(run.simulation.site.trucks) for run in study.runs if run.seed == 5] == [1, 2, 3, 4, 6, 8]


def test_the_manuals_study_file_reads_and_its_tables_name_every_key(tmp_path):
    (tmp_path / "site.toml").write_text(block("site-file", "toml"))
    (tmp_path / "study.toml").write_text(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1], "utf-8")
    assert len(read_study(tmp_path / "study.toml", lambda site: site, 1)[0].runs) == 3 * 2 * 5
    assert [key for key in (*Change.model_fields, *Recipe.model_fields) if f"`{key}`" not in MANUAL] == []
