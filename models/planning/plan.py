"""A checked plan, and what a step reports about it."""

from dataclasses import dataclass
from typing import Literal

from models.moves import Move
from models.planning.score import Score
from models.times import Instant

Outcome = Literal["optimal", "stalled", "time_limit", "fallback"]


def gap_between(objective: float, bound: float) -> float:
    return (bound - objective) / bound if bound else 0.0


@dataclass(frozen=True, slots=True)
class Quality:
    horizon_end: Instant
    solver: str
    method: str
    outcome: Outcome
    seconds: float
    objective: float
    bound: float
    columns: int = 0
    rows: int = 0
    """The size of the step's largest model."""
    solver_reason: str = ""
    warnings: tuple[str, ...] = ()
    licence_failed: bool = False
    """Gurobi was wanted, its licence did not answer, and HiGHS planned instead."""
    cause: str | None = None
    """Of a replan: the id of the first news that called for it."""
    gained_teu: int | None = None
    """Of a replan: of the boxes whose orders it changes, the TEU delivered over the plan as the news left it."""

    @property
    def gap(self) -> float:
        return gap_between(self.objective, self.bound)


@dataclass(frozen=True, slots=True)
class Plan:
    moves: tuple[Move, ...]
    """In order, over the whole horizon. The rules have accepted them."""
    score: Score
    quality: Quality
