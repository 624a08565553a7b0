"""The service's lifecycle: what it opens, in which order, and what it resumes from."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import structlog

from adapters.problems import refusal
from dispatcher.engine.engine import Engine
from dispatcher.engine.planner import Planner
from dispatcher.service.clock import Clock, DrivenClock, RehearsalClock, WallClock
from dispatcher.service.folder import locked, require_own_history
from dispatcher.service.host import ServiceHost
from dispatcher.service.loop import Loop
from dispatcher.service.metrics.collector import registry_of
from dispatcher.service.search_monitor import SearchMonitor
from dispatcher.service.signals import Signals
from dispatcher.service.site_source import SiteSource
from dispatcher.service.state import ServiceState
from dispatcher.service.trigger import Trigger
from dispatcher.store import Store
from dispatcher.web.access import Access
from dispatcher.web.app import web_app
from dispatcher.web.server import listening, serving
from models.port.site import Site
from models.times import NEVER, Instant

log = structlog.get_logger()


@dataclass(frozen=True)
class Settings:
    site: SiteSource
    folder: Path
    listen: str
    times: Callable[[Site], tuple[Instant | None, Instant | None]]
    """A rehearsal's start, and when to end. They are read in the site's zone."""
    speed: float
    keep_days: int
    save_models_in: Path | None


def serve(settings: Settings, signals: Signals) -> None:
    """Run until a signal, or the end that was asked for. Raises `InputRefused` if it cannot start."""
    if not (settings.folder / "state.db").exists():
        settings.times(settings.site.read())  # A refused call leaves no folder behind.
    with ExitStack() as stack:
        stack.enter_context(locked(settings.folder))
        listener = stack.enter_context(listening(settings.listen))
        access = Access.of(listener, settings.folder)
        store = stack.enter_context(Store(settings.folder, write=True))
        running, until = _resume(store, settings, signals)
        stack.callback(running.connections.close)
        settings.site.load(running)
        monitor = SearchMonitor(running, signals, settings.save_models_in)
        running.engine.planner = monitor.planner
        trigger = stack.enter_context(Trigger(running.clock, signals.wake))
        url = stack.enter_context(serving(web_app(running, registry_of(running), access), listener))
        if isinstance(running.clock, DrivenClock):
            stack.callback(running.clock.answer, "The service is stopping.", is_last=True)
        log.info("service started", version=version("itt-dispatcher"), url=url, mode=store.settings.mode)
        Loop(running, ServiceHost(running, monitor, trigger), signals, settings.site, settings.keep_days).run(until)
    log.info("service stopped")


def _resume(store: Store, settings: Settings, signals: Signals) -> tuple[ServiceState, Instant]:
    try:
        site = settings.site.at_start(store)
        start, until = settings.times(site)
        require_own_history(store, is_rehearsal=start is not None)
        # Only a rehearsal's first run has the plain ids of a simulation.
        if start is None or not store.is_new:
            store.batches.make_names_unique()
        engine = Engine(store, site, Planner())
    except ValueError as error:
        cause = str(error).partition("\n")[0]
        raise refusal(store.database.path, f"it is damaged ({cause}): restore it from a backup") from None
    clock: Clock = WallClock()
    last = store.batches.last()
    with store.database.transaction():
        store.settings.mode = "service" if start is None else "rehearsal"
        if start is not None:
            resumed = max(start, last.committed if last else start)
            clock = RehearsalClock(resumed, settings.speed) if settings.speed else DrivenClock(resumed)
            store.settings.clock = clock.now()
            if last is None:
                store.settings.anchor = start
    return ServiceState(engine, clock, signals.wake), NEVER if until is None else until
