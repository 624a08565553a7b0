"""The pulse, and the days' plans, that all readers share."""

import threading
from typing import Any, NamedTuple
from uuid import uuid4

from pydantic_core import to_json

from dispatcher.board.day import plan_of
from dispatcher.board.pulse import days_of, pulse_of
from dispatcher.board.source import BoardSource
from models.history.ledger import Ledger
from models.times import MINUTE


class _Moment(NamedTuple):
    revision: str
    minute: int
    last_file: int


class LatestPulse:
    """Weighing the boxes at risk is slow in a large port, so it is done once for each ledger, file and minute.

    `revision` changes with the ledger, and a page loads a day's moves again only then.
    """

    def __init__(self, source: BoardSource) -> None:
        self._source = source
        self._naming, self._weighing = threading.Lock(), threading.Lock()
        self._ledger: Ledger | None = None
        self._revision = ""
        self._weighed: dict[_Moment, dict[str, Any]] = {}
        self._days: dict[tuple[_Moment, str], bytes] = {}

    def read(self, *, at_once: bool = False) -> dict[str, Any]:
        """`at_once`: without the boxes at risk, unless they have been weighed already."""
        source = self._source
        if at_once:
            ledger, moment = self._present()
            pulse = self._weighed.get(moment) or pulse_of(source.store, ledger, source.now(), with_risks=False)
        else:
            with self._weighing:
                ledger, moment = self._present()
                pulse = self._weighed.get(moment) or pulse_of(source.store, ledger, source.now())
                self._weighed = {moment: pulse}
        concerns = [*source.concerns(), *pulse["status"]["concerns"]]
        return pulse | {"revision": moment.revision, "now": source.now(), "concerns": concerns}

    def day(self, date: str) -> bytes | None:
        """As JSON. None if nothing is stored for it."""
        store, now = self._source.store, self._source.now()
        ledger, moment = self._present()
        if (found := self._days.get((moment, date))) is None:
            day = next((day for day in days_of(store, ledger, now) if day.date == date), None)
            if day is None:
                return None
            found = to_json(plan_of(store, ledger, now, day))
            self._days = {key: plan for key, plan in self._days.items() if key[0] == moment} | {(moment, date): found}
        return found

    def _present(self) -> tuple[Ledger, _Moment]:
        source = self._source
        with self._naming:
            if (ledger := source.ledger) is not self._ledger:
                self._ledger, self._revision = ledger, uuid4().hex
            last_file = sum(file.number for file in source.store.feeds.files(1))
            return ledger, _Moment(self._revision, source.now() // MINUTE, last_file)
