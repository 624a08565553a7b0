"""HiGHS, inside the solver's process."""

import math
from threading import Event
from typing import Any

import highspy
import numpy as np

from models.solvers.dive import Dive, dived
from models.solvers.messages import DualBound, Finished, Incumbent, Job, Send, Status
from models.solvers.model import Bounds, Model

_Ended = highspy.HighsModelStatus
_STATUS: dict[_Ended, Status] = {
    _Ended.kOptimal: "optimal",
    _Ended.kInfeasible: "infeasible",
    _Ended.kUnboundedOrInfeasible: "infeasible",
    _Ended.kTimeLimit: "stopped",
    _Ended.kIterationLimit: "stopped",
    _Ended.kSolutionLimit: "stopped",
    _Ended.kInterrupt: "stopped",
    _Ended.kObjectiveTarget: "stopped",
}
_SHARE_FOR_THE_START = 0.5
_NODES_FOR_THE_START = 200


def release() -> None:
    """HiGHS holds no licence."""


def solve(job: Job, send: Send, interrupted: Event) -> Finished:
    highs = _loaded(job, interrupted)
    if job.save_as:
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("output_flag", True)
        highs.setOptionValue("log_file", f"{job.save_as}.highs.log")
    if job.dive:
        return _dive(highs, job, job.dive, send)
    has_integers = any(job.model.integer)
    if job.start and has_integers and (start := _completed_start(job, send, interrupted)):
        highs.setSolution(start)
    proven = math.inf

    def report_bound(event: Any) -> None:
        nonlocal proven
        if -math.inf < event.data_out.mip_dual_bound < proven:
            proven = event.data_out.mip_dual_bound
            send(DualBound(proven))

    _report_incumbents(highs, send)
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.setOptionValue("time_limit", job.seconds_left)
    highs.run()
    status = _STATUS.get(highs.getModelStatus(), "failed")
    info = highs.getInfo()
    if _has_solution(highs):
        send(Incumbent(info.objective_function_value, list(highs.getSolution().col_value)))
    if status == "optimal":
        send(DualBound(info.mip_dual_bound if has_integers else info.objective_function_value))
    elif status == "stopped" and has_integers and info.mip_node_count > 0:
        send(DualBound(info.mip_dual_bound))
    return Finished(status, highs.modelStatusToString(highs.getModelStatus()), max(info.simplex_iteration_count, 0))


def _dive(highs: highspy.Highs, job: Job, dive: Dive, send: Send) -> Finished:
    columns, pivots = [*dive.choices, *dive.counts], 0

    def resolve(bounds: Bounds) -> Incumbent | None:
        nonlocal pivots
        lower, upper = job.model.bounds_of(columns, bounds)
        highs.changeColsBounds(len(columns), np.array(columns, np.int32), np.array(lower), np.array(upper))
        highs.setOptionValue("time_limit", highs.getRunTime() + job.seconds_left)  # Its clock adds the runs up.
        highs.run()
        info = highs.getInfo()
        pivots += max(info.simplex_iteration_count, 0)
        if highs.getModelStatus() != _Ended.kOptimal:
            return None
        return Incumbent(info.objective_function_value, highs.getSolution().col_value)

    if found := dived(dive, resolve):
        send(Incumbent(*found))
    return Finished("stopped", "the dive has ended", pivots)


def _completed_start(job: Job, send: Send, interrupted: Event) -> highspy.HighsSolution | None:
    """HiGHS can complete a start itself, but on a timer of its own, and its callbacks then report the bounds of
    the narrowed model as if they were the whole model's.
    """
    highs = _loaded(job, interrupted)
    columns, values = np.array(list(job.start), np.int32), np.array(list(job.start.values()), float)
    if (values < np.array(job.model.lower)[columns]).any() or (values > np.array(job.model.upper)[columns]).any():
        return None
    highs.changeColsBounds(len(columns), columns, values, values)
    highs.setOptionValue("time_limit", job.seconds_left * _SHARE_FOR_THE_START)
    highs.setOptionValue("mip_max_nodes", _NODES_FOR_THE_START)
    _report_incumbents(highs, send)
    highs.run()
    if not _has_solution(highs):
        return None
    send(Incumbent(highs.getInfo().objective_function_value, list(highs.getSolution().col_value)))
    return highs.getSolution()


def _report_incumbents(highs: highspy.Highs, send: Send) -> None:
    highs.cbMipImprovingSolution.subscribe(
        lambda event: send(Incumbent(event.data_out.objective_function_value, event.data_out.mip_solution.tolist()))
    )


def _has_solution(highs: highspy.Highs) -> bool:
    return highs.getInfo().primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)


def _loaded(job: Job, interrupted: Event) -> highspy.Highs:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options: dict[str, Any] = {
        "output_flag": False,
        "threads": 1,  # Two solves may run at once.
        "random_seed": job.seed,
        "mip_abs_gap": float(job.absolute_gap),
        "mip_rel_gap": float(job.relative_gap),
        **({} if job.nodes is None else {"mip_max_nodes": job.nodes}),
        **job.highs_options,
    }
    for name, value in options.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    if highs.passModel(_as_lp(job.model)) == highspy.HighsStatus.kError:
        raise ValueError(f"HiGHS refuses the model {job.model.name}")
    for poll in [highs.cbMipInterrupt] if any(job.model.integer) else [highs.cbSimplexInterrupt, highs.cbIpmInterrupt]:
        poll.subscribe(lambda event: event.interrupt(interrupted.is_set()))
    return highs


def _as_lp(model: Model) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(model.gain), len(model.row_lower)
    lp.sense_ = highspy.ObjSense.kMaximize
    lp.col_cost_ = np.array(model.gain, float)
    lp.col_lower_, lp.col_upper_ = model.lower, model.upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = model.row_starts, model.entry_columns, model.entry_values
    if any(model.integer):
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[integer] for integer in model.integer]
    return lp
