"""When each terminal, crane and vehicle can work: its hours and its outages, as one calendar."""

from collections.abc import Mapping, Sequence

from models.calendar import ALWAYS_OPEN, Calendar, Span
from models.planning.window import Window
from models.port.site import Site
from models.times import Instant

Spans = Mapping[str, Sequence[Span]]


class Calendars:
    """Those of one stretch of time. `lifts` are the rail cranes' committed ones."""

    def __init__(self, site: Site, during: Span, outages: Spans, lifts: Spans, *, with_hours: bool = True) -> None:
        self._site, self._during, self._outages, self._lifts = site, during, outages, lifts
        self._with_hours = with_hours
        self._known: dict[str, Calendar] = {}

    @classmethod
    def of(cls, window: Window, end: Instant) -> "Calendars":
        return cls(window.site, (window.start, end), window.state.disruptions.outages, window.state.lifts)

    def hours(self, name: str) -> Calendar:
        """A terminal's opening hours, or a vehicle's shifts."""
        hours = self._site.hours.get(name) if self._with_hours else None
        return hours.calendar(*self._during).since(self._during[0]) if hours else ALWAYS_OPEN

    def in_service(self, *names: str) -> Calendar:
        """Closed while any of these is out."""
        spans = [span for name in names for span in self._outages.get(name, ()) if span[1] > self._during[0]]
        return Calendar.closed_in(spans) if spans else ALWAYS_OPEN

    def working(self, name: str) -> Calendar:
        """For a terminal, when its stack and cranes work. For a rail crane, when it is free too."""
        if name not in self._known:
            calendar = self.hours(name) & self.in_service(name)
            if yard := self._site.crane_yard.get(name):
                lifts = Calendar.closed_in(span for span in self._lifts.get(name, ()) if span[1] > self._during[0])
                calendar = calendar & lifts & self.working(yard)
            self._known[name] = calendar
        return self._known[name]

    def cranes(self, yard: str) -> list[Calendar]:
        return [self.working(crane) for crane in self._site.terminal[yard].cranes]

    def crane_seconds(self, yard: str, start: Instant, end: Instant) -> int:
        return sum(crane.open_seconds(start, end) for crane in self.cranes(yard))

    def lifts(self, yard: str, start: Instant, end: Instant, seconds: int) -> int:
        """How many of so many seconds the yard's cranes have time for."""
        return sum(crane.turns(start, end, seconds) for crane in self.cranes(yard))
