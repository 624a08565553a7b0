"""What `check --json` prints: rows in the clean columns, so that the output can be read back."""

import json
import re
import sys
from collections.abc import Iterable, Iterator
from datetime import UTC
from functools import cache, lru_cache
from itertools import islice

from pydantic_core import PydanticSerializationError, to_json

from adapters.problems import Problem
from models.demand import Task
from models.events import Event
from models.load import KG_A_TONNE
from models.port.site import Site
from models.times import DAY, EPOCH, NEVER, Instant, local

Record = dict[str, object]

_RECORDS_A_WRITE = 1000
_NOT_ASCII = re.compile(r"[^\x00-\x7e]")


def print_checked(site: Site, tasks: list[Task], events: list[Event], problems: list[Problem], now: Instant) -> None:
    """An `announced` that no row gave stays empty."""
    times = _Times(site)
    _print_lists(tasks=_tasks(tasks, times, now), events=_events(events, times, now), problems=_problems(problems))


def print_refused(problems: list[Problem]) -> None:
    _print_lists(tasks=iter(()), events=iter(()), problems=_problems(problems))


class _Times:
    """`Site.iso` for many times. Days and times of day recur."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._offset, self._date, self._clock = cache(self._offset_all_day), cache(_date), cache(_clock)

    def iso(self, at: Instant) -> str | None:
        if not EPOCH < at < NEVER:
            return None
        if (offset := self._offset(at // DAY)) is None:
            return self._site.iso(at)
        day, second = divmod(at + offset[0], DAY)
        return f"{self._date(day)}T{self._clock(second)}{offset[1]}"

    def _offset_all_day(self, day: int) -> tuple[int, str] | None:
        """In seconds and as it is written. None if the clocks change that day."""
        first, last = (local(at, self._site.zone) for at in (day * DAY, (day + 1) * DAY))
        if (offset := first.utcoffset()) is None or offset != last.utcoffset():
            return None
        return int(offset.total_seconds()), first.isoformat()[19:]


def _date(day: int) -> str:
    return local(day * DAY, UTC).date().isoformat()


def _clock(second: int) -> str:
    return local(second, UTC).time().isoformat()


def _tasks(tasks: Iterable[Task], times: _Times, now: Instant) -> Iterator[Record]:
    for task in tasks:
        yield {
            "task": task.id,
            "origin": task.origin,
            "destination": task.destination,
            "boxes": task.boxes,
            "size": task.size,
            "release": times.iso(task.release),
            "due": times.iso(task.due),
            "announced": None if task.announced == now else times.iso(task.announced),
            "priority": task.priority,
            "train": task.train,
            "weight": task.kg and task.kg / KG_A_TONNE,
            "needs": " ".join(task.needs) or None,
        }


def _events(events: Iterable[Event], times: _Times, now: Instant) -> Iterator[Record]:
    for event in events:
        yield {
            "id": event.id,
            "event": event.kind,
            "target": event.target,
            "start": times.iso(event.start),
            "end": times.iso(event.end),
            "announced": None if event.announced == now else times.iso(event.announced),
            "vehicle": event.vehicle,
            "terminal": event.terminal,
            "boxes": event.boxes,
            "at_gate": event.at_gate,
        }


def _problems(problems: Iterable[Problem]) -> Iterator[Record]:
    return ({key: getattr(problem, key) for key in Problem.__slots__} for problem in problems)


def _as_json(records: list[Record]) -> str:
    """In ASCII, which every terminal and locale passes on. Pydantic's writer is several times as quick as Python's."""
    try:
        return _NOT_ASCII.sub(lambda found: _escaped(found[0]), to_json(records).decode())
    except PydanticSerializationError:  # A file's name need not be valid Unicode.
        return json.dumps(records)


@lru_cache(1000)
def _escaped(text: str) -> str:
    return json.dumps(text)[1:-1]


def _print_lists(**lists: Iterator[Record]) -> None:
    """One JSON object, a part at a time: whole, its text would take more memory than the rows."""
    for place, (key, records) in enumerate(lists.items()):
        sys.stdout.write((", " if place else "{") + f'"{key}": [')
        joint = ""
        while part := list(islice(records, _RECORDS_A_WRITE)):
            sys.stdout.write(joint + _as_json(part)[1:-1])
            joint = ", "
        sys.stdout.write("]")
    sys.stdout.write("}\n")
