"""All the metrics together, gathered so that a scrape never waits long."""

import platform
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from importlib.metadata import version

import structlog
from prometheus_client import CollectorRegistry, Metric, ProcessCollector
from prometheus_client.core import InfoMetricFamily

from dispatcher.service.metrics import solves
from dispatcher.service.metrics.exchange import exchange
from dispatcher.service.metrics.port import PortGauges
from dispatcher.service.state import ServiceState

_PATIENCE_SECONDS, _FIRST_PATIENCE_SECONDS = 0.4, 2

log = structlog.get_logger()


class _Reading:
    """Gauges that may be slow to read: the port is large, or the store busy. A scrape then gets the last reading."""

    def __init__(self, read: Callable[[], Iterable[Metric]]) -> None:
        self._read = read
        self._latest: list[Metric] = []
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    def refresh(self) -> None:
        with self._lock:
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._run, name="metrics", daemon=True)
                self._thread.start()

    def latest(self, asked: float) -> list[Metric]:
        if self._thread:
            patience = _PATIENCE_SECONDS if self._latest else _FIRST_PATIENCE_SECONDS
            self._thread.join(max(asked + patience - time.monotonic(), 0))
        return self._latest

    def _run(self) -> None:
        try:
            self._latest = list(self._read())
        except Exception:
            self._latest = []
            log.exception("metrics could not be read")


class _Gauges:
    def __init__(self, running: ServiceState) -> None:
        self._running = running
        self._readings = _Reading(lambda: exchange(running)), _Reading(PortGauges(running))
        build = {"version": version("itt-dispatcher"), "python": platform.python_version()}
        self._build = InfoMetricFamily("itt_build", "The release that is running.", build)

    def collect(self) -> Iterator[Metric]:
        asked = time.monotonic()
        for reading in self._readings:
            reading.refresh()
        yield from solves.last_step(self._running)
        yield from solves.search_under_way(self._running)
        yield from solves.service(self._running)
        for reading in self._readings:
            yield from reading.latest(asked)
        yield self._build


def registry_of(running: ServiceState) -> CollectorRegistry:
    registry = CollectorRegistry()
    registry.register(_Gauges(running))
    registry.register(running.counters.registry)
    ProcessCollector(registry=registry)
    return registry
