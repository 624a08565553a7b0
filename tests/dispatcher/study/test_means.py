"""Means over seeds, and their intervals."""

import math
from statistics import stdev

import pytest

from dispatcher.study.intervals import estimate
from dispatcher.study.report import report_own_study
from tests.dispatcher.study.studies import RECIPE, result_of, rows_of, study_of


@pytest.mark.parametrize(("count", "t"), [(2, 12.706), (3, 4.303), (4, 3.182), (5, 2.776), (10, 2.262), (121, 1.980)])
def test_the_interval_is_students(count, t):
    values = list(range(count))
    assert estimate(values).margin == pytest.approx(t * stdev(values) / math.sqrt(count), rel=3e-4)


def test_one_value_has_no_interval():
    assert estimate([7]) == (7, None)


def test_a_gain_is_taken_seed_by_seed_over_the_seeds_that_both_have(tmp_path):
    study = study_of(tmp_path, f"seeds = 3\n{RECIPE}[vary]\ntrucks = [1, 2]")
    delivered = [2, None, 6, 3, 10, 7]
    results = [result_of(run, teu, 10) for run, teu in zip(study.runs, delivered, strict=True) if teu]
    report_own_study(study, results, [], tmp_path)
    one, two = rows_of(tmp_path / "means.csv")
    assert (one["runs"], float(one["delivered_teu"]), one["gain_teu"]) == ("2", 4, "")
    assert float(one["delivered_teu_margin"]) == pytest.approx(12.706 * 2, abs=0.01)
    assert (float(two["gain_teu"]), float(two["gain_teu_margin"])) == (1, 0)
