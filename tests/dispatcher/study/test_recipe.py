"""Demand drawn from a recipe."""

from collections import Counter
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.site.file import read_site
from dispatcher.study.paper.scenarios import RECIPES
from dispatcher.study.recipe import Recipe, draw_demand
from tests.ports import CASES, at, make_site, slot

MAASVLAKTE = read_site(CASES / "sites" / "complete-small-periodic.toml")
MONDAY = date(2027, 3, 1)


def teu_by(tasks, key):
    totals = Counter()
    for task in tasks:
        totals[getattr(task, key)] += task.boxes * task.size // 20
    return totals


@pytest.mark.parametrize(
    ("name", "count", "teu", "of_terminal_1"),
    [("DS1", 65, 600, 162), ("DS2", 61, 600, 162), ("DS3", 65, 800, 216), ("DS4", 67, 800, 216)],
)
def test_the_papers_demand_has_its_counts_and_totals(name, count, teu, of_terminal_1):
    tasks = draw_demand(RECIPES[name], MAASVLAKTE, 1)
    assert len(tasks) == count
    assert teu_by(tasks, "due") == {at(24 * 60): teu}
    assert teu_by(tasks, "origin")["T1"] == of_terminal_1


def test_the_seed_alone_decides_the_day():
    first, again, other = (draw_demand(RECIPES["DS1"], MAASVLAKTE, seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(("factor", "share"), [(1, 3 / 21), (2, 6 / 24), (6, 18 / 36)])
def test_releases_crowd_into_the_peak_by_its_factor(factor, share):
    tasks = draw_demand(Recipe(day=MONDAY, tasks=4000, teu=4000, peak_factor=factor), make_site(), 1)
    assert sum(at(360) <= task.release < at(540) for task in tasks) / 4000 == pytest.approx(share, abs=0.02)
    assert (min(task.release for task in tasks), max(task.release for task in tasks)) == (at(0), at(21 * 60))


def test_destinations_share_the_demand_as_their_trains_do_that_day():
    slots = [slot("A", capacity_teu=30), slot("B", destination="Milan", capacity_teu=10)]
    site = make_site([*slots, slot("C", destination="Basel", days=["sun"])])
    tasks = draw_demand(Recipe(day=MONDAY, tasks=8, teu=80), site, 1)
    assert teu_by(tasks, "destination") == {"Venlo": 60, "Milan": 20}
    assert teu_by(tasks, "origin") == {"Q": 40, "M": 40}


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.integers(4, 60), st.integers(0, 400), st.floats(0, 1), st.integers(0, 99), st.sampled_from([1, 28]))
def test_totals_are_exact_and_the_last_three_hours_are_quiet(count, more, forties, seed, day):
    teu = 2 * count + more
    recipe = Recipe(
        day=date(2027, 3, day), tasks=count, teu=teu, forty_foot_share=forties
    )  # Clocks change on the 28th.
    tasks = draw_demand(recipe, make_site(), seed)
    assert len({task.id for task in tasks}) == count
    assert teu_by(tasks, "size").total() == teu
    assert teu_by(tasks, "size")[40] == pytest.approx(teu * forties, abs=2)
    assert all(task.boxes >= 1 and task.due - task.release >= 3 * 3600 for task in tasks)
