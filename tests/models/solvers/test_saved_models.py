"""A saved model is the model that was solved, for either solver's own reader."""

import math

import gurobipy
import highspy
import pytest

from models.solvers.model import Model
from models.solvers.mps import mps_lines
from models.solvers.session import Solvers, SolverSettings
from tests.models.solvers.samples import PATIENCE, finished, knapsack


def read_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getInfo().objective_function_value, highs.getLp().col_names_


def read_by_gurobi(path):
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.read(str(path), env) as model:
        model.optimize()
        return model.ObjVal, [column.VarName for column in model.getVars() if "MPS_Rg" not in column.VarName]


@pytest.mark.parametrize("read", [read_by_highs, read_by_gurobi])
def test_every_kind_of_row_bound_and_name_survives(tmp_path, read):
    model = Model("odd one")
    whole = model.add_column("Köln 1", gain=1, integer=True)
    free = model.add_column("Kåln 1", lower=-math.inf, gain=-1)
    ranged = model.add_column("*", gain=-1)
    fixed = model.add_column("x" * 300, lower=-3, upper=9, gain=1)
    model.add_row("gain", [(whole, 2)], upper=11)
    model.add_row("same", [(free, 1)], lower=-4)
    model.add_row("same", [(ranged, 1)], lower=2, upper=8)
    model.add_row("", [(fixed, 1)], lower=-1, upper=-1)
    (tmp_path / "odd.mps").write_text("\n".join(mps_lines(model)) + "\n", "ascii")
    assert read(tmp_path / "odd.mps") == (pytest.approx(5 + 4 - 2 - 1), ["K_ln_1", "K_ln_1~1", "_", "x" * 240])


@pytest.mark.parametrize("name", ["highs", "gurobi"])
def test_each_solve_leaves_its_model_and_log(tmp_path, name):
    with Solvers(SolverSettings(name, {"ServerPassword": "hunter2"}, save_in=tmp_path / "step")) as solvers:
        for _ in range(2):
            finished(solvers.start(knapsack(), seconds=PATIENCE))
    saved = {path.name: path.read_text() for path in (tmp_path / "step").iterdir()}
    assert set(saved) == {f"knapsack-{n}.{suffix}" for n in (1, 2) for suffix in ("mps", f"{name}.log")}
    assert "Optimal" in saved[f"knapsack-2.{name}.log"]
    assert "hunter2" not in "".join(saved.values())
    assert read_by_highs(tmp_path / "step" / "knapsack-1.mps") == (pytest.approx(18), ["take_0", "take_1", "take_2"])


def test_a_folder_that_cannot_be_written_costs_only_a_warning(tmp_path):
    (tmp_path / "file").touch()
    with Solvers(SolverSettings("highs", save_in=tmp_path / "file" / "step")) as solvers:
        assert finished(solvers.start(knapsack(), seconds=PATIENCE)).status == "optimal"
        assert "Models are not saved" in solvers.warnings[0]
