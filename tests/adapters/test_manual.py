"""The examples and tables in the pages about files and adapters."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from adapters.intake import read_bytes
from adapters.move_files import move_record, read_moves
from adapters.plugins.entry_points import adapter_class
from adapters.plugins.registry import adapter_problems
from adapters.site.file import parse_site
from models.moves import standing
from models.port import site as model

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "plugin"


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def blocks(name, language):
    found = re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)
    assert found
    return found


(SITE_TEXT,) = blocks("site-file", "toml")
SITE = parse_site(SITE_TEXT.encode(), "site.toml")


@pytest.mark.parametrize("name", ["feeds", "publishers"])
def test_the_entries_fit_the_example_site(name):
    for entries in blocks(name, "toml"):
        assert adapter_problems(parse_site(f"{SITE_TEXT}\n{entries}".encode(), "site.toml")) == []


def test_the_example_files_read_without_a_problem():
    for content in blocks("feeds", "csv"):
        reading = read_bytes("example.csv", content.encode(), SITE, 0)
        assert (len(reading.entries), reading.problems) == (2, [])


def test_the_example_revocation_withdraws_the_example_move(tmp_path):
    lines = blocks("publishers", "json")
    (tmp_path / "moves.jsonl").write_text("".join(lines))
    moves = read_moves([tmp_path], SITE)
    assert ([move_record(move, SITE.zone) for move in moves], standing(moves)) == (list(map(json.loads, lines)), [])


def test_the_plugin_page_quotes_the_example_package():
    assert all(code in (EXAMPLE / "itt_example_plugin.py").read_text() for code in blocks("plugins", "python"))
    assert all(lines in (EXAMPLE / "pyproject.toml").read_text() for lines in blocks("plugins", "ini"))


@pytest.mark.parametrize("command", blocks("feeds", "sh") + blocks("plugins", "sh"), ids=str.strip)
def test_the_commands_run(command, tmp_path):
    (tmp_path / "site.toml").write_text(SITE_TEXT)
    (tmp_path / "demand.csv").write_text(blocks("feeds", "csv")[0])
    _, name, *arguments = shlex.split(command)
    script = f"import typer; from dispatcher.cli.{name} import {name}; typer.run({name})"
    assert subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=tmp_path)


@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("site-file", [model.Planning, model.Terminal, model.Vehicle, model.Timetable, model.ArrivalEntry]),
        ("feeds", [model.Feed, *(adapter_class("source", kind).Options for kind in ("inbox", "http"))]),
        ("publishers", [adapter_class("publisher", kind).Options for kind in ("csv", "webhook", "mqtt")]),
    ],
)
def test_every_key_is_described(name, tables):
    assert [key for table in tables for key in table.model_fields if f"`{key}`" not in page(name)] == []


def test_the_planning_defaults_are_those_of_the_code():
    listed = dict(
        re.findall(r'^\| `(\w+)` \| `?([\w":]+)`? \|', page("site-file").partition("## `[planning]`")[2], re.M)
    )
    defaults = model.Planning().model_dump(exclude={"gurobi"}, warnings=False)
    assert {key: json.loads(listed[key]) for key in defaults} == defaults
