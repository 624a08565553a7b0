"""Gauges of what comes in and goes out. They are read from the store."""

from collections.abc import Iterator

from prometheus_client import Metric

from dispatcher.service.metrics.gauge import gauge, gauges
from dispatcher.service.state import ServiceState


def exchange(running: ServiceState) -> Iterator[Metric]:
    store, now, step = running.store, running.now(), running.last_step
    committed = step.committed if step else 0
    if running.is_rehearsal:
        committed = store.settings.committed_in_real_time
    yield gauge("last_commit_timestamp_seconds", "The host's time at the last step's commit; 0 before one.", committed)

    # A source that has never brought a file is as old as the stored history. Nothing need ever come by the API.
    began = next((batch.committed for batch in store.batches.after(0, 1)), now)
    sources = running.connections.sources
    arrivals = dict.fromkeys(sources, began) | store.feeds.last_arrivals()
    ages = {name: max(now - at, 0) for name, at in arrivals.items() if name in sources or name == "api"}
    yield gauges(
        "feed_age_seconds", "Time since a source's last file that had no error, or a good row.", "source", ages
    )
    failing = {name: worker.attempts.failed > 0 for name, worker in sources.items()}
    yield gauges("source_failing", "1 from a source's failed try until one succeeds.", "source", failing)

    last = store.batches.last_sequence()
    cursors = {name: worker.cursor for name, worker in running.connections.publishers.items()}
    oldest = {name: store.batches.after(cursor, 1) for name, cursor in cursors.items()}
    behind = {name: last - unsent[0].sequence + 1 if unsent else 0 for name, unsent in oldest.items()}
    lags = {name: max(now - unsent[0].committed, 0) if unsent else 0 for name, unsent in oldest.items()}
    yield gauges("publisher_lag_batches", "Committed batches that a publisher has yet to send.", "publisher", behind)
    yield gauges("publisher_lag_seconds", "The age of the oldest of those.", "publisher", lags)
