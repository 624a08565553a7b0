"""The paper's model against brute force, against `auto` and the bound, and on both solvers."""

import pytest

from models.planning.exact.formulation import Formulation
from models.planning.exact.start import start_from
from models.planning.planner import plan
from models.solvers.session import SolverSettings
from tests.models.planning.brute_force import best_by_brute_force
from tests.models.planning.tiny_ports import (
    final_bound,
    interrupted,
    next_window,
    solve_exactly,
    solvers_of,
    tiny_window,
    wandered,
    with_news,
    with_odd_minutes,
    working_minutes,
)
from tests.ports import make_site, slot, state_of, task, window_of


@pytest.fixture(scope="module")
def highs():
    with solvers_of("highs") as solvers:
        yield solvers
        assert solvers.warnings == []


@pytest.fixture(scope="module")
def gurobi():
    with solvers_of("gurobi") as solvers:
        yield solvers
        assert solvers.warnings == []


def goal_of(search):
    score = search.best.score
    promises = -2 * score.loose_ends - score.abandoned_trains
    return promises, score.delivered, -score.stranded, -working_minutes(search.best.moves)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("start", ["first", "carried", "disrupted"])
def test_the_optimum_is_that_of_brute_force(highs, seed, start):
    window = tiny_window(seed, steps=8, tasks=2, trucks=1, cranes=1)
    if start != "first":
        window = wandered(window, seed)
    if start == "disrupted":
        window = with_news(window, seed)
    exact = solve_exactly(window, highs)
    assert goal_of(exact) == best_by_brute_force(window, as_the_paper=True)
    _, most, *_ = best_by_brute_force(window, keeping_promises=False)
    assert most <= min(exact.bound, final_bound(window, highs))


@pytest.mark.parametrize("seed", [0, 2, 4])
def test_both_methods_keep_within_both_bounds_and_both_solvers_agree(highs, gurobi, seed):
    window, sent = tiny_window(seed, steps=12), []
    for step in range(3):
        auto, exact = plan(window, 60, SolverSettings("highs")), solve_exactly(window, highs)
        assert auto.score.delivered <= min(exact.bound, final_bound(window, highs))
        assert exact.best.score.delivered <= min(auto.quality.bound, exact.bound, final_bound(window, highs))
        assert goal_of(solve_exactly(window, gurobi)) == goal_of(exact)
        sent.append(exact.best.score.delivered)
        window = next_window(window, (auto if (seed + step) % 2 else exact.best).moves)
    assert any(sent), "this seed tests nothing"


@pytest.mark.parametrize("seed", range(16))
def test_no_plan_beats_the_bound_after_news_or_off_the_grid(highs, seed):
    window = tiny_window(seed, steps=10)
    if seed % 3:
        window = with_odd_minutes(window, seed)
    window = (interrupted if seed % 2 else wandered)(window, seed)
    window = with_news(with_news(window, seed), seed + 1000)
    exact = solve_exactly(window, highs)
    assert exact.best.score.delivered <= min(exact.bound, final_bound(window, highs))
    assert all(move.start >= window.start for move in exact.best.moves)


@pytest.mark.parametrize(("minutes", "is_on_the_grid"), [(20, True), (21, False)])
def test_a_plans_shuttle_runs_start_the_solver_if_they_lie_on_the_grid(minutes, is_on_the_grid):
    shuttles = [{"id": "shuttle-1", "capacity_teu": 2, "start": "M"}]
    site = make_site([slot(departs="03:00")], trucks=[], shuttles=shuttles, rail_minutes={"M": {"R": minutes}})
    window = window_of(state_of(site, task(origin="M", boxes=4, due=200)))
    moves = plan(window, 30, SolverSettings("highs")).moves
    formulation = Formulation(window, lambda: False, 100_000)
    start = start_from(formulation, moves)
    runs = [start[column] for column in formulation.network.arcs if column in start]
    assert [start[column] for column in formulation.runs.values()] == [1]
    assert (bool(runs), sum(runs)) == (is_on_the_grid, 3 * is_on_the_grid)
