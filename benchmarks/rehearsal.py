"""What the two long trials share: the real service on a fast clock, between a sender and its receivers."""

import argparse
import json
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Self

from adapters.site.file import read_site
from benchmarks.receivers import SECRET, Receivers
from benchmarks.sender import Sender
from dispatcher.store import Store
from tests.ports import CASES
from tests.service_process import Service, command

_AHEAD = timedelta(days=4)
"""How far the sender keeps ahead of the steps, which do not wait for it."""
_LOOK_SECONDS = 0.05


def add_port_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--site", type=Path, default=CASES / "sites" / "whole.toml", help="With no publishers.")
    parser.add_argument("--demand", type=Path, default=CASES / "demand" / "whole.csv", help="Repeated without end.")
    parser.add_argument("--repeat-days", type=int, help="Default: as long as its releases last.")
    parser.add_argument("--time-limit", type=float, default=5, help="Seconds for each step.")
    parser.add_argument("--tracking", action="store_true", help="Imprecise crews report each move.")
    parser.add_argument("--dir", type=Path, help="A new folder, which is kept. Default: a temporary one.")


class Rehearsal:
    def __init__(self, home: Path, site: Path, demand: Path, time_limit: float, repeat_days: int | None = None) -> None:
        self.home, self.site = home, read_site(site)
        self.service = Service(home, home / "site.toml", env={"HOOK": SECRET}, speed=1e9, time_limit=time_limit)
        self.sender = Sender(demand, self.site.zone, repeat_days, self.service.drop)
        self.service.options["start"] = self.sender.start.isoformat()
        self.receivers = Receivers(home, self.service.folder)
        # The sender renames whole files into the inbox, so no step need wait for them to be still.
        quick_inbox = "" if self.site.sources else '[[sources]]\nkind = "inbox"\nstill_seconds = 0\n'
        self.service.site.write_text(f"{site.read_text()}\n{quick_inbox}{self.receivers.site_entries}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.service.close()
        self.receivers.close()

    @property
    def now(self) -> datetime:
        return self.receivers.last_step or self.sender.start

    def after(self, steps: int, since: datetime) -> str:
        return self.site.iso(int(since.timestamp()) + steps * self.site.planning.commit_seconds)

    def run(self, each_look: Callable[[], None], until: str | None = None) -> int:
        """One life of the service. Returns its exit code."""

        def horizon() -> datetime:
            """No file is sent as the service ends."""
            return min(self.now + _AHEAD, datetime.fromisoformat(until)) if until else self.now + _AHEAD

        self.sender.send(horizon(), at_least=1)
        process = self.service.spawn(until=until).process
        while process.poll() is None:
            each_look()
            self.receivers.consume_files()
            self.sender.send(horizon())
            time.sleep(_LOOK_SECONDS)
        self.receivers.consume_files()
        assert not self.service.logs("failed, will retry"), self.service.output()[-4000:]
        code: int = process.returncode
        return code

    def account(self) -> dict[str, Any]:
        """Raises `AssertionError` if a move was lost, contradicted or against the rules, or a period left out."""
        with Store(self.service.folder) as store:
            committed = [move.id for move in store.batches.published()]
            steps = [batch for batch in store.batches.after(0) if batch.kind == "step"]
        assert [step.period_end for step in steps[:-1]] == [step.step for step in steps[1:]]
        return self.verified("--dir", self.service.folder) | self.receivers.account(committed)

    @staticmethod
    def verified(*arguments: object) -> dict[str, Any]:
        result = command("verify", *arguments, "--json")
        assert result.returncode == 0, (result.stdout + result.stderr)[-4000:]
        verdict: dict[str, Any] = json.loads(result.stdout)
        return verdict
