"""A sender that never runs out: it repeats a demand file, later each time and under new ids."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta, tzinfo
from itertools import count
from pathlib import Path

Row = dict[str, str]

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NOTICE = timedelta(hours=8)
"""For a row that has no `announced`: how long before its release, or a day before its due time, it is known."""


class Sender:
    def __init__(self, demand: Path, zone: tzinfo, repeat_days: int | None, drop: Callable[[str, str], None]) -> None:
        """The file is in the clean form. By default it is repeated as soon as its releases have ended."""
        self._zone, self._drop = zone, drop
        with demand.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        releases = [self._time(row["release"]) for row in rows if row["release"]]
        self.start = min(releases).replace(hour=0, minute=0, second=0)
        self._days = repeat_days or math.floor((max(releases) - self.start) / timedelta(days=1)) + 1
        for row in rows:
            begins = self._time(row["release"]) if row["release"] else self._time(row["due"]) - timedelta(days=1)
            row["announced"] = row.get("announced") or (begins - _NOTICE).isoformat()
        self._columns = list(rows[0])
        self._rows = self._repeated(sorted(rows, key=lambda row: self._time(row["announced"])))
        self._next = next(self._rows)
        self.files: dict[str, int] = {}
        """The rows of each file that was sent."""
        self._sent = io.StringIO()

    def send(self, until: datetime, at_least: int = 0) -> None:
        """One file, of the rows that are announced by then."""
        rows: list[Row] = []
        while self._time(self._next["announced"]) <= until or len(rows) < at_least:
            rows.append(self._next)
            self._next = next(self._rows)
        if rows:
            text = io.StringIO()
            csv.DictWriter(text, self._columns).writerows(rows)
            name = f"demand-{len(self.files)}.csv"
            self._drop(name, self._header + text.getvalue())
            self._sent.write(text.getvalue())
            self.files[name] = len(rows)

    def all_that_was_sent(self) -> str:
        return self._header + self._sent.getvalue()

    @property
    def _header(self) -> str:
        return ",".join(self._columns) + "\r\n"

    def _repeated(self, rows: list[Row]) -> Iterator[Row]:
        for turn in count():
            for row in rows:
                later = {column: _later(cell, turn * self._days) for column, cell in row.items()}
                yield later | {"task": f"{row['task']}.{turn}"}

    def _time(self, text: str) -> datetime:
        moment = datetime.fromisoformat(text)
        return moment if moment.tzinfo else moment.replace(tzinfo=self._zone)


def _later(cell: str, days: int) -> str:
    """The dates in trains' ids move too."""
    return _DATE.sub(lambda found: str(date.fromisoformat(found[0]) + timedelta(days)), cell)
