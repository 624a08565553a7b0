"""The main thread's round: signals, decisions, housekeeping."""

import time
from contextlib import suppress

import structlog

from dispatcher.service import systemd
from dispatcher.service.clock import DrivenClock
from dispatcher.service.host import ServiceHost
from dispatcher.service.housekeeping import forget_the_old
from dispatcher.service.signals import Signals
from dispatcher.service.site_source import SiteSource
from dispatcher.service.state import ServiceState
from dispatcher.store.presence import Presence
from models.times import Instant

_TURN_SECONDS = 0.5
_DRAIN_SECONDS = 10
_FLUSH_SECONDS_ON_SIGNAL, _FLUSH_SECONDS_AT_THE_END = 1, 30

log = structlog.get_logger()


class Loop:
    def __init__(
        self, running: ServiceState, host: ServiceHost, signals: Signals, site: SiteSource, keep_days: int
    ) -> None:
        self._running, self._host, self._signals = running, host, signals
        self._site, self._keep_days = site, keep_days
        self._is_ready = self._must_reload_again = False
        self._tidied_after = running.last_step
        self._next_clock_note = 0.0
        self._presence = Presence(running.store.folder)
        self._posted: list[str] | None = None

    def run(self, until: Instant) -> None:
        running, signals = self._running, self._signals
        while not signals.stop:
            running.pulse.beat()
            self._post_concerns()
            pause = _TURN_SECONDS
            with running.stepping.guarded():
                if self._host.cycle.next_step().period.start >= until:
                    break
                if (signals.reload or self._must_reload_again) and not running.tidying.seconds_to_wait:
                    self._reload()
                self._take_replan_request()
                pause = min(pause, self._host.take_turn())
            self._tell_systemd()
            if not running.tidying.seconds_to_wait:
                with running.tidying.guarded():
                    self._tidy()
            signals.sleep(pause)
        systemd.notify("STOPPING=1")
        self._finish(until)

    def _take_replan_request(self) -> None:
        """The `replan` command's. Whoever gave it may have just dropped a file, and expects that to count."""
        running, request = self._running, self._presence.replan_request
        if not running.tidying.seconds_to_wait and request.exists():
            with running.tidying.guarded():
                running.connections.drain_inboxes(_DRAIN_SECONDS, lambda: self._signals.stop)
                running.engine.request_replan(running.now(), at_once=True)
                request.unlink(missing_ok=True)
                running.tidying.succeeded()
                log.info("replan requested")

    def _post_concerns(self) -> None:
        """For `status`. A disk that refuses them has its own concern already."""
        if (concerns := self._running.concerns()) != self._posted:
            with suppress(OSError):
                self._presence.post_concerns(concerns)
                self._posted = concerns

    def _reload(self) -> None:
        self._signals.reload, self._must_reload_again = False, True
        self._running.clock.hold()
        if self._is_ready:
            systemd.notify("RELOADING=1")
        with self._running.tidying.guarded():
            self._site.load(self._running)
            self._must_reload_again = False
            self._running.tidying.succeeded()
        if self._is_ready:
            systemd.notify("READY=1")

    def _tell_systemd(self) -> None:
        if not self._is_ready and self._running.is_covered:
            self._is_ready = True
            systemd.notify("READY=1")

    def _tidy(self) -> None:
        running = self._running
        if running.is_rehearsal and (
            time.monotonic() >= self._next_clock_note or running.last_step != self._tidied_after
        ):
            running.store.settings.clock = running.now()
            self._next_clock_note = time.monotonic() + 1
        if running.last_step != self._tidied_after and not self._signals.stop:
            forget_the_old(running, self._keep_days)
            self._tidied_after = running.last_step
            running.tidying.succeeded()

    def _finish(self, until: Instant) -> None:
        running, was_stopped = self._running, self._signals.stop
        running.clock.hold()
        running.connections.flush(_FLUSH_SECONDS_ON_SIGNAL if was_stopped else _FLUSH_SECONDS_AT_THE_END)
        if running.is_rehearsal:
            end = min(until, running.engine.covered_until or 0)
            with running.tidying.guarded():
                running.store.settings.clock = running.now() if was_stopped else max(end, running.now())
        last = running.store.batches.last_sequence()
        behind = [name for name, worker in running.connections.publishers.items() if worker.cursor < last]
        if behind:
            log.warning("publishers will catch up at the next start", publishers=behind)
        if isinstance(running.clock, DrivenClock) and not (was_stopped or "outbox" in behind):
            running.clock.answer(None, is_last=True)
        if "outbox" in behind and not was_stopped:
            raise OSError("the outbox lacks committed moves: mend what the log reports, and run again")
