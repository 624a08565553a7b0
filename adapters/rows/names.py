"""From the names that senders use to the site's own terminals, destinations, trains and equipment."""

import unicodedata
from collections.abc import Iterable
from functools import cached_property

from adapters.problems import nearest, quoted
from adapters.rows.cells import BadCell
from adapters.rows.dates import order_proved_by, parse_time
from adapters.rows.today import train_on
from models.ids import likeness
from models.port.site import Site
from models.port.slots import ArrivalEntry, Slot
from models.port.timetable import Arrival, Departure


class Names:
    def __init__(self, site: Site) -> None:
        self.site = site
        self._served = list(dict.fromkeys(slot.destination for slot in site.slot.values()))
        terminals = [(code, t.id) for t in site.terminals for code in (t.id, *t.aliases)]
        places = [(code, place) for place in self._served for code in (place, *site.destinations.get(place, ()))]
        self._terminals = {_folded(code): name for code, name in terminals}
        ends = [(code, name) for name in site.terminal for code in site.destinations.get(name, ())] + terminals
        self._destinations = {_folded(code): name for code, name in ends + places}
        self.words = [code for code, _ in ends + places]

    def terminal(self, text: str) -> str:
        terminal = self._terminals.get(_folded(text))
        if terminal is None:
            raise BadCell(f"{quoted(text)} is not a terminal of the site{nearest(text, self.site.terminal)}")
        return terminal

    def origin(self, text: str) -> str | Arrival | ArrivalEntry:
        """A terminal's id, an arrival, or an arrival that is still to be given its date."""
        if _folded(text) in self._terminals:
            return self.terminal(text)
        if entry := _one_of(text, self.site.arrival):
            return self.site.arrival[entry]
        name, at_sign, _ = text.rpartition("@")
        if not at_sign:
            return self.terminal(text)
        if not _one_of(name.strip(), self.site.arrival):
            raise BadCell(f"{quoted(name)} is not an arrival of the timetable{nearest(name, self.site.arrival)}")
        arrival = self.train_or_arrival(text)
        assert isinstance(arrival, Arrival)
        return arrival

    def destination(self, text: str) -> str:
        """If a name is both a slot's destination and a terminal's, it is the slot's."""
        destination = self._destinations.get(_folded(text))
        if destination is None:
            known = nearest(text, [*self._served, *self.site.terminal])
            cure = "if it is another name for one, list it under [destinations]"
            raise BadCell(f"{quoted(text)} is neither where a slot goes nor a terminal{known}; {cure}")
        return destination

    def booking(self, text: str) -> str:
        """A slot's or a train's id."""
        slot = _one_of(text, self.site.slot)
        if slot is None and "@" not in text:
            raise BadCell(f"{quoted(text)} is not a slot or train of the timetable{nearest(text, self.site.slot)}")
        return slot or self.train(text).id

    def train(self, text: str) -> Departure:
        train = self.train_or_arrival(text)
        if isinstance(train, Arrival):
            raise BadCell(f"{train.id} is an arrival, and a train that leaves the port is needed here")
        return train

    def timetable_entry(self, text: str) -> str | None:
        """The slot or arrival that the text names with no date."""
        return _one_of(text, self._entries)

    def train_or_arrival(self, text: str) -> Departure | Arrival:
        name, _, day = (part.strip() for part in text.rpartition("@"))
        entry = _one_of(name, self._entries)
        if entry is None:
            name = name or text
            raise BadCell(f"{quoted(name)} is not a slot or arrival of the timetable{nearest(name, self._entries)}")
        try:
            spelled = parse_time(day, order_proved_by(day))
        except BadCell:
            spelled = None
        if spelled is None or spelled.has_time or spelled.doubt:
            raise BadCell(f"{quoted(text)} is not a train: write its date as {entry}@2027-03-15")
        if train := train_on(self.site, entry, spelled.moment.date()):
            return train
        terms = self._entries[entry]
        listed = ", as far as its dates and not_on allow" if terms.dates is not None or terms.not_on else ""
        raise BadCell(f"{quoted(text)} is not a train: {entry} runs on {', '.join(terms.days)}{listed}")

    def own_truck(self, text: str) -> str | None:
        """None for a haulier's."""
        return self._trucks.get(likeness(text)) if text else None

    def truck(self, text: str) -> str:
        truck = _one_of(text, self.site.truck)
        if truck is None:
            raise BadCell(f"{quoted(text)} is not a truck of the site{nearest(text, self.site.truck)}")
        return truck

    def equipment(self, text: str) -> str:
        found = _one_of(text, self._equipment) or self._terminals.get(_folded(text))
        if found is None:
            raise BadCell(
                f"{quoted(text)} is not a truck, shuttle, rail crane or terminal{nearest(text, self._equipment)}"
            )
        return found

    @cached_property
    def _entries(self) -> dict[str, Slot | ArrivalEntry]:
        return {**self.site.slot, **self.site.arrival}

    @cached_property
    def _trucks(self) -> dict[str, str]:
        return {likeness(truck): truck for truck in self.site.truck}

    @cached_property
    def _equipment(self) -> list[str]:
        return [*self.site.terminal, *self.site.vehicle, *self.site.crane_yard]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _one_of(text: str, names: Iterable[str]) -> str | None:
    """The name itself, else the only one that differs from it just in letter case."""
    if text in names:
        return text
    alike = [name for name in names if _folded(name) == _folded(text)]
    return alike[0] if len(alike) == 1 else None
