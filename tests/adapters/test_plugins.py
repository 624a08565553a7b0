"""The manual's example plugin, built and installed as its users would."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.adapters.samples import FEEDS, SITE_TEXT

EXAMPLE = Path(__file__).parents[2] / "examples" / "plugin"
PLUGINS, CHECK = (
    f"import typer; from dispatcher.cli.{name} import {name}; typer.run({name})" for name in ("plugins", "check")
)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    options = ["--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check", "--quiet"]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, "--target", folder, EXAMPLE], check=True)
    return folder


def run(packages, script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, env=os.environ | {"PYTHONPATH": str(packages)}, capture_output=True, text=True)


def test_the_example_is_listed_reads_and_publishes(installed, tmp_path):
    listed = json.loads(run(installed, PLUGINS, "--json").stdout)["plugins"]
    assert {(p["kind"], *p["options"]) for p in listed if "example" in p["package"]} == {
        ("orders",),
        ("departures", "folder"),
    }

    site = tmp_path / "site.toml"
    site.write_text(f'{SITE_TEXT}\n[[publishers]]\nkind = "departures"\nname = "trains"\n', "utf-8")
    checked = json.loads(run(installed, CHECK, site, EXAMPLE / "orders.xml", "--json").stdout)
    # The check runs on the real clock, by which the example will one day be overdue.
    problems = [problem for problem in checked["problems"] if problem["column"] != "due"]
    assert ([(task["task"], task["boxes"]) for task in checked["tasks"]], problems) == ([("A-101", 12)], [])

    script = """
import sys
from pathlib import Path
from adapters import protocols
from adapters.plugins import registry
from adapters.site import file as site_file
site = Path(sys.argv[1])
move = {"kind": "train", "action": "depart", "resource": "S1", "start": "noon", "to": "Venlo", "boxes": ["A", "B"]}
publishers = registry.open_publishers(site_file.read_site(site), site.parent)
publishers["trains"].publish(protocols.Batch(1, "", "one", [move]))
"""
    run(installed, script, site).check_returncode()
    assert (tmp_path / "departures/one.csv").read_text().splitlines()[1:] == ["depart,S1,noon,Venlo,2"]


def test_a_plugin_that_does_not_load_is_named_and_stops_no_other_reader(tmp_path):
    package = tmp_path / "broken-1.0.dist-info"
    package.mkdir()
    (package / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    points = "[itt_dispatcher.readers]\nodd = not_there:Reader\n[itt_dispatcher.publishers]\nodd = pathlib:Path\n"
    (package / "entry_points.txt").write_text(points)

    listed = run(tmp_path, PLUGINS)
    assert listed.returncode == 1
    assert 'the reader "odd" of broken 1.0 does not load: ModuleNotFoundError' in listed.stderr
    assert "no method publish" in listed.stderr
    checked = run(tmp_path, CHECK, FEEDS / "site.toml", FEEDS / "clean.csv")
    assert (checked.returncode, "3 tasks" in checked.stdout, "broken 1.0" in checked.stderr) == (0, True, True)
