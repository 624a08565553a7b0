"""A solve ends at its deadline whatever its process does, and no process outlives its use."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from models.solvers.process import SolverProcess
from models.solvers.session import Solvers, SolverSettings
from models.solvers.spares import SPARES
from tests.models.solvers.samples import PATIENCE, endless, finished, is_running, knapsack, until, with_a_solution

either_solver = pytest.mark.parametrize("name", ["highs", "gurobi"])


@either_solver
def test_a_frozen_solver_is_killed_at_the_deadline(name):
    with Solvers(SolverSettings(name)) as solvers:
        solve = solvers.start(endless(), seconds=0.5)
        pid = solve.pid
        os.kill(pid, signal.SIGSTOP)
        assert finished(solve).status == "stopped"
        until(lambda: not is_running(pid))


@either_solver
def test_a_killed_solver_leaves_its_best_solution_and_a_warning(name):
    with Solvers(SolverSettings(name)) as solvers:
        solve = with_a_solution(solvers.start(endless(), seconds=PATIENCE))
        os.kill(solve.pid, signal.SIGKILL)
        assert (finished(solve).status, len(solve.values)) == ("failed", 78)
        assert solvers.warnings == ["A solve failed: its process was killed or crashed."]
        assert finished(solvers.start(knapsack(), seconds=PATIENCE)).status == "optimal"


@either_solver
def test_the_end_of_a_step_ends_its_processes_or_leaves_them_spare(name):
    with Solvers(SolverSettings(name)) as solvers:
        first = with_a_solution(solvers.start(endless(), seconds=PATIENCE)).pid
        finished(solvers.start(knapsack(), seconds=PATIENCE))
        assert is_running(first)
        second = solvers.start(endless(), seconds=PATIENCE).pid
        assert second != first
    if name == "highs":
        SPARES.end_all()
    assert not is_running(first) and not is_running(second)


def test_an_option_that_highs_refuses_fails_only_that_solve():
    with Solvers(SolverSettings("highs")) as solvers:
        solve = finished(solvers.start(knapsack(), seconds=PATIENCE, highs_options={"no_such_option": 1}))
        assert solve.status == "failed"
        assert "no_such_option" in solvers.warnings[0]


@either_solver
def test_the_solver_ends_when_the_dispatcher_is_killed(name):
    script = f"""
import time
from models.solvers.session import Solvers, SolverSettings
from tests.models.solvers.samples import endless, with_a_solution
print(with_a_solution(Solvers(SolverSettings({name!r})).start(endless(), seconds=600)).pid, flush=True)
time.sleep(600)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]) as run:
        try:
            pid = int(run.stdout.readline())
            assert is_running(pid)
        finally:
            run.kill()
    until(lambda: not is_running(pid))


@pytest.fixture
def started(monkeypatch):
    """The id of each solver's process that starts, where none was spare."""
    SPARES.end_all()
    pids = []

    def start(backend):
        process = SolverProcess(backend)
        pids.append(process.pid)
        return process

    monkeypatch.setattr("models.solvers.pool.SolverProcess", start)
    return pids


def take_a_step():
    with Solvers(SolverSettings("highs")) as solvers:
        assert finished(solvers.start(knapsack(), seconds=PATIENCE)).objective == pytest.approx(18)


def test_steps_in_a_row_share_a_highs_process_even_after_a_stopped_solve(started, monkeypatch):
    monkeypatch.setattr("models.solvers.solve._SECONDS_TO_HEED_A_STOP", PATIENCE)
    take_a_step()
    with Solvers(SolverSettings("highs")) as solvers:
        with_a_solution(solvers.start(endless(), seconds=2 * PATIENCE))
    take_a_step()
    assert len(started) == 1


def test_a_spare_process_ends_when_no_step_comes(started, monkeypatch):
    monkeypatch.setattr("models.solvers.spares._KEEP_SECONDS", 0.01)
    take_a_step()
    until(lambda: not is_running(started[0]))


def test_a_spare_process_that_has_died_is_replaced(started):
    take_a_step()
    os.kill(started[0], signal.SIGKILL)
    os.waitid(os.P_PID, started[0], os.WEXITED | os.WNOWAIT)
    take_a_step()
    assert len(started) == 2


@either_solver
def test_warming_up_starts_the_process_that_the_first_solve_uses(name, started):
    with Solvers(SolverSettings(name)) as solvers:
        solvers.warm_up()
        solvers.warm_up()
        assert len(started) == 1
        assert solvers.start(endless(), seconds=PATIENCE).pid == started[0]
