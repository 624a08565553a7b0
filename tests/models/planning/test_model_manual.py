"""The pages about the model and the solvers."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest

from models.port.settings import Planning
from models.solvers.session import Solvers, SolverSettings
from tests.models.solvers.samples import PATIENCE, finished, knapsack
from tests.ports import CASES

ROOT = CASES.parents[1]
MODEL, SOLVERS = ((ROOT / "docs" / f"{name}.md").read_text("utf-8") for name in ("model", "solvers"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_every_equation_is_in_the_table():
    table = MODEL.partition("### Equations")[2].partition("###")[0]
    assert {int(number) for number in re.findall(r"\((\d+)\)", table)} == set(range(1, 22))


def test_every_function_that_is_named_exists():
    references = re.findall(r"`([\w/.]+\.py)`\s((?:`\w+`(?:, )?)+)", MODEL)
    assert sum(names.count("`") // 2 for _, names in references) > 20
    for file, names in references:
        defined = re.findall(r"(?:def|class) (\w+)", (ROOT / "models" / "planning" / file).read_text("utf-8"))
        assert set(re.findall(r"\w+", names)) <= set(defined), file


def test_gurobi_takes_the_example_parameters():
    (example,) = blocks(SOLVERS, "toml")
    parameters = Planning.model_validate(tomllib.loads(example)["planning"]).gurobi
    with Solvers(SolverSettings("gurobi", parameters, strict=True)) as solvers:
        assert finished(solvers.start(knapsack(), seconds=PATIENCE)).status == "optimal"


@pytest.mark.parametrize("page", [MODEL, SOLVERS], ids=["model", "solvers"])
def test_the_command_runs_and_writes_the_files_that_are_listed(page, tmp_path):
    shutil.copytree(CASES / "small" / "forty-feet", tmp_path, dirs_exist_ok=True)
    (command,) = blocks(page, "sh")
    script = [sys.executable, "-c", "from dispatcher.cli.main import main; main()"]
    assert "Delivered 8 of 10 TEU" in subprocess.check_output(
        script + shlex.split(command)[1:], cwd=tmp_path, text=True
    )
    assert all((tmp_path / path).is_file() for listing in blocks(page, "text") for path in listing.split())
