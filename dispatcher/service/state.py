"""The parts of a running service, and how it stands. The loop changes it; the web server's threads read it."""

from collections.abc import Callable

from dispatcher.engine.engine import Engine
from dispatcher.service.attempts import Attempts
from dispatcher.service.clock import Clock, DrivenClock, RehearsalClock
from dispatcher.service.connections import Connections
from dispatcher.service.counters import Counters
from dispatcher.service.intake import Intake
from dispatcher.service.pulse import Pulse
from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from models.history.ledger import Ledger
from models.times import Instant


class ServiceState:
    def __init__(self, engine: Engine, clock: Clock, wake: Callable[[], None]) -> None:
        self.engine, self.clock = engine, clock
        self._wake = wake
        self.pulse, self.counters = Pulse(), Counters()
        self.reception = Intake(engine, clock, self.counters, wake)
        self.connections = Connections(engine, clock, self.pulse, self.counters, self.reception)
        self.stepping = Attempts("step", self.counters.failures.labels("step"))
        self.attending = Attempts("repair", self.counters.failures.labels("repair"))
        self.tidying = Attempts("housekeeping", self.counters.failures.labels("housekeeping"))
        self.last_step = engine.store.batches.last("step")
        self.last_plan = engine.store.batches.last_plan()
        """The last step or replan."""
        self.search: tuple[float, float] | None = None
        """The objective and bound of the search that is under way."""
        self.site_refusal: str | None = None
        """Why the site file is not the site in force."""

    @property
    def store(self) -> Store:
        return self.engine.store

    @property
    def ledger(self) -> Ledger:
        return self.engine.ledger

    @property
    def is_rehearsal(self) -> bool:
        return isinstance(self.clock, RehearsalClock)

    @property
    def is_alive(self) -> bool:
        return self.pulse.is_alive

    def now(self) -> Instant:
        return self.clock.now()

    @property
    def is_covered(self) -> bool:
        """Whether a committed plan covers the present. A rehearsal's clock waits at the plan's very end."""
        step = self.last_step
        return step is not None and self.now() < step.period_end + self.is_rehearsal and not self._is_behind(step)

    def set_clock(self, at: Instant) -> str | None:
        if not isinstance(self.clock, DrivenClock):
            raise ValueError("only a rehearsal that was started with --speed 0 has a clock that can be set")
        return self.clock.set(at, self._wake)

    def note_commit(self, batch: BatchRecord) -> None:
        self.counters.count_batch(batch)
        for action, reason, count in self.store.batches.amendments_of(batch):
            (self.counters.retimed if action == "retime" else self.counters.revocations.labels(reason)).inc(count)
        if batch.kind == "step":
            self.last_step = batch
        if batch.quality:
            self.last_plan = batch

    def note_failed_request(self) -> None:
        self.counters.failures.labels("api").inc()

    def concerns(self) -> list[str]:
        step, found = self.last_step, []
        if not self.pulse.is_alive:
            found.append("The planning loop is stuck: restart the service.")
        if step and self._is_behind(step):
            found.append("The clock is far behind the last committed step: check the host's time.")
        elif not self.is_covered:
            found.append("No committed plan covers the present.")
        quality = self.last_plan and self.last_plan.quality
        if quality and quality.licence_failed:
            found.append("Gurobi refused its licence or the model, so HiGHS planned the last step.")
        if quality and quality.outcome == "fallback":
            found.append("No solver gave a plan in time, so the last step was planned by rule of thumb.")
        if self.site_refusal:
            found.append(f"The site file was refused, and the earlier site stays in force: {self.site_refusal}")
        found += [work.fault for work in (self.stepping, self.attending, self.tidying) if work.fault]
        return found + self.connections.faults()

    def _is_behind(self, step: BatchRecord) -> bool:
        return self.now() < step.committed - self.ledger.site.planning.commit_seconds
