"""The site: terminals, links, fleet, timetable and planning settings, as the site file gives them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import time
from functools import cached_property
from typing import Annotated, Any, Literal, Self, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, model_validator

from models.times import DAY, HOUR, MINUTE, Instant, iso

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SolverName = Literal["auto", "gurobi", "highs"]
Method = Literal["auto", "exact"]
Links = dict[tuple[str, str], float]

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
ClockTime = Annotated[str, StringConstraints(pattern=r"^([01]?\d|2[0-3]):[0-5]\d$")]
Minutes = Annotated[float, Field(ge=0, le=7 * 24 * 60, strict=True)]
PositiveMinutes = Annotated[float, Field(ge=1 / 60, le=7 * 24 * 60, strict=True)]
Count = Annotated[int, Field(ge=0, le=10_000, strict=True)]
Teu = Annotated[int, Field(ge=1, le=10_000, strict=True)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def _refuse(faults: list[str]) -> None:
    """Raise every fault at once, one a line."""
    if faults:
        raise ValueError("\n".join(faults))


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'"{name}" is not an IANA time zone, such as "Europe/Amsterdam"') from None
    return name


def _clock_time(text: str) -> time:
    hour, minute = text.split(":")
    return time(int(hour), int(minute))


class Planning(Table):
    step_minutes: PositiveMinutes = 5
    window_hours: float = Field(8, gt=0, le=24 * 14)
    commit_hours: float = Field(4, gt=0, le=24)
    anchor_utc: ClockTime = "00:00"
    time_limit_seconds: float = Field(600, gt=0)
    lookahead_hours: float = Field(24, ge=0)
    solver: SolverName = "auto"
    method: Method = "auto"
    stall_seconds: float = Field(60, gt=0)
    replan: bool = False
    freeze_minutes: Minutes = 15
    gurobi: dict[str, int | float | str] = Field(default_factory=dict, description="Gurobi parameters, by name.")

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        faults = []
        if self.commit_seconds < 1 or DAY % self.commit_seconds:
            faults.append(f"commit_hours ({self.commit_hours:g}) must divide 24 hours, in whole seconds")
        if self.window_seconds < self.commit_seconds:
            faults.append(f"window_hours ({self.window_hours:g}) is shorter than commit_hours ({self.commit_hours:g})")
        _refuse(faults)
        return self

    @property
    def commit_seconds(self) -> int:
        return round(self.commit_hours * HOUR)

    @property
    def window_seconds(self) -> int:
        return round(self.window_hours * HOUR)

    @property
    def horizon_seconds(self) -> int:
        """The window and its look-ahead. The paper's model has no look-ahead."""
        return self.window_seconds + (0 if self.method == "exact" else round(min(self.lookahead_hours, 8760) * HOUR))

    @property
    def anchor(self) -> Instant:
        at = _clock_time(self.anchor_utc)
        return at.hour * HOUR + at.minute * MINUTE


class Terminal(Table):
    id: Name
    kind: Literal["MTR", "RTR", "MTRR"]
    name: str | None = None
    position: tuple[float, float] | None = None
    aliases: tuple[Name, ...] = ()
    rail_cranes: Count = 0
    lift_minutes: PositiveMinutes = 5
    tracks: Count | None = None
    truck_handling_minutes: Minutes = 5
    transfer_minutes: Minutes | None = None
    may_use: tuple[Name, ...] | None = None

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        faults = []
        if self.has_yard and "rail_cranes" not in self.model_fields_set:
            faults.append(f"{self.id} has a yard, so it needs rail_cranes")
        if not self.has_yard and self.rail_cranes:
            faults.append(f"{self.id} is an MTR: it has no yard, so no rail_cranes")
        if self.kind != "MTRR" and self.transfer_minutes is not None:
            faults.append(f"{self.id} is an {self.kind}: only an MTRR has transfer_minutes")
        _refuse(faults)
        return self

    @property
    def has_quay(self) -> bool:
        return self.kind != "RTR"

    @property
    def has_yard(self) -> bool:
        return self.kind != "MTR"

    @property
    def stack(self) -> str:
        """The resource that transfers boxes and handles trucks."""
        return f"{self.id}/stack"

    @property
    def cranes(self) -> tuple[str, ...]:
        return tuple(f"{self.id}/crane-{number}" for number in range(1, self.rail_cranes + 1))


class Vehicle(Table):
    id: Name
    capacity_teu: Teu
    start: Name


class SlotTerms(Table):
    """The keys that a slot may leave to the timetable's defaults."""

    departs: ClockTime | None = None
    yards: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    destination: Name | None = None
    capacity_teu: Teu | None = None
    min_load: float | None = Field(None, ge=0, le=1)
    loading_minutes: PositiveMinutes | None = None
    days: tuple[Weekday, ...] | None = None


