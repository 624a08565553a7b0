"""Terminals and destinations that a changed site calls by a new name, with the old one kept as an alias.

All that is remembered is put into the new names at once, so that nothing else need know of the old ones.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

from models.demand import Task
from models.events import Event
from models.history.facts import Fact, News
from models.history.ledger import ArchivedTask, Ledger
from models.moves import Move
from models.port.names import destination_called, terminal_called
from models.port.site import Site
from models.state.state import Box, EarlierSite, State, Train, VehicleState

N = TypeVar("N", bound=News)


@dataclass(frozen=True)
class Renaming:
    """Each is from the old name to the new."""

    terminals: dict[str, str]
    destinations: dict[str, str]

    @classmethod
    def between(cls, old: Site, new: Site) -> "Renaming":
        """Two terminals that become one are not renamed: one of them is lost."""
        found = {name: terminal_called(new, name) for name in old.terminal if name not in new.terminal}
        terminals = {
            name: now
            for name, now in found.items()
            if now and now not in old.terminal and list(found.values()).count(now) == 1
        }
        found = {name: destination_called(new, name) for name in old.hinterland}
        hinterland = {name: now for name, now in found.items() if now and now != name and now in new.hinterland}
        return cls(terminals, {name: now for name, now in terminals.items() if name not in old.hinterland} | hinterland)

    def __bool__(self) -> bool:
        return bool(self.terminals or self.destinations)

    def ledger(self, ledger: Ledger) -> Ledger:
        if not self:
            return ledger
        return Ledger(
            since=ledger.since,
            base=self.state(ledger.base),
            facts=tuple(Fact(known, self.news(news)) for known, news in ledger.facts),
            moves=tuple(map(self.move, ledger.moves)),
            state=self.state(ledger.state),
            draft=tuple(map(self.move, ledger.draft)),
        )

    def state(self, state: State) -> State:
        return replace(
            state.copy(),
            site=self.site(state.site),
            earlier_sites={n: EarlierSite(self.site(site), until) for n, (site, until) in state.earlier_sites.items()},
            visits={name: visit._replace(task=self.news(visit.task)) for name, visit in state.visits.items()},
            boxes={name: self._box(box) for name, box in state.boxes.items()},
            vehicles=self._vehicles(state.vehicles),
            retired=self._vehicles(state.retired),
            trains={name: self._train(train) for name, train in state.trains.items()},
            lifts={self._equipment(crane): list(spans) for crane, spans in state.lifts.items()},
            handlings={self._terminal(at): list(spans) for at, spans in state.handlings.items()},
            events={name: self.news(event) for name, event in state.events.items()},
        )

    def archived(self, task: ArchivedTask) -> ArchivedTask:
        return ArchivedTask(task.visit._replace(task=self.news(task.visit.task)), tuple(map(self._box, task.boxes)))

    def news(self, news: N) -> N:
        renamed: Any
        if isinstance(news, Task):
            renamed = replace(news, origin=self._terminal(news.origin), destination=self._destination(news.destination))
        elif isinstance(news, Event):
            target = self._equipment(news.target) if news.kind == "outage" else news.target
            renamed = replace(news, target=target, terminal=news.terminal and self._terminal(news.terminal))
        else:
            renamed = self.site(news)
        result: N = renamed
        return result

    def move(self, move: Move) -> Move:
        is_a_departure = move.kind == "train" and "@" in move.resource and move.source != move.target
        return move._replace(
            resource=self._equipment(move.resource) if move.kind == "crane" else move.resource,
            source=self._terminal(move.source),
            target=self._destination(move.target) if is_a_departure else self._terminal(move.target),
        )

    def site(self, site: Site) -> Site:
        """A site that is no longer in force. No file is read by it again, so it loses its aliases."""
        tables, timetable = site.model_dump(exclude_unset=True), site.timetable.model_dump(exclude_unset=True)
        for entry in tables["terminals"]:
            entry.pop("aliases", None)
            self._rename_keys(entry, "id", "may_use")
        for entry in (*tables.get("trucks", ()), *tables.get("shuttles", ())):
            self._rename_keys(entry, "start")
        for entry in (timetable, *timetable.get("slots", ()), *timetable.get("arrivals", ())):
            self._rename_keys(entry, "yard", "yards")
            if entry.get("destination"):
                entry["destination"] = self._destination(entry["destination"])
        for key in {"road_minutes", "rail_minutes"} & tables.keys():
            tables[key] = {
                self._terminal(source): {self._terminal(target): minutes for target, minutes in row.items()}
                for source, row in tables[key].items()
            }
        return Site.model_validate(tables | {"timetable": timetable, "destinations": {}})

    def _rename_keys(self, entry: dict[str, Any], *keys: str) -> None:
        for key in keys:
            if value := entry.get(key):
                entry[key] = self._terminal(value) if isinstance(value, str) else tuple(map(self._terminal, value))

    def _terminal(self, name: str) -> str:
        return self.terminals.get(name, name)

    def _destination(self, name: str) -> str:
        return self.destinations.get(name, name)

    def _equipment(self, name: str) -> str:
        """A terminal, or its stack or one of its cranes."""
        terminal, _, part = name.rpartition("/")
        return f"{self.terminals[terminal]}/{part}" if terminal in self.terminals else self._terminal(name)

    def _box(self, box: Box) -> Box:
        return box._replace(origin=self._terminal(box.origin), at=self._terminal(box.at))

    def _vehicles(self, vehicles: dict[str, VehicleState]) -> dict[str, VehicleState]:
        return {name: vehicle._replace(at=self._terminal(vehicle.at)) for name, vehicle in vehicles.items()}

    def _train(self, train: Train) -> Train:
        yards, destination = map(self._terminal, train.departure.yards), self._destination(train.departure.destination)
        departure = replace(train.departure, yards=tuple(yards), destination=destination)
        return train._replace(departure=departure, yard=self._terminal(train.yard))
