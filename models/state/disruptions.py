"""The events in force, arranged for look-up."""

from collections import defaultdict
from collections.abc import Iterable

from models.events import Event
from models.times import Instant

Span = tuple[Instant, Instant]
"""From an instant up to, but not including, another."""


class Disruptions:
    def __init__(self, events: Iterable[Event]) -> None:
        outages: dict[str, list[Span]] = defaultdict(list)
        holds: dict[str, list[Span]] = defaultdict(list)
        self.cancelled_trains: set[str] = set()
        self.delays: dict[str, Instant] = {}
        for event in sorted(events, key=lambda event: event.announced):
            if event.kind == "cancel_train":
                self.cancelled_trains.add(event.target)
            elif event.kind == "delay_train":
                self.delays[event.target] = event.end
            elif event.kind in ("outage", "hold") and event.start < event.end:
                (outages if event.kind == "outage" else holds)[event.target].append((event.start, event.end))
        self.outages = {target: merged(spans) for target, spans in outages.items()}
        self.holds = {task: merged(spans) for task, spans in holds.items()}

    def is_out(self, target: str, start: Instant, end: Instant) -> bool:
        """Whether a move from `start` to `end` would start or run in an outage of `target`."""
        return any(begins < max(end, start + 1) and start < ends for begins, ends in self.outages.get(target, ()))

    def is_held(self, task: str, at: Instant) -> bool:
        return any(begins <= at < ends for begins, ends in self.holds.get(task, ()))


def merged(spans: Iterable[Span]) -> list[Span]:
    """The same time as `spans`, in order, with none touching another."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(result[-1][1], end))
        else:
            result.append((start, end))
    return result
