"""HiGHS and Gurobi answer alike."""

import math

import pytest

from models.solvers.balance import Balance
from models.solvers.dive import Dive
from models.solvers.model import Model
from models.solvers.session import Solvers, SolverSettings
from tests.models.solvers.samples import PATIENCE, endless, finished, knapsack, with_a_solution


@pytest.fixture(scope="module", params=["highs", "gurobi"])
def solvers(request):
    with Solvers(SolverSettings(request.param, strict=True)) as solvers:
        yield solvers
        assert solvers.name == request.param


def solved(solvers, model, **options):
    return finished(solvers.start(model, seconds=PATIENCE, **options))


def test_whole_numbers(solvers):
    solve = solved(solvers, knapsack())
    assert solve.status == "optimal"
    assert (solve.objective, solve.bound, *solve.values) == pytest.approx((18, 18, 0, 1, 1))


def test_fractions(solvers):
    solve = solved(solvers, knapsack(integer=False))
    assert (solve.objective, solve.bound) == pytest.approx((19.2, 19.2))


@pytest.mark.parametrize(("gain", "best"), [(1, 3.5), (-1, -1)])
def test_a_row_with_two_limits_and_a_column_named_twice(solvers, gain, best):
    model = Model("range")
    column = model.add_column("x", lower=-math.inf, gain=gain)
    model.add_row("twice", [(column, 1), (column, 1)], lower=2, upper=7)
    assert solved(solvers, model).objective == pytest.approx(best)


def test_an_infeasible_model_has_no_solution_and_is_no_failure(solvers):
    model = knapsack()
    model.add_row("all", [(0, 1), (1, 1), (2, 1)], lower=3)
    solve = solved(solvers, model)
    assert (solve.status, solve.values, solvers.warnings) == ("infeasible", None, [])


@pytest.mark.parametrize(("lower", "status"), [(0, "optimal"), (1, "infeasible")])
def test_a_model_without_columns(solvers, lower, status):
    model = Model("empty")
    model.add_row("nothing", [], lower=lower)
    assert solved(solvers, model).status == status


@pytest.mark.parametrize("start", [{0: 1}, {0: 1, 1: 1, 2: 1}, {0: 7}], ids=["poor", "infeasible", "out of range"])
def test_a_bad_start_spoils_neither_the_answer_nor_the_bound(solvers, start):
    solve = solved(solvers, knapsack(), start=start)
    assert (solve.objective, solve.bound) == pytest.approx((18, 18))


def test_a_start_gives_what_the_search_would_not_find(solvers):
    model, start = endless(), {column: column % 2 for column in range(70)}
    for row in range(model.rows):
        weights = model.entry_values[model.row_starts[row] :]
        model.row_lower[row] = model.row_upper[row] = sum(weights[column] * start[column] for column in start)
    solve = solved(solvers, model, start=start)
    assert (solve.status, solve.objective) == ("optimal", pytest.approx(0))


def test_a_running_solve_reports_and_keeps_its_best_when_stopped(solvers):
    solve = with_a_solution(solvers.start(endless(), seconds=PATIENCE))
    assert not solve.done
    solve.stop()
    assert solve.status == "stopped"
    assert solve.objective == pytest.approx(-sum(solve.values[70:]))
    assert solve.objective < 0 <= solve.bound + 1e-6


def test_a_node_limit_ends_a_solve_at_the_same_answer_on_every_run(solvers):
    first, again = (solved(solvers, endless(), nodes=50, seed=2**31 - 1) for _ in range(2))
    assert first.status == "stopped"
    assert first.reason in ("Solution limit reached", "status 8")  # Each solver's words for its node limit.
    assert first.values is not None and (first.values, first.bound) == (again.values, again.bound)


def test_stopping_a_solve_does_not_stop_the_next(solvers):
    for _ in range(5):
        stopped = solvers.start(knapsack(), seconds=PATIENCE)
        stopped.stop()
        stopped.join()
        assert solved(solvers, knapsack()).status == "optimal"


def test_a_short_solve_does_not_wait_for_a_long_one(solvers):
    long = solvers.start(endless(), seconds=2 * PATIENCE)
    assert solved(solvers, knapsack()).objective == pytest.approx(18)
    assert not long.done
    long.stop()


@pytest.mark.parametrize(("at", "most"), [(0, 0), (1, 2), (4, 2), (5, 5)])
def test_a_balance_gives_out_only_what_has_come_in(solvers, at, most):
    model, stock = Model("stock"), Balance()
    stock.supply(1, 2)
    stock.supply(5, 3)
    stock.flow(at, model.add_column("out", gain=1), -1)
    stock.require(model, "stock")
    assert solved(solvers, model).objective == pytest.approx(most)


def trains_for(boxes_from, *, minimum=4, capacity=10):
    """Train n can take the boxes that are there by then. The sooner, the better, which tempts a dive to run each."""
    model = Model("trains")
    runs = [model.add_column(f"run{n}", upper=1) for n in range(len(boxes_from))]
    onto = {
        (first, train): model.add_column(f"boxes{first},{train}", gain=1 - train / 100)
        for train in runs
        for first in range(train + 1)
    }
    for n, boxes in enumerate(boxes_from):
        model.add_row(f"once{n}", [(column, 1) for (first, _), column in onto.items() if first == n], upper=boxes)
        load = [(column, 1) for (_, train), column in onto.items() if train == n]
        model.add_row(f"most{n}", [*load, (runs[n], -capacity)], upper=0)
        model.add_row(f"least{n}", [*load, (runs[n], -minimum)], lower=0)
    dive = Dive(dict.fromkeys(runs, "line"), {}, dict.fromkeys(onto.values(), 1), 0.6, 3, len(runs), most_solves=50)
    return model, dive


def test_a_dive_undoes_the_guess_that_leaves_a_later_train_too_few_boxes(solvers):
    model, dive = trains_for([5, 1])
    solve = solved(solvers, model, dive=dive)
    assert solve.values[:2] == pytest.approx([0, 1])
    assert sum(solve.values[2:]) == pytest.approx(6)


def test_a_dive_that_would_lose_a_box_leaves_its_last_choices_open(solvers):
    model, dive = trains_for([3])
    run, boxes = solved(solvers, model, dive=dive).values
    assert 0 < run < 1
    assert boxes == pytest.approx(3)


def test_a_dive_in_a_model_with_no_solution_has_no_values(solvers):
    model, dive = trains_for([3])
    model.lower[0] = 1
    assert solved(solvers, model, dive=dive).values is None
