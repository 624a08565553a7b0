"""A solve ends at its deadline whatever its process does, and no process outlives its step."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from models.solvers.session import Solvers, SolverSettings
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
def test_the_end_of_a_step_ends_its_processes(name):
    with Solvers(SolverSettings(name)) as solvers:
        first = with_a_solution(solvers.start(endless(), seconds=PATIENCE)).pid
        finished(solvers.start(knapsack(), seconds=PATIENCE))
        assert is_running(first)
        second = solvers.start(endless(), seconds=PATIENCE).pid
        assert second != first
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
