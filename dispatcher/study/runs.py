"""A study's runs, and what comes of each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from dispatcher.study.figures import Figures
from dispatcher.study.jobs import Proof, Simulation


@dataclass(frozen=True)
class Run:
    name: str
    """Its variation's, so the same for every seed."""
    factors: Mapping[str, str]
    seed: int | None
    simulation: Simulation

    @property
    def label(self) -> str:
        return self.name if self.seed is None else f"{self.name} seed={self.seed}"

    @property
    def proof(self) -> Proof:
        return Proof.for_runs_like(self.simulation)


@dataclass(frozen=True)
class Study:
    title: str
    runs: list[Run]

    def matching(self, text: str) -> "Study":
        return replace(self, runs=[run for run in self.runs if text.casefold() in run.label.casefold()])


class Result(NamedTuple):
    """A run whose plan passed `verify`. No plan that obeys the rules delivers more than `bound_teu`."""

    run: Run
    figures: Figures
    bound_teu: int


class Failure(NamedTuple):
    run: Run
    reason: str
