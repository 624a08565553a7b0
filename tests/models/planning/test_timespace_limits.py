"""The paper's model gives up in time where it cannot be built."""

from models.events import Event
from models.planning.planner import plan
from models.solvers.session import SolverSettings
from tests.ports import at, make_site, state_of, task, window_of


def test_a_model_too_large_to_build_falls_back_with_a_warning(monkeypatch):
    monkeypatch.setattr("models.planning.exact.search._MOST_COLUMNS", 5000)
    # A long truck has billions of ways to take these boxes. None may be tried while the outage rules them all out.
    site = make_site(planning={"method": "exact"}, trucks=[{"id": "truck-1", "capacity_teu": 12, "start": "Q"}])
    tasks = [task(f"K{n}", boxes=1, priority=n + 1) for n in range(40)]
    window = window_of(state_of(site, *tasks, Event("E", "outage", "Q", at(0), at(20))))
    quality = plan(window, 600, SolverSettings("highs")).quality
    assert (quality.outcome, quality.objective) == ("fallback", 40 + 39 + 38 + 37)
    assert quality.warnings == ("The paper's model was not solved: it has more than 5,000 columns.",)
