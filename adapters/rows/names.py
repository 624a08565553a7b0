"""From the names that senders use to the site's own terminals, destinations, trains and equipment."""

import unicodedata
from collections.abc import Iterable
from functools import cached_property

from adapters.problems import nearest, quoted
from adapters.rows.cells import BadCell
from models.port.site import Site
from models.port.timetable import Departure, departure_named


class Names:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._served = list(dict.fromkeys(slot.destination for slot in site.slot.values()))
        terminals = [(code, t.id) for t in site.terminals for code in (t.id, *t.aliases)]
        places = [(code, place) for place in self._served for code in (place, *site.destinations.get(place, ()))]
        self._terminals = {_folded(code): name for code, name in terminals}
        self._destinations = {_folded(code): name for code, name in places}
        self.slots = site.slot.keys()
        self.words = [code for code, _ in terminals + places]

    def quay(self, text: str) -> str:
        terminal = self._terminals.get(_folded(text))
        if terminal is None:
            raise BadCell(f"{quoted(text)} is not a terminal of the site{nearest(text, self._site.terminal)}")
        if not self._site.terminal[terminal].has_quay:
            raise BadCell(f"{terminal} is a rail terminal with no quay, so no box starts there")
        return terminal

    def destination(self, text: str) -> str:
        destination = self._destinations.get(_folded(text))
        if destination is None:
            cure = "if it is another name for one, list it under [destinations]"
            raise BadCell(f"no slot of the timetable goes to {quoted(text)}{nearest(text, self._served)}; {cure}")
        return destination

    def booking(self, text: str) -> tuple[str, str]:
        """A slot's or a train's id, and where it goes."""
        slot = _one_of(text, self._site.slot)
        if slot is None and "@" in text:
            train = self.train(text)
            return train.id, train.destination
        if slot is None:
            raise BadCell(f"{quoted(text)} is not a slot or train of the timetable{nearest(text, self._site.slot)}")
        return slot, self._site.slot[slot].destination

    def train(self, text: str) -> Departure:
        name, at_sign, day = text.rpartition("@")
        if not at_sign:
            raise BadCell(f"{quoted(text)} is not a train: write its slot and date, as SLOT@2027-03-15")
        slot = _one_of(name, self._site.slot)
        if slot is None:
            raise BadCell(f"{quoted(name)} is not a slot of the timetable{nearest(name, self._site.slot)}")
        departure = departure_named(self._site, f"{slot}@{day}")
        if departure is None:
            days = ", ".join(self._site.slot[slot].days)
            raise BadCell(f"{quoted(text)} is not a train: write the date as 2027-03-15; {slot} runs on {days}")
        return departure

    def equipment(self, text: str) -> str:
        found = _one_of(text, self._equipment) or self._terminals.get(_folded(text))
        if found is None:
            raise BadCell(
                f"{quoted(text)} is not a truck, shuttle, rail crane or terminal{nearest(text, self._equipment)}"
            )
        return found

    @cached_property
    def _equipment(self) -> list[str]:
        return [*self._site.terminal, *self._site.vehicle, *self._site.crane_yard]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _one_of(text: str, names: Iterable[str]) -> str | None:
    """The name itself, else the only one that differs from it just in letter case."""
    if text in names:
        return text
    alike = [name for name in names if _folded(name) == _folded(text)]
    return alike[0] if len(alike) == 1 else None
