"""Real Gurobi with the licence that gurobipy brings, with broken ones, and with a server that never answers."""

import os
import socket
from pathlib import Path

import gurobipy
import pytest

from models.solvers.licence import size_probe
from models.solvers.session import SolverRefused, Solvers, SolverSettings
from tests.models.solvers.samples import EXPIRED_LICENCE, PATIENCE, endless, finished, knapsack, until, with_a_solution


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
    monkeypatch.setattr("models.solvers.licence._FOLDERS", (str(tmp_path),))
    with Solvers(SolverSettings("auto")) as solvers:
        assert (solvers.name, solvers.reason, solvers.warnings) == ("highs", "no Gurobi licence is set up", [])


@pytest.mark.parametrize(
    ("probe", "name", "reason"),
    [(size_probe, "highs", "Gurobi's licence is size-limited"), (knapsack, "gurobi", "a full Gurobi licence answered")],
)
def test_auto_takes_gurobi_only_if_it_solves_the_probe(licence, monkeypatch, probe, name, reason):
    licence.symlink_to(Path(gurobipy.__file__).parent / ".libs" / "gurobi.lic")
    monkeypatch.setattr("models.solvers.licence.size_probe", probe)
    monkeypatch.setattr("models.solvers.session._PROBE_WAIT_SECONDS", PATIENCE)
    with Solvers(SolverSettings("auto")) as solvers:
        assert (solvers.name, solvers.reason, solvers.licence_failed) == (name, reason, False)


def test_auto_warns_of_a_licence_that_does_not_work(licence):
    licence.write_text(EXPIRED_LICENCE)
    with Solvers(SolverSettings("auto", strict=True)) as solvers:
        until(lambda: solvers.warnings)
        assert (solvers.name, solvers.licence_failed) == ("highs", True)
        assert "expired" in solvers.warnings[0]
