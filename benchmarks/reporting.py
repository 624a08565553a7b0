"""A rehearsal with tracking: its clock is driven from here, and imprecise crews stream their reports in."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import httpx

from adapters.move_files import read_moves
from benchmarks.rehearsal import Rehearsal
from dispatcher.offline.crews import Crews, Habits
from dispatcher.store import Store
from models.events import Event
from models.state.state import State
from models.times import EPOCH, MINUTE, NEVER

_ROUND_SECONDS = 10 * MINUTE
_AHEAD = timedelta(days=1)
_PATIENCE_SECONDS = 0.05


class ReportingRehearsal(Rehearsal):
    def __init__(self, home: Path, site: Path, demand: Path, time_limit: float, repeat_days: int | None = None) -> None:
        super().__init__(home, site, demand, time_limit, repeat_days)
        text = self.service.site.read_text()
        text = text if "[planning]\n" in text else f"{text}\n[planning]\n"
        self.service.site.write_text(text.replace("[planning]\n", "[planning]\ntracking = true\n"))
        self.service.options["speed"] = 0
        self._clock = int(self.sender.start.timestamp())
        self._crews, self._port = Crews(Habits(0.3, 1.1), 1, self._clock), State(self.site)
        self._files_heard = 0
        self._unsent: list[Event] = []
        self._last_reports: dict[str, Event] = {}
        """By move, the end that the service has acknowledged."""

    def run(self, each_look: Callable[[], None], until: str | None = None) -> int:
        service = self.service.spawn(until=until)
        while service.process.poll() is None and not service.logs("service started"):
            each_look()
            time.sleep(_PATIENCE_SECONDS)
        for line in service.logs("service started"):
            service.url = line["url"]
        at_least = 1
        while service.process.poll() is None:
            if until is None or self.after(2, self.now) < until:
                self.sender.send(datetime.fromisoformat(self.site.iso(self._clock)) + _AHEAD, at_least)
            at_least = 0
            each_look()
            with suppress(httpx.TransportError):
                self._play_a_round()
        self.receivers.consume_files()
        assert not service.logs("failed, will retry"), service.output()[-4000:]
        code: int = service.process.returncode
        return code

    def account(self) -> dict[str, Any]:
        """Also that each acknowledged report stands, whatever kill came after it."""
        with Store(self.service.folder) as store:
            waiting = {row.news.id for row in store.feeds.waiting(NEVER)}
            moves = {move.id: move for move in store.batches.standing()}
            since = store.snapshot("origin")[0]
        reports = [r for r in self._last_reports.values() if r.id not in waiting and r.start >= since]
        lost = [r.id for r in reports if r.target not in moves or moves[r.target].end != r.end]
        assert reports and not lost, f"reports were lost: {lost[:10]}"
        return super().account() | {"reports": len(reports)}

    def _play_a_round(self) -> None:
        """If the service dies in it, the same round is played again."""
        if self._unsent:
            assert self._post("/api/events", list(map(self._row, self._unsent))).json()["problems"] == []
            self._last_reports |= {report.target: report for report in self._unsent if report.kind == "move_done"}
            self._unsent = []
        if self._post("/api/clock", {"now": self.site.iso(self._clock)}).status_code != 200:
            time.sleep(_PATIENCE_SECONDS)
            return
        self.receivers.consume_files()
        self._crews.hear(read_moves(self.receivers.files[self._files_heard :], self.site))
        self._files_heard = len(self.receivers.files)
        self._clock += _ROUND_SECONDS
        self._unsent = self._crews.work_until(self._clock, self._port)

    def _post(self, route: str, body: object) -> httpx.Response:
        reply: httpx.Response = self.service.post(route, json.dumps(body), "application/json")
        return reply

    def _row(self, report: Event) -> dict[str, object]:
        times = {"start": report.start, "end": report.end, "announced": report.announced}
        row: dict[str, object] = {"id": report.id, "event": report.kind, "target": report.target}
        row |= {key: self.site.iso(at) for key, at in times.items() if EPOCH < at < NEVER}
        return row | {"boxes": report.boxes} if report.boxes else row
