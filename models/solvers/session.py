"""The solvers of one step: which is in use, and the solves that run on it."""

import math
import pickle
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Self

from models.port.settings import SolverName
from models.solvers import licence
from models.solvers.dive import Dive
from models.solvers.messages import Backend, Job, Refused
from models.solvers.model import Model
from models.solvers.mps import mps_lines
from models.solvers.pool import ProcessPool
from models.solvers.probe import Probe, probe_of
from models.solvers.solve import Solve, SolverRefused

__all__ = ["Solve", "SolverRefused", "SolverSettings", "Solvers"]


@dataclass(frozen=True)
class SolverSettings:
    name: SolverName = "auto"
    gurobi: Mapping[str, int | float | str] = field(default_factory=dict)
    strict: bool = False
    """If Gurobi is asked for by name and refuses, raise `SolverRefused` and do not carry on in HiGHS."""
    save_in: Path | None = None


class Solvers:
    """A context manager. Leaving it ends its solves, and releases any licence seat."""

    def __init__(self, settings: SolverSettings) -> None:
        self.name: Backend = "gurobi" if settings.name == "gurobi" else "highs"
        self.reason = "it was asked for by name"
        """Why `name` is in use, for the log."""
        self.licence_failed = False
        self.columns = self.rows = 0
        """The size of the largest model so far."""
        self._settings = settings
        self._warnings: list[str] = []
        self._pool = ProcessPool()
        self._solves: list[Solve] = []
        self._one_seat = False
        self._probe: Probe | None = None
        if settings.name == "auto":
            self._choose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for solve in self._solves:
            solve.stop()
        for solve in self._solves:
            solve.join()
        self._pool.close()
        self._hear_probe()
        if self._probe and self._probe.is_full is None:
            self.warn("HiGHS planned in Gurobi's place: Gurobi's licence has not answered yet.")

    @property
    def warnings(self) -> list[str]:
        failures = [f"A solve failed: {solve.reason}." for solve in self._solves if solve.status == "failed"]
        return list(dict.fromkeys(self._warnings + failures))

    def is_licensed_for(self, model: Model) -> bool:
        """False only where Gurobi has nothing but its bundled licence, and the model may be too large for that."""
        ranges = sum(-math.inf < low < up < math.inf for low, up in zip(model.row_lower, model.row_upper, strict=True))
        fits = max(model.columns, model.rows + ranges + 1) <= licence.BUNDLED_LIMIT
        return fits or self.name != "gurobi" or licence.configured_licence(self._settings.gurobi) is not None

    def warn(self, warning: str) -> None:
        self._warnings.append(warning)

    def warm_up(self) -> None:
        """Start a solver's process now, without waiting, so that the first solve need not. It takes no licence seat."""
        with suppress(OSError):  # The first solve reports it.
            self._pool.give_back(self._pool.take(self.name), reusable=True)

    def start(
        self,
        model: Model,
        *,
        seconds: float,
        start: Mapping[int, float] | None = None,
        dive: Dive | None = None,
        absolute_gap: float = 1e-6,
        relative_gap: float = 0,
        nodes: int | None = None,
        seed: int = 0,
        highs_options: Mapping[str, object] | None = None,
    ) -> Solve:
        """Begin a solve, which is killed after `seconds`. `start` gives some or all columns of a known solution.

        With `dive`, the model is an LP, and the values are those at which the dive ends.
        `nodes` limits branch and bound, and 1 is the root alone. A solve that ends by it, and not by the clock, has
        the status `stopped`, and gives the same answer on every run with the same `seed`.
        """
        deadline = time.monotonic() + seconds
        self.columns, self.rows = max((self.columns, self.rows), (model.columns, model.rows))
        job = Job(
            model=replace(model, column_names=[], row_names=[]),
            deadline=deadline,
            start=dict(start or {}),
            dive=dive,
            absolute_gap=absolute_gap,
            relative_gap=relative_gap,
            nodes=nodes,
            seed=seed,
            highs_options=dict(highs_options or {}),
            gurobi_parameters=dict(self._settings.gurobi),
            save_as=self._save(model),
        )
        solve = Solve(self._pool, self._carry_on)
        if model.columns:
            self._begin(solve, "highs" if self._one_seat and self._pool.needs_another_seat else self.name, job)
        elif all(lower <= 0 <= upper for lower, upper in zip(model.row_lower, model.row_upper, strict=True)):
            solve.values, solve.objective, solve.bound, solve.status = [], 0, 0, "optimal"
        else:
            solve.status = "infeasible"
        return solve

    def _begin(self, solve: Solve, backend: Backend, job: Job) -> None:
        self._solves.append(solve)
        try:
            solve.begin(backend, pickle.dumps(job), job.deadline)
        except OSError as error:
            solve.status, solve.reason = "failed", f"its process did not start ({error})"

    def _save(self, model: Model) -> Path | None:
        folder = self._settings.save_in
        if folder is None:
            return None
        name = re.sub(r"[^\w-]", "_", model.name)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path = next(path for n in count(1) if not (path := folder / f"{name}-{n}.mps").exists())
            with path.open("w", encoding="ascii") as file:
                file.writelines(f"{line}\n" for line in mps_lines(model))
        except OSError as error:
            self.warn(f"Models are not saved in {folder}: {error.strerror}.")
            return None
        return path.absolute().with_suffix("")

    def _carry_on(self, refusal: Refused, beside_another: bool) -> str | None:
        """Gurobi has refused. None: HiGHS takes over. Otherwise the advice with which the solve fails."""
        if beside_another and not self._one_seat and refusal.code in licence.NO_SEAT:
            # The seat is probably our own. If it is not, the other solve is refused too, and reports it.
            self._one_seat = True
            return None
        if self._settings.strict and self._settings.name == "gurobi":
            return licence.advice_on(refusal)
        self.name, self.reason, self.licence_failed = "highs", "Gurobi refused", True
        self.warn(f"HiGHS planned in Gurobi's place. {licence.advice_on(refusal)}")
        return None

    def _choose(self) -> None:
        setup = licence.configured_licence(self._settings.gurobi)
        if setup is None:
            self.reason = "no Gurobi licence is set up"
            return
        self._probe = probe_of(setup, self._settings.gurobi)
        self._probe.wait()
        if self._probe.is_full:
            self.name, self.reason, self._probe = "gurobi", "a full Gurobi licence answered", None
        else:
            self._hear_probe()

    def _hear_probe(self) -> None:
        """A refusal counts at once. A licence that proves full during a step is used from the next."""
        if self._probe is None:
            return
        if self._probe.is_full is False:
            self.reason = "Gurobi's licence is size-limited"
        elif self._probe.refusal:
            self._carry_on(self._probe.refusal, False)
        else:
            self.reason = "Gurobi's licence has not answered yet"
            return
        self._probe = None
