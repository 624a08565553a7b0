"""An installed wheel has no checkout to fall back on, and shares its environment with strangers."""

import json
import os
import subprocess
import sys
import tomllib
from importlib.metadata import Distribution
from pathlib import Path
from zipfile import ZipFile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.ports import CASES

ROOT = Path(__file__).parents[1]
MOVED = ("adapters", "dispatcher", "models")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Unpacked, as pip leaves it."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (file,) = folder.glob("*.whl")
    with ZipFile(file) as archive:
        archive.extractall(folder / "installed")
    return folder / "installed"


def python_beside_strangers(folder, code, *arguments, also=()):
    for name in MOVED:
        (folder / f"{name}.py").write_text("raise SystemExit('a stranger was imported')")
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [folder, *also])), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run([sys.executable, "-c", code, *arguments], cwd=folder, env=env, capture_output=True, text=True)


def files_in(folder):
    return {
        path.relative_to(folder) for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    }


def test_the_wheel_holds_every_file_under_one_name(wheel):
    assert {path.name for path in wheel.iterdir() if path.suffix != ".dist-info"} == {"itt_dispatcher"}
    moved = {name / path for name in MOVED for path in files_in(ROOT / name)}
    assert files_in(wheel / "itt_dispatcher") == moved | files_in(ROOT / "itt_dispatcher")


def test_every_module_and_adapter_of_the_wheel_loads_beside_strangers(wheel, tmp_path):
    code = """
import importlib, importlib.metadata, pkgutil, itt_dispatcher
for module in pkgutil.walk_packages(itt_dispatcher.__path__, "itt_dispatcher."):
    importlib.import_module(module.name)
for point in importlib.metadata.distribution("itt-dispatcher").entry_points:
    point.load()
"""
    result = python_beside_strangers(tmp_path, code, also=[wheel])
    assert result.returncode == 0, result.stderr


def test_the_wheel_starts_its_child_processes_beside_strangers(wheel, tmp_path):
    (script,) = Distribution.at(next(wheel.glob("*.dist-info"))).entry_points.select(group="console_scripts")
    command = f"from {script.module} import {script.attr} as main; main()"
    feeds, case = ROOT / "tests" / "adapters" / "feeds", CASES / "small" / "forty-feet"
    check = "check", feeds / "site.toml", feeds / "workbook.xlsx", "--json"
    assert json.loads(python_beside_strangers(tmp_path, command, *check, also=[wheel]).stdout)["tasks"]
    simulate = "simulate", case / "site.toml", case / "demand.csv", "--out=day", "--method=exact", "--json"
    summary = json.loads(python_beside_strangers(tmp_path, command, *simulate, also=[wheel]).stdout)
    assert summary["delivered_teu"] == 8
    assert {step["outcome"] for step in summary["steps"]} == {"optimal"}


def test_a_checkout_says_which_file_hides_its_package(tmp_path):
    result = python_beside_strangers(tmp_path, "import itt_dispatcher", also=[ROOT])
    assert f"{tmp_path / 'adapters.py'} hides the package adapters" in result.stderr


def test_the_lock_file_pins_every_requirement_within_its_range():
    lines = [line for line in (ROOT / "requirements.lock").read_text().splitlines() if not line.startswith("#")]
    pins = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in map(Requirement, lines)}
    assert not any(Requirement(line).url for line in lines)
    extras = PROJECT["optional-dependencies"]
    for wanted in map(Requirement, [*PROJECT["dependencies"], *extras["dask"], *extras["dev"]]):
        if wanted.name != PROJECT["name"]:
            pin = pins.get(canonicalize_name(wanted.name))
            assert pin and pin in wanted.specifier, f"{wanted} is not locked: run make lock"
