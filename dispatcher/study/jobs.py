"""A study's two kinds of work: simulating a run, and proving how much any plan could deliver."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Self

from adapters.move_files import read_moves
from adapters.reading import Entry, Reading
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_moves
from dispatcher.study.figures import figures_of
from dispatcher.study.input_files import demand_csv, site_toml
from models.demand import Task
from models.history.facts import Fact, apply_fact
from models.planning.bound.bound import Bound
from models.planning.window import Window
from models.port.settings import Planning
from models.port.site import Site
from models.port.tables import Table
from models.solvers.session import Solvers, SolverSettings
from models.state.state import State
from models.times import EPOCH, Instant

RESULT = "result.json"
BOUNDS = "bounds"
_RELEASE = version("itt-dispatcher")


@dataclass(frozen=True)
class _Inputs:
    site: Site
    tasks: tuple[Task, ...]
    start: Instant
    end: Instant

    @cached_property
    def digest(self) -> str:
        """Of everything that the result depends on, so that work is done again if any of it changes."""
        inputs = (_RELEASE, self.site.model_dump_json(), self.tasks, self.start, self.end)
        return sha256(repr(inputs).encode()).hexdigest()[:16]


class Simulation(_Inputs):
    @property
    def folder(self) -> str:
        return f"runs/{self.digest}"

    def perform(self, out: Path) -> None:
        """Leave the inputs, the moves and, if `verify` accepts those, the figures."""
        (out / "site.toml").write_bytes(site_toml(self.site))
        (out / "demand.csv").write_bytes(demand_csv(self.tasks, self.site))
        readings = [Reading("demand.csv", [Entry(row, task) for row, task in enumerate(self.tasks, 2)])]
        try:
            summary = simulate(self.site, readings, out, self.start, self.end)
        finally:
            for file in out.glob("state.db*"):
                file.unlink()
        moves = read_moves([out / "moves"], self.site) if (out / "moves").exists() else []
        verdict = verify_moves(self.site, readings, moves, self.end)
        for violation in verdict["violations"][:1]:
            raise RuntimeError("verify refused the plan: {subject} breaks {rule}: {reason}".format_map(violation))
        figures = figures_of(self.site, self.tasks, moves, verdict, summary)
        (out / RESULT).write_text(figures.model_dump_json(), "utf-8")


class Proven(Table):
    bound_teu: int


class Proof(_Inputs):
    """One bound over the whole span, from the first state. The bounds of rolling steps do not add up to one."""

    @classmethod
    def for_runs_like(cls, simulation: Simulation) -> Self:
        """It knows all demand at the start and weighs each TEU alike. Runs that differ only in horizon share it."""
        solving = simulation.site.planning.model_dump(include={"solver", "gurobi", "time_limit_seconds", "send_late"})
        site = simulation.site.model_copy(update={"planning": Planning(**solving)})
        tasks = tuple(replace(task, announced=EPOCH, priority=1) for task in simulation.tasks)
        return cls(site, tasks, simulation.start, simulation.end)

    @property
    def folder(self) -> str:
        return f"{BOUNDS}/{self.digest}"

    def perform(self, out: Path) -> None:
        state, planning = State(self.site), self.site.planning
        for task in self.tasks:
            apply_fact(state, Fact(EPOCH, task))
        with Solvers(SolverSettings(planning.solver, planning.gurobi, strict=True)) as solvers:
            bound = Bound(Window(state, self.start, self.end, self.end), solvers, planning.time_limit_seconds)
            bound.start()
            while not bound.done:
                bound.wait(0.1)
            proven = Proven(bound_teu=math.floor(bound.value + 1e-6))
        (out / RESULT).write_text(proven.model_dump_json(), "utf-8")


Job = Simulation | Proof
