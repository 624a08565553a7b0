"""Gurobi, inside the solver's process. All its solves share one environment: one seat, and one job on a server."""

import math
from collections.abc import Mapping
from threading import Event

import gurobipy as gp
from gurobipy import GRB

from models.solvers.dive import Dive, dived
from models.solvers.messages import DualBound, Finished, Incumbent, Job, Licensed, Refused, Send, Status
from models.solvers.model import Bounds, Model

_STATUS: dict[int, Status] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible",
    GRB.UNBOUNDED: "failed",
    GRB.NUMERIC: "failed",
}
_LARGEST_SEED = 2_000_000_000
_DETERMINISTIC_CONCURRENT = 4
"""By default, Gurobi races its methods on a linear model, and the clock picks among equal answers."""

_environment: gp.Env | None = None


def solve(job: Job, send: Send, interrupted: Event) -> Finished | Refused:
    try:
        environment = _started(job.gurobi_parameters)
        send(Licensed())
        with gp.Model(job.model.name, env=environment) as solver:
            _tune(solver, job)
            return _optimise(solver, job, send, interrupted)
    except gp.GurobiError as error:
        release()
        return Refused(error.errno, error.message)


def release() -> None:
    """Hand the licence seat back."""
    global _environment
    if _environment is not None:
        _environment.dispose()
    _environment = None


def _started(parameters: Mapping[str, int | float | str]) -> gp.Env:
    global _environment
    if _environment is None:
        _environment = gp.Env(empty=True)
        _environment.setParam("OutputFlag", 0)
        # Licence and server parameters count only if they are set before the environment starts.
        for name, value in parameters.items():
            _environment.setParam(name, value)
        _environment.start()
    return _environment


def _tune(solver: gp.Model, job: Job) -> None:
    """The user's parameters replace ours, but can only tighten a limit."""
    ours = {"Seed": job.seed % _LARGEST_SEED, "MIPGap": job.relative_gap, "MIPGapAbs": job.absolute_gap}
    if not any(job.model.integer):
        ours["Method"] = _DETERMINISTIC_CONCURRENT
    theirs = {name.lower().replace("_", "") for name in job.gurobi_parameters}
    for name, value in ours.items():
        if name.lower() not in theirs:
            solver.setParam(name, value)
    if job.nodes is not None:
        solver.Params.NodeLimit = min(solver.Params.NodeLimit, job.nodes)


def _optimise(solver: gp.Model, job: Job, send: Send, interrupted: Event) -> Finished:
    columns = _load(solver, job.model)
    for column, value in job.start.items():
        columns[column].Start = value
    if job.save_as:
        solver.Params.LogToConsole = 0
        solver.Params.OutputFlag = 1
        solver.Params.LogFile = f"{job.save_as}.gurobi.log"
    solver.Params.TimeLimit = min(solver.Params.TimeLimit, job.seconds_left)
    if job.dive:
        return _dive(solver, columns, job, job.dive, send, interrupted)
    proven = GRB.INFINITY

    def report(_: gp.Model, where: int) -> None:
        nonlocal proven
        if interrupted.is_set():
            solver.terminate()
        elif where == GRB.Callback.MIPSOL:
            send(Incumbent(solver.cbGet(GRB.Callback.MIPSOL_OBJ), solver.cbGetSolution(columns)))
        elif where == GRB.Callback.MIP and -GRB.INFINITY < (bound := solver.cbGet(GRB.Callback.MIP_OBJBND)) < proven:
            proven = bound
            send(DualBound(bound))

    solver.optimize(report)
    status = _STATUS.get(solver.Status, "stopped")
    # A solve that was stopped may have no solution, and an LP's last point need not be feasible.
    if solver.SolCount and (solver.IsMIP or status == "optimal"):
        send(Incumbent(solver.ObjVal, solver.getAttr("X", columns)))
        send(DualBound(solver.ObjBound if solver.IsMIP else solver.ObjVal))
    return Finished(status, f"status {solver.Status}", int(solver.IterCount))


def _dive(solver: gp.Model, columns: list[gp.Var], job: Job, dive: Dive, send: Send, interrupted: Event) -> Finished:
    numbers, pivots = [*dive.choices, *dive.counts], 0

    def resolve(bounds: Bounds) -> Incumbent | None:
        nonlocal pivots
        for name, values in zip(("LB", "UB"), job.model.bounds_of(numbers, bounds), strict=True):
            solver.setAttr(name, [columns[number] for number in numbers], values)
        solver.Params.TimeLimit = min(solver.Params.TimeLimit, job.seconds_left)
        solver.optimize(lambda *_: solver.terminate() if interrupted.is_set() else None)
        pivots += int(solver.IterCount)
        return Incumbent(solver.ObjVal, solver.getAttr("X", columns)) if solver.Status == GRB.OPTIMAL else None

    if found := dived(dive, resolve):
        send(Incumbent(*found))
    return Finished("stopped", "the dive has ended", pivots)


def _load(solver: gp.Model, model: Model) -> list[gp.Var]:
    kinds = [GRB.INTEGER if integer else GRB.CONTINUOUS for integer in model.integer]
    added = solver.addVars(range(len(kinds)), lb=model.lower, ub=model.upper, obj=model.gain, vtype=kinds)
    columns = list(added.values())
    solver.ModelSense = GRB.MAXIMIZE
    for row, (lower, upper) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        entries = slice(model.row_starts[row], model.row_starts[row + 1])
        total = gp.LinExpr(model.entry_values[entries], [columns[column] for column in model.entry_columns[entries]])
        if lower == upper:
            solver.addLConstr(total, GRB.EQUAL, lower)
            continue
        if lower > -math.inf:
            solver.addLConstr(total, GRB.GREATER_EQUAL, lower)
        if upper < math.inf:
            solver.addLConstr(total, GRB.LESS_EQUAL, upper)
    solver.update()
    return columns
