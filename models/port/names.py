"""Whether a site still has what a stored row names, perhaps under a new name."""

from dataclasses import replace

from models.demand import Task
from models.events import TRAIN_KINDS, Event
from models.port.site import Site
from models.port.timetable import arrival_named, departure_named


def terminal_called(site: Site, name: str) -> str | None:
    if name in site.terminal:
        return name
    return next((t.id for t in site.terminals if _is_among(name, t.id, *t.aliases)), None)


def destination_called(site: Site, name: str) -> str | None:
    """If a name is both a slot's destination and a terminal's, it is the slot's."""
    if name in site.hinterland or name in site.terminal:
        return name
    places = (*sorted(site.hinterland), *site.terminal)
    found = next((place for place in places if _is_among(name, place, *site.destinations.get(place, ()))), None)
    return found or terminal_called(site, name)


def following_aliases(site: Site, task: Task) -> Task:
    """Earlier releases stored rows under names that the site could lose afterwards."""
    origin = terminal_called(site, task.origin) if "@" not in task.origin else None
    names = origin or task.origin, destination_called(site, task.destination) or task.destination
    return task if names == (task.origin, task.destination) else replace(task, origin=names[0], destination=names[1])


def has_origin(site: Site, origin: str) -> bool:
    return origin in site.terminal or arrival_named(site, origin) is not None


def missing_from(site: Site, row: Task | Event) -> str | None:
    """What the row names and the site lacks. An arrival is left out: its boxes may have come off it long ago."""
    if isinstance(row, Task):
        if row.origin not in site.terminal and "@" not in row.origin:
            return row.origin
        if row.destination not in site.hinterland and row.destination not in site.terminal:
            return row.destination
        return row.train if row.train and row.train not in site.slot and not departure_named(site, row.train) else None
    if row.kind == "outage":
        is_there = row.target in site.terminal or row.target in site.vehicle or row.target in site.crane_yard
        return None if is_there else row.target
    if row.kind in TRAIN_KINDS:
        entry = row.target.rpartition("@")[0]
        return None if entry in site.slot or entry in site.arrival else f"{entry} of the timetable"
    return row.vehicle if row.kind == "assign" and row.vehicle not in site.truck else None


def has_place(site: Site, terminal: str, *, is_a_yard: bool) -> bool:
    """Whether it has that terminal's yard, or else its quay."""
    found = site.terminal.get(terminal)
    return found is not None and (found.has_yard if is_a_yard else found.has_quay)


def _is_among(name: str, *names: str) -> bool:
    return name.casefold() in map(str.casefold, names)
