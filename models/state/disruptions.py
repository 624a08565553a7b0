"""The events in force, arranged for look-up."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from models.calendar import ALWAYS_OPEN, Calendar, Span, merged
from models.events import Event
from models.times import EPOCH, Instant


class Disruptions:
    def __init__(self, events: Iterable[Event], postponed: Mapping[str, Instant] | None = None) -> None:
        """`postponed` gives the tasks that wait for a later release wherever they are."""
        outages: dict[str, list[Span]] = defaultdict(list)
        holds: dict[str, list[Span]] = defaultdict(list)
        self.cancelled_trains: set[str] = set()
        self.short_trains: set[str] = set()
        """Those that may leave below their minimum load."""
        self.delays: dict[str, Instant] = {}
        """When a train now departs, or an arrival arrives."""
        self.assigned: dict[str, str] = {}
        """By task, the only truck that may carry its boxes."""
        for event in sorted(events, key=lambda event: event.announced):
            if event.kind == "cancel_train":
                self.cancelled_trains.add(event.target)
            elif event.kind == "run_short":
                self.short_trains.add(event.target)
            elif event.kind == "delay_train":
                self.delays[event.target] = event.end
            elif event.kind == "assign" and event.vehicle:
                self.assigned[event.target] = event.vehicle
            elif event.kind in ("outage", "hold") and event.start < event.end:
                (outages if event.kind == "outage" else holds)[event.target].append((event.start, event.end))
        self.outages = {target: merged(spans) for target, spans in outages.items()}
        self._held_by_events = {task: list(spans) for task, spans in holds.items()}
        for task, release in (postponed or {}).items():
            holds[task].append((EPOCH, release))
        self.holds = {task: merged(spans) for task, spans in holds.items()}

    def calendar(self, *targets: str) -> Calendar:
        """Closed while any of these is out."""
        spans = [span for target in targets for span in self.outages.get(target, ())]
        return Calendar.closed_in(spans) if spans else ALWAYS_OPEN

    def is_out(self, target: str, start: Instant, end: Instant) -> bool:
        """Whether a move from `start` to `end` would start or run in an outage of `target`."""
        return any(begins < max(end, start + 1) and start < ends for begins, ends in self.outages.get(target, ()))

    def is_held(self, task: str, at: Instant) -> bool:
        return any(begins <= at < ends for begins, ends in self.holds.get(task, ()))

    def is_held_by_an_event(self, task: str, at: Instant) -> bool:
        return any(begins <= at < ends for begins, ends in self._held_by_events.get(task, ()))
