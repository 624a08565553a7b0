"""The service's own steps on a virtual clock."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from adapters.io.atomic_write import write_atomically
from adapters.problems import InputRefused, Problem, has_error, refusal
from adapters.publishers.outbox import Outbox
from adapters.reading import Entry, Reading
from adapters.revisions import box_id_clashes, standing_tasks
from dispatcher.engine.admission.rows import Admission, demand_first
from dispatcher.engine.engine import Engine
from dispatcher.engine.planner import Planner
from dispatcher.engine.publishing import batch_of
from dispatcher.engine.virtual_host import VirtualHost
from dispatcher.offline.crews import ROUND_SECONDS, Crews, Habits
from dispatcher.store import Store
from dispatcher.store.batches import BatchRecord
from dispatcher.views.summary import summary_of
from models.demand import Task
from models.events import Event
from models.port.site import Site
from models.port.timetable import departures_between
from models.times import Instant

Progress = Callable[[int, int], None]
"""Is told how many steps are done, and of how many."""


def simulate(
    site: Site,
    readings: Sequence[Reading],
    out: Path,
    start: Instant,
    end: Instant,
    planner: Planner | None = None,
    progress: Progress | None = None,
    habits: Habits | None = None,
) -> dict[str, Any]:
    """Write `state.db`, `moves/` and `summary.json` into `out`, and return the summary.

    With `habits`, crews make the moves in their own time, and report them.
    """
    site = site.with_planning(tracking=True) if habits else site
    readings = require_sound(site, readings, start)
    _clear(out)
    steps = range(start, end, site.planning.commit_seconds)
    with Store(out, write=True, durable=False) as store:
        store.settings.mode = "simulation"
        engine = Engine(store, site, planner or Planner(strict=True))
        reports = _Reports(engine)
        for index in demand_first(readings):
            store.feeds.add(reports.set_aside(readings[index]), "file", start)
        if not steps:
            engine.apply_new_rows(start)
        crews = Crews(habits, site.planning.seed, start) if habits else None

        def on_commit(batch: BatchRecord) -> None:
            reports.hand_over(batch.committed)
            if crews:
                crews.hear(store.batches.moves_of(batch))

        host = VirtualHost(engine, start, on_commit)
        for done, step in enumerate(steps):
            if progress:
                progress(done, len(steps))
            if crews:
                _work_a_period(crews, engine, host, step, step + steps.step)
            else:
                host.run_until(step + steps.step)
            store.settings.clock = min(step + steps.step, end)
        if crews and steps:
            engine.follow_reports(steps[-1] + steps.step)
        batches, outbox = store.batches.after(0), Outbox.at(out / "moves")
        # News is followed to the end of the last period, so that no committed move is left that it has spoilt.
        store.settings.clock = max(end, store.feeds.last_known())
        for batch in batches:
            outbox.publish(batch_of(store, batch, site.zone))
    summary = summary_of(engine.ledger.state, batches, end)
    write_atomically(out / "summary.json", json.dumps(summary, indent=2).encode())
    reports.require_all_met()
    return summary


def _work_a_period(crews: Crews, engine: Engine, host: VirtualHost, start: Instant, end: Instant) -> None:
    """Decisions are taken once a round, when the crews have reported."""
    for now in range(start, end, ROUND_SECONDS):
        host.clock = now
        host.run_until(now + 1)
        until = min(now + ROUND_SECONDS, end)
        if rows := [Entry(None, report) for report in crews.work_until(until, engine.ledger.state)]:
            engine.receive(Reading("crews", rows), "crews", until)


def span_of(site: Site, readings: Sequence[Reading]) -> tuple[Instant, Instant] | None:
    """From the first release to the last due time, and past a train that leaves just then. `readings` are admitted."""
    tasks = [news for reading in readings for _, news in reading.entries if isinstance(news, Task) and news.boxes]
    if not tasks:
        return None
    last_due = max(task.due for task in tasks)
    return min(task.release for task in tasks), last_due + any(departures_between(site, last_due, last_due))


def require_sound(site: Site, readings: Sequence[Reading], arrived: Instant) -> list[Reading]:
    """The readings as a service would admit them. Refuses the run on any error, with every problem."""
    readings = Admission(site, knows_all=True).admit_all(readings, arrived)
    problems = [problem for reading in readings for problem in reading.problems]
    problems += box_id_clashes(standing_tasks(readings))
    if has_error(problems):
        raise InputRefused(problems)
    return readings


def _clear(out: Path) -> None:
    """Only an earlier simulation is overwritten."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        earlier = list(out.glob("moves/*.jsonl"))
        if (out / "state.db").exists():
            with Store(out) as store:
                if store.settings.mode != "simulation":
                    raise refusal(out, "it holds the state of a service: choose another folder for --out")
            earlier.append(out / "state.db")
        elif earlier:
            raise refusal(out, "its moves/ holds files that no simulation wrote: choose another folder for --out")
        for path in earlier:
            path.unlink()
    except OSError as error:
        raise refusal(out, f"it cannot be used as the output folder: {error.strerror}") from None


class _Reports:
    """An event about a move cannot arrive before that move is committed."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._waiting: list[tuple[str, int | None, Event]] = []
        self._problems: list[Problem] = []

    def set_aside(self, reading: Reading) -> Reading:
        others = []
        for row, news in reading.entries:
            if isinstance(news, Event) and (news.is_about_a_move or news.is_tracking_report):
                self._waiting.append((reading.file, row, news))
            else:
                others.append(Entry(row, news))
        return replace(reading, entries=others)

    def hand_over(self, now: Instant) -> None:
        """Pass on the events whose move now exists."""
        for report in [report for report in self._waiting if self._has_its_target(report[2], now)]:
            self._waiting.remove(report)
            file, row, event = report
            self._problems += self._engine.receive(Reading(file, [Entry(row, event)]), "file", now).problems

    def _has_its_target(self, event: Event, now: Instant) -> bool:
        if event.is_about_a_box:
            return event.announced < (self._engine.covered_until or now)
        return self._engine.store.batches.move(event.target) is not None

    def require_all_met(self) -> None:
        problems = self._problems + [
            Problem("error", file, row, "target", f'"{event.target}" is not the id of a move of this run')
            for file, row, event in self._waiting
        ]
        if problems:
            raise InputRefused(problems)
