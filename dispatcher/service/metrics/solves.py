"""Gauges of the last step or replan, the search under way, and the service itself. They are read from memory."""

import math
from collections.abc import Iterator

from prometheus_client import Metric

from dispatcher.service.metrics.gauge import gauge, gauges
from dispatcher.service.state import ServiceState
from models.planning.plan import gap_between


def last_step(running: ServiceState) -> Iterator[Metric]:
    quality = running.last_plan.quality if running.last_plan else None
    for name, field, meaning in (
        ("solve_gap_ratio", "gap", "The last step's or replan's (bound - objective) / bound."),
        ("solve_objective_teu", "objective", "Weighted TEU that the last plan sends within its horizon."),
        ("solve_bound_teu", "bound", "Weighted TEU that no plan could send in place of the last."),
        ("solve_last_duration_seconds", "seconds", "Time that the last plan took."),
        ("solve_model_columns", "columns", "Variables of the last plan's largest model."),
        ("solve_model_rows", "rows", "Constraints of the last plan's largest model."),
        ("solve_licence_failed", "licence_failed", "1 if HiGHS planned the last step because Gurobi refused."),
    ):
        yield gauge(name, meaning, float(getattr(quality, field)) if quality else None)
    is_fallback = float(quality.outcome == "fallback") if quality else None
    yield gauge("solve_fallback", "1 if no solver gave the last step a plan.", is_fallback)
    in_use = {solver: float(solver == quality.solver) for solver in ("gurobi", "highs")} if quality else {}
    yield gauges("solver_in_use", "1 for the solver of the last step.", "solver", in_use)


def search_under_way(running: ServiceState) -> Iterator[Metric]:
    search = running.search
    objective, bound = search or (math.nan, math.nan)
    yield gauge("search_running", "1 while a plan is being searched for.", float(search is not None))
    yield gauge("search_objective_teu", "Of the best plan so far; NaN between searches.", objective)
    yield gauge("search_bound_teu", "The bound proven so far; NaN between searches.", bound)
    gap = 1 if math.isinf(bound) else gap_between(objective, bound)
    yield gauge("search_gap_ratio", "The gap so far; NaN between searches.", gap)


def service(running: ServiceState) -> Iterator[Metric]:
    step = running.last_step
    ahead = max(step.period_end - running.now(), 0) if step else 0
    yield gauge("alive", "1 while the loop turns, as /healthz.", float(running.pulse.is_alive))
    yield gauge("ready", "1 while a committed plan covers the present, as /readyz.", float(running.is_covered))
    yield gauge("plan_ahead_seconds", "How far the committed plan reaches beyond the present.", ahead)
    yield gauge("period_seconds", "The length of a period.", running.ledger.site.planning.commit_seconds)
    yield gauge("site_refused", "1 while the site file is refused.", float(running.site_refusal is not None))