class SlotEntry(SlotTerms):
    id: Name


@dataclass(frozen=True, slots=True)
class Slot:
    """A timetable slot, with the defaults filled in."""

    id: str
    departs: time
    yards: tuple[str, ...]
    destination: str
    capacity_teu: int
    min_load: float = 0.75
    loading_minutes: float = 240
    days: tuple[Weekday, ...] = get_args(Weekday)


class Timetable(SlotTerms):
    slots: tuple[SlotEntry, ...]
    max_trains_per_day: Count | None = None

    def filled_in(self, entry: SlotEntry) -> Slot:
        defaults = self.model_dump(include=set(SlotTerms.model_fields), exclude_none=True)
        terms = defaults | entry.model_dump(exclude_none=True)
        terms["departs"] = _clock_time(terms["departs"])
        return Slot(**terms)

    @model_validator(mode="after")
    def _slots_are_whole(self) -> Self:
        _refuse(
            [
                f"slot {entry.id} has no {key}: give it one, or set a default under [timetable]"
                for entry in self.slots
                for key in ("departs", "yards", "destination", "capacity_teu")
                if getattr(entry, key) is None and getattr(self, key) is None
            ]
        )
        return self


class Feed(Table):
    """How one sender's files are read."""

    match: Name
    columns: dict[str, str] = Field(default_factory=dict)
    defaults: dict[str, str | int | float] = Field(default_factory=dict)
    date_order: Literal["dmy", "mdy"] | None = None
    due_hours: float | None = Field(None, gt=0, le=8760)


class AdapterEntry(BaseModel):
    """A source or publisher. The keys beside `kind` are the adapter's own."""

    model_config = ConfigDict(frozen=True, extra="allow")

    kind: Name

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Site(Table):
    format: Literal[1]
    name: Name
    timezone: Annotated[str, AfterValidator(_known_zone)]
    planning: Planning = Planning()
    terminals: tuple[Terminal, ...] = Field(min_length=1)
    road_minutes: dict[str, dict[str, PositiveMinutes]] = Field(default_factory=dict)
    rail_minutes: dict[str, dict[str, PositiveMinutes]] = Field(default_factory=dict)
    trucks: tuple[Vehicle, ...] = ()
    shuttles: tuple[Vehicle, ...] = ()
    timetable: Timetable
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
        """For each quay, the yards from which its boxes may leave the port."""
        return {t.id: self.yards if t.may_use is None else t.may_use for t in self.terminals if t.has_quay}

    @cached_property
    def crane_yard(self) -> dict[str, str]:
        return {crane: terminal.id for terminal in self.terminals for crane in terminal.cranes}

    @cached_property
    def truck(self) -> dict[str, Vehicle]:
        return {truck.id: truck for truck in self.trucks}

    @cached_property
    def shuttle(self) -> dict[str, Vehicle]:
        return {shuttle.id: shuttle for shuttle in self.shuttles}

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

    def iso(self, at: Instant) -> str:
        return iso(at, self.zone)

    def with_planning(self, **changes: object) -> "Site":
        """This site with other `[planning]` values. A value of None changes nothing."""
        planning = self.planning.model_dump() | {key: value for key, value in changes.items() if value is not None}
        return Site.model_validate(self.model_dump(exclude_unset=True) | {"planning": planning})

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        _refuse([*self._doubled_names(), *self._unknown_places()])
        return self

    def _doubled_names(self) -> Iterator[str]:
        # An outage names its target by id alone, so terminals and vehicles share one set of names.
        ids = [terminal.id for terminal in self.terminals] + [v.id for v in self.trucks + self.shuttles]
        codes = [code for t in self.terminals for code in {name.casefold() for name in (t.id, *t.aliases)}]
        served = {slot.destination for slot in self.slot.values()}
        places = [
            code
            for place in served | set(self.destinations)
            for code in {name.casefold() for name in (place, *self.destinations.get(place, ()))}
        ]
        for what, names in (
            ("terminals, trucks or shuttles have the id", ids),
            ("terminals, letter case aside, answer to", codes),
            ("slots have the id", [entry.id for entry in self.timetable.slots]),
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
        for where, place in dict.fromkeys(anywhere + by_rail):
            if place not in self.terminal:
                yield f'{where}: "{place}" is not a terminal (there are {", ".join(self.terminal)})'
        for where, place in dict.fromkeys(by_rail):
            if place in self.terminal and place not in self.yards:
                yield f"{where}: {place} is an MTR, and has no yard"


def _both_ways(table: dict[str, dict[str, float]]) -> Links:
    given = {(a, b): minutes for a, row in table.items() for b, minutes in row.items() if a != b}
    return {(b, a): minutes for (a, b), minutes in given.items()} | given
