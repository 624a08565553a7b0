"""`check` and `schema`."""

import csv
import json
from datetime import datetime
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from adapters.problems import InputRefused
from adapters.schemas import MODELS, Demand
from dispatcher.cli.check import check
from dispatcher.cli.schema import schema
from tests.adapters.samples import ARRIVAL, CLEAN, FEEDS, HEADER

SCHEMAS = Path(__file__).parents[2] / "docs" / "schemas"


@pytest.fixture(autouse=True)
def before_the_samples_are_due(monkeypatch):
    monkeypatch.setattr("time.time", lambda: ARRIVAL)


def call(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)))


def check_files(*files):
    result = call(check, FEEDS / "site.toml", *files, "--json")
    return result.exit_code, json.loads(result.stdout)


def rows_of(name):
    return list(csv.DictReader((FEEDS / name).read_text("utf-8").splitlines())) if name else []


def comparable(task):
    times = [datetime.fromisoformat(task[column]) for column in ("release", "due")]
    return [str(task[column]) for column in HEADER.split(",")[:5]] + times


@pytest.mark.parametrize("feed", rows_of("index.csv"), ids=lambda feed: feed["file"])
def test_each_sample_feed_has_its_right_reading(feed):
    status, reply = check_files(FEEDS / feed["file"])
    assert status == int(feed["exit"])
    assert list(map(comparable, reply["tasks"])) == list(map(comparable, rows_of(feed["reading"])))
    assert feed["mentions"] in " ".join(problem["message"] for problem in reply["problems"])
    if feed["error_rows"]:
        assert [str(problem["row"]) for problem in reply["problems"]] == feed["error_rows"].split()


def span(event):
    return [event["id"], *(datetime.fromisoformat(event[column]) for column in ("start", "end"))]


@pytest.mark.parametrize("trap", rows_of("../traps/index.csv"), ids=lambda trap: trap["file"])
def test_each_file_that_is_easy_to_misread_is_read_rightly_or_refused_with_its_cause(trap):
    status, reply = check_files(FEEDS / "../traps" / trap["file"])
    is_excused = status == 2 and trap["exit"] == "0 2"
    assert str(status) in trap["exit"].split()
    if status or trap["exit"] != "0 2":
        assert trap["mentions"].lower() in " ".join(problem["message"] for problem in reply["problems"]).lower()
    if trap["reading"] != "any":
        right = rows_of(f"../traps/{trap['reading']}") if trap["reading"] and not is_excused else []
        found = [*map(comparable, reply["tasks"]), *map(span, reply["events"])]
        assert found == [span(row) if "event" in row else comparable(row) for row in right]


def test_a_later_file_revises_an_earlier_one_and_a_repeat_changes_nothing(tmp_path):
    (tmp_path / "later.csv").write_text(
        f"{HEADER},status\nA-101,T1,Venlo,3,20,2027-03-15,2027-03-16,\nA-102,,,,,,,cancelled"
    )
    _, reply = check_files(FEEDS / "clean.csv", FEEDS / "clean.csv", tmp_path / "later.csv")
    assert ([(task["task"], task["boxes"]) for task in reply["tasks"]], reply["problems"]) == (
        [("A-101", 3), ("00731", 1)],
        [],
    )


def test_the_output_fits_the_schema_and_reads_back_the_same(tmp_path):
    _, reply = check_files(FEEDS / "clean.csv", FEEDS / "units-south.csv")
    (tmp_path / "again.json").write_text(json.dumps(reply))
    assert len(Demand.model_validate(reply["tasks"]).root) == 6
    assert check_files(tmp_path / "again.json")[1]["tasks"] == reply["tasks"]


@pytest.mark.parametrize(("task", "rows"), [("A-101#12", [4]), ("A-101#13", []), ("A-101#01", [])])
def test_two_boxes_with_one_id_are_an_error(tmp_path, task, rows):
    (tmp_path / "demand.csv").write_text(CLEAN.replace("00731", task), "utf-8")
    assert [problem["row"] for problem in check_files(tmp_path / "demand.csv")[1]["problems"]] == rows


def test_people_get_a_summary_and_the_problems_on_standard_error(tmp_path):
    result = call(check, FEEDS / "site.toml", FEEDS / "clean.csv", tmp_path / "none.csv")
    assert (result.exit_code, "3 tasks, 24 TEU." in result.stdout, "none.csv" in result.stderr) == (2, True, True)


def test_a_refused_site_still_gives_one_json_document():
    result = call(check, FEEDS / "clean.csv", "--json")
    assert isinstance(result.exception, InputRefused)
    assert [problem["row"] for problem in json.loads(result.stdout)["problems"]] == [1]


@pytest.mark.parametrize("name", MODELS)
def test_the_published_schemas_are_current(name):
    cure = f"run: itt-dispatcher schema {name} > docs/schemas/{name}.json"
    assert call(schema, name).stdout == (SCHEMAS / f"{name}.json").read_text(), cure
