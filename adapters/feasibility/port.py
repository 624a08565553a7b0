"""A site that is valid, and yet has a part that can never work."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from adapters.feasibility.connections import Connections
from adapters.io.toml_lines import KeyPath
from models.calendar import most_at_once
from models.demand import Task, teu_of
from models.port.site import Site
from models.port.slots import ArrivalEntry, Slot
from models.port.tables import WEEKDAYS
from models.port.terminals import Terminal
from models.port.timetable import Arrival, Departure, arrival_named, arrivals_during, departure_named
from models.state.journey import journey_for
from models.times import EPOCH, Instant, local


class Flaw(NamedTuple):
    key: KeyPath
    cause: str


def flaws(site: Site, now: Instant, tasks: Iterable[Task] = ()) -> Iterator[Flaw]:
    """A weekly train is judged by the week from `now`. `tasks` show which trains have only 20 ft boxes to load."""
    connections = Connections(site)
    longest: dict[str, int] = {}
    for destination, size in {(task.destination, task.size) for task in tasks}:
        longest[destination] = max(longest.get(destination, 0), teu_of(size))
    for index, terminal in enumerate(site.terminals):
        if cause := _cut_off(connections, terminal):
            yield Flaw(("terminals", index, "id"), cause)
    yield from _idle_vehicles(connections)
    for index, slot in enumerate(site.slot.values()):
        causes = [*_doubled_names(site, slot), *_slot_faults(connections, slot, now, longest.get(slot.destination, 2))]
        yield from (Flaw(("timetable", "slots", index), cause) for cause in causes)
    for index, entry in enumerate(site.timetable.arrivals):
        yield from (Flaw(("timetable", "arrivals", index), cause) for cause in _arrival_faults(connections, entry, now))
    if site.slot and site.timetable.max_trains_per_day == 0:
        yield Flaw(("timetable", "max_trains_per_day"), "it is 0, so no train can run")
    for place in site.destinations:
        if place not in site.hinterland and place not in site.terminal:
            yield Flaw(("destinations", place), f"no slot goes to {place}, so rows with these names are refused")


def _cut_off(connections: Connections, terminal: Terminal) -> str | None:
    site, name = connections.site, terminal.id
    if terminal.has_yard and not terminal.rail_cranes and any(name in link for link in site.rails):
        return f"{name} has a rail link and no rail_cranes, so no shuttle can be loaded or unloaded there"
    if not terminal.has_quay:
        return None

    def reached(destination: str) -> set[str]:
        task = Task("", name, destination, 1, 20, EPOCH, EPOCH, kg=0)
        return connections.reached(journey_for(site, task, name, task.size), name, is_on_quay=True)

    train_yards = {yard for slot in site.slot.values() for yard in slot.yards}
    if train_yards & set(site.may_use[name]) & reached(""):
        return None
    if not any(other in reached(other) for other in site.terminal if other != name):
        has_road = any(name in link for link in site.roads)
        why = (
            "no truck can come there while it is open" if has_road else "it has no road: give it one in [road_minutes]"
        )
        return f"no box can leave the quay of {name}, as {why}"
    if train_yards and site.may_use[name]:
        return f"no box of {name} can reach a train: no yard that it may_use has both a slot and a way to it"
    return None


def _idle_vehicles(connections: Connections) -> Iterator[Flaw]:
    site = connections.site
    for key, entries, links in (("trucks", site.trucks, "road"), ("shuttles", site.shuttles, "rail")):
        for index, entry in enumerate(entries):
            if entry.count == 0:
                continue
            places, by_rail = connections.served_by(entry, key == "shuttles")
            # A truck also carries between the quay and the yard of one terminal.
            if len(places) < 2 and (by_rail or not any(site.terminal[place].kind == "MTRR" for place in places)):
                cause = f"no {links} link from {entry.start} joins two terminals that can handle it during its hours"
                yield Flaw((key, index, "id"), f"{entry.id} can carry nothing: {cause}")


def _doubled_names(site: Site, slot: Slot) -> Iterator[str]:
    terminals = {
        code.casefold(): terminal.id for terminal in site.terminals for code in (terminal.id, *terminal.aliases)
    }
    if slot.id.casefold() in terminals:
        yield f"slot {slot.id} is named like a terminal, so an outage of {slot.id} closes the terminal: rename the slot"
    for name in (slot.destination, *site.destinations.get(slot.destination, ())):
        if terminal := terminals.get(name.casefold()):
            yield f"slot {slot.id} goes to {name}, which also names terminal {terminal}: rows for it go by train"


def _slot_faults(connections: Connections, slot: Slot, now: Instant, box_teu: int) -> Iterator[str]:
    site = connections.site
    trains = [train for name in _dated(site, slot, now) if (train := departure_named(site, name))]
    if not trains:
        yield f"slot {slot.id} never runs: its days, dates and not_on leave no date"
    for yard in dict.fromkeys(slot.yards):
        faults = {train.id: _yard_fault(connections, train, yard, box_teu) for train in trains}
        for fault, when in _by_cause(faults):
            yield f"slot {slot.id} cannot run from {yard}{when}: {fault}"


def _yard_fault(connections: Connections, train: Departure, yard: str, box_teu: int) -> str | None:
    terminal = connections.site.terminal[yard]
    if not terminal.rail_cranes or terminal.tracks == 0:
        return f"the yard has no {'tracks' if terminal.rail_cranes else 'rail_cranes'}"
    lifts = connections.lifts(yard, train.opens, train.closes)
    if not lifts:
        is_brief = train.closes - train.opens < terminal.lift_minutes * 60
        return (
            "its loading time is shorter than one lift" if is_brief else "the yard is closed whenever the train loads"
        )
    most = lifts + min(lifts, train.limits.load.long_boxes) * (box_teu - 1)
    if most < train.minimum:
        boxes = f"{lifts} boxes, or {most} TEU" if box_teu > 1 else f"{lifts} of the demand's 20 ft boxes"
        return f"its minimum load is {train.minimum} TEU, and in its loading time the cranes can lift only {boxes}"
    if terminal.tracks and _arrivals_at_once(connections.site, yard, train.opens, train.departs) >= terminal.tracks:
        return "arrivals hold all the yard's tracks while the train would load"
    return None


def _arrival_faults(connections: Connections, entry: ArrivalEntry, now: Instant) -> Iterator[str]:
    site, terminal = connections.site, connections.site.terminal[entry.yard]

    def fault(arrival: Arrival) -> str | None:
        if not terminal.rail_cranes:
            return "the yard has no rail_cranes to unload it"
        if not connections.lifts(entry.yard, arrival.arrives, arrival.leaves):
            return "the yard is closed while it stands there, or its unloading_minutes allow no lift"
        standing = _arrivals_at_once(site, entry.yard, arrival.arrives, arrival.arrives + 1)
        if terminal.tracks is not None and standing > terminal.tracks:
            return f"the arrivals alone then need {standing} tracks, and the yard has {terminal.tracks}"
        return None

    arrivals = [arrival for name in _dated(site, entry, now) if (arrival := arrival_named(site, name))]
    if not arrivals:
        yield f"arrival {entry.id} never runs: its days, dates and not_on leave no date"
    for cause, when in _by_cause({arrival.id: fault(arrival) for arrival in arrivals}):
        yield f"arrival {entry.id} cannot be worked at {entry.yard}{when}: {cause}"


def _arrivals_at_once(site: Site, yard: str, start: Instant, end: Instant) -> int:
    spans = [(a.arrives, a.leaves) for a in arrivals_during(site, start, end) if a.yard == yard]
    return most_at_once(spans, (start, end))


def _dated(site: Site, entry: Slot | ArrivalEntry, now: Instant) -> list[str]:
    """The ids of its trains on the dates that it lists, or else of the next on each day of the week."""
    days = entry.dates
    if days is None:
        today = local(now, site.zone).date()
        ahead = (today + timedelta(days=later) for later in range(len(WEEKDAYS) * (1 + len(entry.not_on))))
        days = tuple({day.weekday(): day for day in reversed(list(ahead)) if day not in entry.not_on}.values())
    return [f"{entry.id}@{day.isoformat()}" for day in sorted(days)]


def _by_cause(faults: dict[str, str | None]) -> Iterator[tuple[str, str]]:
    """From each train's fault to each cause, with the days on which it holds unless that is all of them."""
    for cause in dict.fromkeys(filter(None, faults.values())):
        days = [date.fromisoformat(train.rpartition("@")[2]) for train, fault in faults.items() if fault == cause]
        named = ", ".join(f"{WEEKDAYS[day.weekday()]} {day}" for day in days[:7])
        yield cause, "" if len(days) == len(faults) else f" on some days, such as {named}"
