"""Gurobi, inside the solver's process. The environment, and so the licence seat, lasts for one solve."""

import math
from threading import Event

import gurobipy as gp
from gurobipy import GRB

from models.solvers.messages import DualBound, Finished, Incumbent, Job, Licensed, Refused, Send, Status
from models.solvers.model import Model

_STATUS: dict[int, Status] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible",
    GRB.UNBOUNDED: "failed",
    GRB.NUMERIC: "failed",
}


def solve(job: Job, send: Send, dismissed: Event) -> Finished | Refused:
    try:
        with gp.Env(empty=True) as env:
            env.setParam("OutputFlag", 0)
            env.setParam("Seed", job.seed)
            env.setParam("MIPGap", job.relative_gap)
            env.setParam("MIPGapAbs", job.absolute_gap)
            # Licence and server parameters count only if they are set before the environment starts.
            for name, value in job.gurobi_parameters.items():
                env.setParam(name, value)
            env.start()
            send(Licensed())
            with gp.Model(job.model.name, env=env) as solver:
                return _optimise(solver, job, send, dismissed)
    except gp.GurobiError as error:
        return Refused(error.errno, error.message)


def _optimise(solver: gp.Model, job: Job, send: Send, dismissed: Event) -> Finished:
    columns = _load(solver, job.model)
    for column, value in job.start.items():
        columns[column].Start = value
    if job.save_as:
        solver.Params.LogToConsole = 0
        solver.Params.OutputFlag = 1
        solver.Params.LogFile = f"{job.save_as}.gurobi.log"
    solver.Params.TimeLimit = min(solver.Params.TimeLimit, job.seconds_left)
    proven = GRB.INFINITY

    def report(_: gp.Model, where: int) -> None:
        nonlocal proven
        if dismissed.is_set():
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
    return Finished(status, f"status {solver.Status}")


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
