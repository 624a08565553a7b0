"""The `auto` method: solve the flow model, schedule its answer, and go round again on what the schedule shows."""

import os
import sys
import time
from dataclasses import replace
from random import Random

from models.planning.bound import Bound
from models.planning.fallback import HASTE, THRIFT, drafted_orders, offer_schedule
from models.planning.flow import FlowModel, Outlook
from models.planning.scheduling.filling import settle
from models.planning.scheduling.orders import carry_out_orders
from models.planning.scheduling.problem import Problem
from models.planning.scheduling.reworking import rework
from models.planning.scheduling.schedule import Schedule
from models.planning.search import Search

T0 = time.monotonic()


def dbg(*a):
    if os.environ.get("DBG"):
        print(f"{time.monotonic() - T0:6.2f}", *a, file=sys.stderr)


def search_by_flow(search: Search, problem: Problem, best: Schedule, bound: Bound) -> bool:
    rng = Random(0)
    drafted = {order.box: order.run for order in drafted_orders(problem)}
    outlook = Outlook()
    dbg(
        "fallback",
        best.rank,
        search.best.merit,
        "bound",
        search.bound,
        "lots",
        len(problem.lots),
        "runs",
        len(problem.runs),
    )
    solved = False
    for turn in range(4):
        flow = FlowModel(problem, set(problem.runs), outlook, drafted)
        dbg("built", flow.model.columns, flow.model.rows, len(flow.model.entry_values))
        solve = search.solvers.start(
            flow.model, seconds=search.seconds_left * 0.8, start=flow.start_with(best.load), absolute_gap=0.5, seed=turn
        )
        while not solve.done and not search.should_stop():
            solve.wait(0.05)
        solve.stop()
        if solve.values is None:
            break
        solved = True
        schedule = Schedule(problem, HASTE)
        orders = flow.orders(solve.values)
        dbg("solved", solve.status, flow.worth(solve.values), "rail", sum(o.way.by_rail for o in orders))
        carry_out_orders(schedule, orders, THRIFT, search.should_stop)
        dbg("carried", schedule.rank, len(schedule.railed))
        settle(schedule)
        dbg("settled", schedule.rank)
        schedule = rework(schedule, rng, 100, search.should_stop)
        dbg("reworked", schedule.rank)
        offer_schedule(search, schedule)
        dbg("offered", search.best.merit, search.bound, search.refusals)
        if schedule.rank > best.rank:
            best = schedule
        if search.meets_bound or search.should_stop():
            break
        bound.start()
        outlook = replace(outlook, fleet=outlook.fleet * 0.93)
    return solved
