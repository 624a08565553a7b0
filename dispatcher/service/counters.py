"""What the service counts. As Prometheus expects, these begin again from zero with each process."""

from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Histogram
from prometheus_client.metrics import disable_created_metrics

from dispatcher.store.batches import BatchRecord
from models.moves import Reason
from models.planning.plan import Outcome

_SOLVE_BUCKETS = (0.1, 0.3, 1, 3, 10, 30, 60, 120, 300, 600, 1200)


class Counters:
    def __init__(self) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        self._steps = self._counter("steps", "Steps committed.", "outcome")
        self._replans = self._counter("replans", "Plans committed between steps.")
        self._moves = self._counter("moves_committed", "Moves committed, revocations aside.")
        self._revoked = self._counter("moves_revoked", "Committed moves that were revoked.")
        self.revocations = self._counter("revocations", "Revocations, by their reason.", "reason")
        self.retimed = self._counter("moves_retimed", "New times that were given to committed moves.")
        self._licence_failures = self._counter("licence_failures", "Plans that HiGHS made because Gurobi refused.")
        self._rows = self._counter("feed_rows", "Rows of demand and events.", "source", "result")
        self._source_failures = self._counter("source_failures", "Failed tries to take files.", "source")
        self.publisher_failures = self._counter("publisher_failures", "Failed tries to publish.", "publisher")
        self.late_moves = self._counter("late_moves", "Moves that were published after their start.", "publisher")
        self.late_plans = self._counter("late_plans", "Plans dropped because their first moves were already due.")
        self.failures = self._counter("failures", "Failed tries of the service's own work.", "work")
        self._solve_seconds = Histogram(
            "itt_solve_duration_seconds", "Time to plan a step.", buckets=_SOLVE_BUCKETS, registry=self.registry
        )
        # A series must exist at zero, or its first rise is lost on increase().
        for outcome in get_args(Outcome):
            self._steps.labels(outcome)
        for reason in get_args(Reason):
            self.revocations.labels(reason)
        self.count_file("api", 0, 0)
        self.failures.labels("api")

    def of_source(self, source: str) -> Counter:
        """Begin a source's series, and return the count of its failures."""
        self.count_file(source, 0, 0)
        return self._source_failures.labels(source)

    def count_file(self, source: str, taken: int, rejected: int) -> None:
        self._rows.labels(source, "taken").inc(taken)
        self._rows.labels(source, "rejected").inc(rejected)

    def count_batch(self, batch: BatchRecord) -> None:
        self._moves.inc(batch.moves)
        self._revoked.inc(batch.revoked)
        if quality := batch.quality:
            self._licence_failures.inc(quality.licence_failed)
            if batch.kind == "step":
                self._steps.labels(quality.outcome).inc()
                self._solve_seconds.observe(quality.seconds)
            else:
                self._replans.inc()

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"itt_{name}_total", meaning, labels, registry=self.registry)
