"""Gauges of how closely the crews keep to the plan."""

from collections.abc import Iterator

from prometheus_client import Metric

from dispatcher.service.metrics.gauge import gauge, gauges
from dispatcher.store import Store
from dispatcher.views.tracking import tracking_of
from models.history.ledger import Ledger
from models.times import Instant


def tracking_gauges(store: Store, ledger: Ledger, now: Instant) -> Iterator[Metric]:
    view = tracking_of(store, ledger, now)
    meaning = "How long after its first published start a move began, on average, in the last 4 hours."
    yield gauges("move_delay_seconds", meaning, "work", {row.work: row.delay_seconds for row in view.work})
    meaning = "Reported durations over the site's."
    yield gauges("duration_ratio", meaning, "work", {row.work: row.duration_ratio for row in view.work})
    yield gauge("unconfirmed_moves", "Moves of the last 4 hours that count as done with no report.", view.unconfirmed)
    yield gauge("silent_resources", "Resources that were reporting, and have stopped.", len(view.silent))
    yield gauge(
        "short_trains", "Trains being loaded that the plan no longer brings to their minimum.", len(view.short_trains)
    )
