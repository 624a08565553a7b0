"""The site: terminals, links, fleet, timetable and planning settings, as the site file gives them."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, model_validator

from models.load import UNLIMITED, Limits
from models.port.fleet import Vehicle
from models.port.hours import Hours, RushHour, Traffic
from models.port.settings import AdapterEntry, Feed, Planning
from models.port.slots import ArrivalEntry, Slot, Timetable
from models.port.tables import Name, PositiveMinutes, Table, Tonnes, refuse
from models.port.terminals import Terminal
from models.times import Instant, iso

Links = dict[tuple[str, str], float]


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'"{name}" is not an IANA time zone, such as "Europe/Amsterdam"') from None
    return name


class Site(Table):
    format: Literal[1]
    name: Name
    timezone: Annotated[str, AfterValidator(_known_zone)]
    default_tonnes_per_teu: Tonnes = 12
    planning: Planning = Planning()
    terminals: tuple[Terminal, ...] = Field(min_length=1)
    road_minutes: dict[str, dict[str, PositiveMinutes]] = Field(default_factory=dict)
    rail_minutes: dict[str, dict[str, PositiveMinutes]] = Field(default_factory=dict)
    rush_hours: tuple[RushHour, ...] = ()
    trucks: tuple[Vehicle, ...] = ()
    shuttles: tuple[Vehicle, ...] = ()
    timetable: Timetable = Timetable()
    destinations: dict[str, tuple[Name, ...]] = Field(default_factory=dict)
    feeds: tuple[Feed, ...] = ()
    sources: tuple[AdapterEntry, ...] = ()
    publishers: tuple[AdapterEntry, ...] = ()

    @cached_property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @cached_property
    def terminal(self) -> dict[str, Terminal]:
        return {terminal.id: terminal for terminal in self.terminals}

    @cached_property
    def yards(self) -> tuple[str, ...]:
        return tuple(terminal.id for terminal in self.terminals if terminal.has_yard)

    @cached_property
    def may_use(self) -> dict[str, tuple[str, ...]]:
        """For each terminal, the yards from which its boxes may leave the port."""
        return {t.id: self.yards if t.may_use is None else t.may_use for t in self.terminals}

    @cached_property
    def crane_yard(self) -> dict[str, str]:
        return {crane: terminal.id for terminal in self.terminals for crane in terminal.cranes}

    @cached_property
    def truck(self) -> dict[str, Vehicle]:
        """Each truck by its name. `trucks` has the entries of the site file, of which one may stand for several."""
        return {truck.id: truck for entry in self.trucks for truck in entry.each()}

    @cached_property
    def shuttle(self) -> dict[str, Vehicle]:
        return {shuttle.id: shuttle for entry in self.shuttles for shuttle in entry.each()}

    @cached_property
    def vehicle(self) -> dict[str, Vehicle]:
        return self.truck | self.shuttle

    @cached_property
    def roads(self) -> Links:
        return _both_ways(self.road_minutes)

    @cached_property
    def rails(self) -> Links:
        return _both_ways(self.rail_minutes)

    @cached_property
    def slot(self) -> dict[str, Slot]:
        return {entry.id: self.timetable.filled_in(entry) for entry in self.timetable.slots}

    @cached_property
    def arrival(self) -> dict[str, ArrivalEntry]:
        return {entry.id: entry for entry in self.timetable.arrivals}

    @cached_property
    def hinterland(self) -> frozenset[str]:
        """Where the slots go. A destination that is not among these is a terminal."""
        return frozenset(slot.destination for slot in self.slot.values())

    @cached_property
    def hours(self) -> dict[str, Hours]:
        """Of each terminal and vehicle that is not always at work."""
        texts = {t.id: t.hours for t in self.terminals} | {name: v.hours for name, v in self.vehicle.items()}
        shared = {text: Hours(text, self.zone) for text in set(texts.values()) if text}
        return {name: shared[text] for name, text in texts.items() if text}

    @cached_property
    def traffic(self) -> Traffic:
        return Traffic(self.rush_hours, self.zone)

    @cached_property
    def minds_weight(self) -> bool:
        """A site with no `max_tonnes` passes over the boxes' weights."""
        return any(limits.load.kg < UNLIMITED for limits in self._all_limits())

    @cached_property
    def skills(self) -> frozenset[str]:
        """All that a vehicle or slot has. A site with none passes over the boxes' needs."""
        return frozenset(skill for limits in self._all_limits() for skill in limits.skills)

    def _all_limits(self) -> list[Limits]:
        return [*(vehicle.limits for vehicle in self.vehicle.values()), *(slot.limits for slot in self.slot.values())]

    def iso(self, at: Instant) -> str:
        return iso(at, self.zone)

    def with_planning(self, **changes: object) -> "Site":
        """This site with other `[planning]` values. A value of None changes nothing."""
        planning = self.planning.model_dump() | {key: value for key, value in changes.items() if value is not None}
        return Site.model_validate(self.model_dump(exclude_unset=True) | {"planning": planning})

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        refuse([*self._doubled_names(), *self._unknown_places(), *self._beyond_the_paper()])
        return self

    def _beyond_the_paper(self) -> Iterator[str]:
        if self.planning.method != "exact":
            return
        keys: dict[str, list[tuple[str, object]]] = {"planning": [("send_late", self.planning.send_late)]}
        keys["the site"] = [("rush_hours", self.rush_hours)]
        keys["timetable"] = [("arrivals", self.timetable.arrivals)]
        for terminal in self.terminals:
            keys[f"terminal {terminal.id}"] = [("hours", terminal.hours), ("truck_lanes", terminal.truck_lanes)]
        for vehicle in self.trucks + self.shuttles:
            keys[f"vehicle {vehicle.id}"] = [(key, getattr(vehicle, key)) for key in ("hours", "max_tonnes", "skills")]
        for slot in self.slot.values():
            limits = [("max_tonnes", slot.max_tonnes), ("places_40ft", slot.places_40ft is not None)]
            keys[f"slot {slot.id}"] = [*limits, ("skills", slot.skills)]
        first_use = {key: where for where, used in reversed(keys.items()) for key, value in used if value}
        for key, where in reversed(first_use.items()):
            yield f'method "exact" is the paper\'s model, which has no {key} (in {where}): use method "auto"'

    def _doubled_names(self) -> Iterator[str]:
        # An outage names its target by id alone, so terminals and vehicles share one set of names.
        ids = [terminal.id for terminal in self.terminals] + [
            v.id for entry in self.trucks + self.shuttles for v in entry.each()
        ]
        codes = [code for t in self.terminals for code in {name.casefold() for name in (t.id, *t.aliases)}]
        places = [
            code
            for place in self.hinterland | set(self.destinations)
            for code in {name.casefold() for name in (place, *self.destinations.get(place, ()))}
        ]
        for what, names in (
            ("terminals, trucks or shuttles have the id", ids),
            ("terminals, letter case aside, answer to", codes),
            ("slots have the id", [entry.id for entry in self.timetable.slots]),
            ("slots and arrivals have the id", [*self.slot, *(entry.id for entry in self.timetable.arrivals)]),
            ("destinations, letter case aside, answer to", places),
        ):
            yield from (f'{count} {what} "{name}"' for name, count in sorted(Counter(names).items()) if count > 1)

    def _unknown_places(self) -> Iterator[str]:
        anywhere = [(f"truck {truck.id}, start", truck.start) for truck in self.trucks]
        anywhere += [("road_minutes", end) for link in self.roads for end in link]
        by_rail = [(f"shuttle {shuttle.id}, start", shuttle.start) for shuttle in self.shuttles]
        by_rail += [("rail_minutes", end) for link in self.rails for end in link]
        by_rail += [(f"terminal {t.id}, may_use", yard) for t in self.terminals for yard in t.may_use or ()]
        by_rail += [(f"slot {slot.id}, yards", yard) for slot in self.slot.values() for yard in slot.yards]
        by_rail += [(f"arrival {entry.id}, yard", entry.yard) for entry in self.timetable.arrivals]
        for where, place in dict.fromkeys(anywhere + by_rail):
            if place not in self.terminal:
                yield f'{where}: "{place}" is not a terminal (there are {", ".join(self.terminal)})'
        for where, place in dict.fromkeys(by_rail):
            if place in self.terminal and place not in self.yards:
                yield f"{where}: {place} is {self.terminal[place].described}, and has no yard"


def _both_ways(table: dict[str, dict[str, float]]) -> Links:
    given = {(a, b): minutes for a, row in table.items() for b, minutes in row.items() if a != b}
    return {(b, a): minutes for (a, b), minutes in given.items()} | given
