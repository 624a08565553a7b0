"""Real Gurobi with the licence that gurobipy brings, with broken ones, and with a server that never answers."""

import os
import re
import socket
from pathlib import Path

import gurobipy
import pytest

from models.solvers.licence import advice_on, configured_licence, size_probe
from models.solvers.messages import Refused
from models.solvers.session import SolverRefused, Solvers, SolverSettings
from tests.models.solvers.samples import EXPIRED_LICENCE, PATIENCE, endless, finished, knapsack, until, with_a_solution

BUNDLED_LICENCE = Path(gurobipy.__file__).parent / ".libs" / "gurobi.lic"


@pytest.fixture
def licence(tmp_path, monkeypatch):
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    return tmp_path / "gurobi.lic"


@pytest.fixture
def server(monkeypatch):
    """A port of our own, which refuses connections until it is told to listen."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        yield port


def refusal_of(model, **parameters):
    with Solvers(SolverSettings("gurobi", parameters, strict=True)) as solvers, pytest.raises(SolverRefused) as refused:
        finished(solvers.start(model, seconds=PATIENCE))
    return str(refused.value)


def test_a_model_too_large_for_the_bundled_licence_says_what_to_do():
    advice = refusal_of(size_probe())
    assert all(words in advice for words in ("too large", "2,000", "GRB_LICENSE_FILE", "--solver highs", "10010"))


def test_an_expired_licence_says_what_to_do(licence):
    licence.write_text(EXPIRED_LICENCE)
    assert all(words in refusal_of(knapsack()) for words in ("Renew", "expired 2020-01-01"))


def test_a_misspelt_parameter_is_named():
    assert all(words in refusal_of(knapsack(), MIPFokus=1) for words in ("[planning.gurobi]", "MIPFokus"))


def test_a_server_that_is_down_says_what_to_do(server):
    assert "cannot reach its server" in refusal_of(knapsack(), ComputeServer="{}:{}".format(*server.getsockname()))


def test_a_server_that_never_answers_leaves_highs_the_time_to_solve(server, monkeypatch):
    monkeypatch.setattr("models.solvers.solve._SHARE_FOR_A_SEAT", 0)
    server.listen()
    with Solvers(SolverSettings("gurobi", {"ComputeServer": "{}:{}".format(*server.getsockname())})) as solvers:
        assert finished(solvers.start(knapsack(), seconds=PATIENCE)).objective == pytest.approx(18)
        assert (solvers.name, solvers.licence_failed) == ("highs", True)
        assert "no seat within 2 s" in solvers.warnings[0]


def test_highs_takes_a_second_solve_for_which_there_is_no_seat(tmp_path, monkeypatch):
    with Solvers(SolverSettings("gurobi", strict=True)) as solvers:
        with_a_solution(solvers.start(endless(), seconds=PATIENCE))
        monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "missing.lic"))  # The same error as for no seat.
        assert finished(solvers.start(knapsack(), seconds=PATIENCE)).objective == pytest.approx(18)
        assert (solvers.name, solvers.licence_failed, solvers.warnings) == ("gurobi", False, [])


def test_parameters_reach_gurobi():
    with Solvers(SolverSettings("gurobi", {"SolutionLimit": 1}, strict=True)) as solvers:
        solve = finished(solvers.start(endless(), seconds=2 * PATIENCE))
    assert (solve.status, solve.reason) == ("stopped", f"status {gurobipy.GRB.SOLUTION_LIMIT}")


def test_auto_takes_highs_where_no_licence_is_set_up(monkeypatch, tmp_path):
    monkeypatch.delenv("GRB_LICENSE_FILE", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr("models.solvers.licence._ROOTS", (str(tmp_path),))
    with Solvers(SolverSettings("auto")) as solvers:
        assert (solvers.name, solvers.reason, solvers.warnings) == ("highs", "no Gurobi licence is set up", [])


@pytest.mark.parametrize(
    ("probe", "name", "reason"),
    [(size_probe, "highs", "Gurobi's licence is size-limited"), (knapsack, "gurobi", "a full Gurobi licence answered")],
)
def test_auto_takes_gurobi_only_if_it_solves_the_probe(licence, monkeypatch, probe, name, reason):
    licence.symlink_to(BUNDLED_LICENCE)
    monkeypatch.setattr("models.solvers.licence.size_probe", probe)
    monkeypatch.setattr("models.solvers.probe._WAIT_SECONDS", PATIENCE)
    with Solvers(SolverSettings("auto")) as solvers:
        assert (solvers.name, solvers.reason, solvers.licence_failed) == (name, reason, False)


def quick_step(**parameters):
    with Solvers(SolverSettings("auto", parameters, strict=True)) as solvers:
        return solvers


def first_step_that(condition, **parameters):
    steps = []
    until(lambda: steps.append(quick_step(**parameters)) or condition(steps[-1]))
    return steps[-1]


def test_auto_warns_of_a_licence_that_does_not_work(licence):
    licence.write_text(EXPIRED_LICENCE)
    step = first_step_that(lambda step: step.licence_failed)
    assert step.name == "highs"
    assert "expired" in step.warnings[0]


def test_auto_adopts_a_licence_that_answers_after_the_step_has_ended(licence, monkeypatch):
    licence.symlink_to(BUNDLED_LICENCE)
    monkeypatch.setattr("models.solvers.licence.size_probe", knapsack)
    monkeypatch.setattr("models.solvers.probe._WAIT_SECONDS", 0)
    assert first_step_that(lambda step: step.name == "gurobi").warnings == []


def test_auto_reports_a_server_that_never_answers_however_quick_the_steps(server, monkeypatch):
    monkeypatch.setattr("models.solvers.probe._WAIT_SECONDS", 0)
    monkeypatch.setattr("models.solvers.probe._PATIENCE_SECONDS", 1)
    server.listen()
    address = "{}:{}".format(*server.getsockname())
    assert "has not answered yet" in quick_step(ComputeServer=address).warnings[0]
    assert (
        "no answer within 1 s" in first_step_that(lambda step: step.licence_failed, ComputeServer=address).warnings[0]
    )


def test_a_token_server_that_is_down_is_not_taken_for_an_expired_licence(server):
    advice = refusal_of(knapsack(), TokenServer="127.0.0.1", TSPort=server.getsockname()[1])
    assert "no seat from its token server" in advice and "Renew" not in advice


def test_a_licence_for_an_older_version_names_the_gurobipy_to_install(licence):
    older = gurobipy.GRB.VERSION_MAJOR - 1
    licence.write_text(re.sub(r"VERSION=\d+", f"VERSION={older}", BUNDLED_LICENCE.read_text()))
    assert f"pip install 'gurobipy=={older}.*'" in refusal_of(knapsack())


def test_gurobi_out_of_memory_says_what_to_do():
    assert all(words in refusal_of(endless(), MemLimit=1e-4) for words in ("ran out of memory", "10001"))


@pytest.mark.parametrize(("code", "words"), [(10028, "Instant Cloud"), (10030, "Web License Service")])
def test_a_remote_service_that_refuses_is_named(code, words):
    assert words in advice_on(Refused(code, "refused"))


def test_auto_finds_a_licence_in_each_folder_that_gurobi_searches(tmp_path, monkeypatch):
    monkeypatch.delenv("GRB_LICENSE_FILE", raising=False)
    monkeypatch.setattr("models.solvers.licence._ROOTS", (str(tmp_path),))
    major, minor, technical = gurobipy.gurobi.version()
    for name in ("gurobi", f"gurobi{major}{minor}", f"gurobi{major}{minor}{technical}"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "gurobi.lic").touch()
        assert str(tmp_path / name / "gurobi.lic") in configured_licence({})


def test_the_solves_of_a_step_share_one_environment_and_the_step_gives_it_back(licence):
    licence.symlink_to(BUNDLED_LICENCE)
    with Solvers(SolverSettings("gurobi", strict=True)) as solvers:
        finished(solvers.start(endless(), seconds=PATIENCE, nodes=1))
        licence.unlink()  # A new environment would now be refused.
        for _ in range(3):
            assert finished(solvers.start(knapsack(), seconds=PATIENCE)).objective == pytest.approx(18)
    assert "10009" in refusal_of(knapsack())
