"""The site's sources and publishers, each at work on its own thread."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from adapters.plugins.registry import open_publishers, open_sources
from dispatcher.engine.engine import Engine
from dispatcher.service.attempts import Attempts
from dispatcher.service.clock import Clock
from dispatcher.service.counters import Counters
from dispatcher.service.intake import Intake
from dispatcher.service.publisher_worker import PublisherWorker
from dispatcher.service.pulse import Pulse
from dispatcher.service.source_worker import SourceWorker
from dispatcher.service.worker import Worker
from models.port.site import Site

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.002, 0.02
_JOIN_SECONDS = 1


class Connections:
    def __init__(self, engine: Engine, clock: Clock, pulse: Pulse, counters: Counters, reception: Intake) -> None:
        self.sources: dict[str, SourceWorker] = {}
        self.publishers: dict[str, PublisherWorker] = {}
        self._engine, self._clock, self._pulse = engine, clock, pulse
        self._counters, self._reception = counters, reception

    @contextmanager
    def changing_to(self, site: Site, file: str) -> Iterator[None]:
        """Open the site's adapters. They replace the present ones only if they all open and the block succeeds."""
        store, counters = self._engine.store, self._counters
        with ExitStack() as undo:
            for source in (sources := open_sources(site, store.folder, file)).values():
                undo.callback(source.close)
            for publisher in (publishers := open_publishers(site, store.folder, file)).values():
                undo.callback(publisher.close)
            yield
            undo.pop_all()
        old = self._workers()
        self.sources = {
            name: SourceWorker(
                name, source, Attempts(f"source {name}", counters.of_source(name)), store, self._reception
            )
            for name, source in sources.items()
        }
        self.publishers = {
            name: PublisherWorker(
                name,
                publisher,
                Attempts(f"publisher {name}", counters.publisher_failures.labels(name)),
                self._engine,
                self._clock,
                counters.late_moves.labels(name),
            )
            for name, publisher in publishers.items()
        }
        for worker in old.values():
            worker.stop()
        for part, worker in self._workers().items():
            worker.start(after=old.get(part))

    def faults(self) -> list[str]:
        return [fault for worker in self._workers().values() if (fault := worker.attempts.fault)]

    def drain_inboxes(self, seconds: float, give_up: Callable[[], bool]) -> bool:
        for worker in self.sources.values():
            if worker.has_files_waiting:
                worker.wake()
        return self._wait(lambda: not any(w.has_files_waiting for w in self.sources.values()), seconds, give_up)

    def publish(self) -> None:
        for worker in self.publishers.values():
            worker.wake()

    def flush(self, seconds: float, most_behind: int | None = None) -> None:
        """Wait until the publishers have all that is committed; but not for one that is failing, or further behind."""
        last = self._engine.store.batches.last_sequence()
        awaited = [w for w in self.publishers.values() if most_behind is None or last - w.cursor <= most_behind]
        self.publish()
        self._wait(lambda: all(w.cursor >= last or w.attempts.failed for w in awaited), seconds, lambda: False)

    def close(self) -> None:
        deadline = time.monotonic() + _JOIN_SECONDS
        for worker in self._workers().values():
            worker.stop()
        for worker in self._workers().values():
            worker.join(max(deadline - time.monotonic(), 0))

    def _workers(self) -> dict[str, Worker]:
        return {worker.attempts.part: worker for worker in (*self.sources.values(), *self.publishers.values())}

    def _wait(self, is_done: Callable[[], bool], seconds: float, give_up: Callable[[], bool]) -> bool:
        deadline, pause = time.monotonic() + seconds, _FIRST_PAUSE_SECONDS
        while not is_done():
            if give_up() or time.monotonic() >= deadline:
                return False
            self._pulse.beat()
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
        return True
