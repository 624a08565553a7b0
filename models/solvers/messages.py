"""What passes between a step and its solver's process."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, NamedTuple

from models.solvers.dive import Dive
from models.solvers.model import Model

Backend = Literal["gurobi", "highs"]
Status = Literal["running", "optimal", "infeasible", "stopped", "failed"]


@dataclass(frozen=True)
class Job:
    model: Model
    deadline: float
    """On the monotonic clock, which all processes of a host share."""
    start: Mapping[int, float] = field(default_factory=dict)
    dive: Dive | None = None
    absolute_gap: float = 0
    relative_gap: float = 0
    nodes: int | None = None
    seed: int = 0
    highs_options: Mapping[str, object] = field(default_factory=dict)
    gurobi_parameters: Mapping[str, int | float | str] = field(default_factory=dict)
    save_as: Path | None = None
    """The path of the saved model and log, without their suffixes."""

    @property
    def seconds_left(self) -> float:
        """The solver's own limit: a little short, so that it can end by itself and its process be used again."""
        left = max(self.deadline - time.monotonic(), 0)
        return left - min(0.1, left / 10)


class Interrupt(NamedTuple):
    """End the job that was sent last, and wait for the next."""


class Licensed(NamedTuple):
    """Gurobi has a seat, and is past any queue."""


class Incumbent(NamedTuple):
    objective: float
    values: list[float]


class DualBound(NamedTuple):
    value: float


class Finished(NamedTuple):
    status: Status
    reason: str = ""
    pivots: int = 0


class Refused(NamedTuple):
    """Gurobi will not solve this model. `code` is its error number."""

    code: int
    message: str


Report = Licensed | Incumbent | DualBound | Finished | Refused
Send = Callable[[Report], None]
