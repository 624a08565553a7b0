"""Small models whose answers are known, and ways to wait for a solve."""

import os
import random
import time
from pathlib import Path

from models.solvers.model import Model

EXPIRED_LICENCE = "TYPE=NODE\nVERSION=14\nEXPIRATION=2020-01-01\nKEY=AAAAAAAA\n"
PATIENCE = 120
"""Seconds: long enough that only a fault runs into it."""


def knapsack(integer=True):
    """The best is both 5s, worth 18. With fractions it is the 6 and four fifths of a 5, worth 19.2."""
    model = Model("knapsack")
    items = [model.add_column(f"take {n}", upper=1, gain=gain, integer=integer) for n, gain in enumerate((12, 9, 9))]
    model.add_row("weight", zip(items, (6, 5, 5), strict=True), upper=10)
    return model


def endless():
    """A market split problem: a solution comes at once, and no solver proves the best one in hours."""
    rng, model = random.Random(1), Model("endless")
    items = [model.add_column(f"x{n}", upper=1, integer=True) for n in range(70)]
    for row in range(8):
        weights = [rng.randint(1, 99) for _ in items]
        short, half = model.add_column(f"short{row}", gain=-1), sum(weights) // 2
        model.add_row(f"half{row}", [*zip(items, weights, strict=True), (short, 1)], lower=half, upper=half)
    return model


def until(condition, pause=time.sleep):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        pause(0.02)


def finished(solve):
    until(lambda: solve.done, solve.wait)
    return solve


def with_a_solution(solve):
    until(lambda: solve.values is not None, solve.wait)
    return solve


def is_running(pid):
    try:
        os.kill(pid, 0)
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (ProcessLookupError, FileNotFoundError):
        return False
