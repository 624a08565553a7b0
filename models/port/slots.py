"""The `[timetable]` of a site file: the slots in which trains leave, and the trains that arrive."""

from dataclasses import dataclass
from datetime import date, time
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from models.load import Limits
from models.port.tables import (
    WEEKDAYS,
    ClockTime,
    Count,
    Minutes,
    Name,
    PositiveMinutes,
    Skill,
    Table,
    Teu,
    Tonnes,
    Weekday,
    clock_time,
    refuse,
)


def _written_as_a_date(value: object) -> object:
    """Pydantic would read a number as seconds since 1970."""
    if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value):
        raise ValueError(f"{value} is not a date such as 2027-03-15")
    return value


Dates = tuple[Annotated[date, BeforeValidator(_written_as_a_date)], ...]


class SlotTerms(Table):
    """The keys that a slot may leave to the timetable's defaults."""

    departs: ClockTime | None = None
    yards: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    destination: Name | None = None
    capacity_teu: Teu | None = None
    min_load: float | None = Field(None, ge=0, le=1)
    loading_minutes: PositiveMinutes | None = None
    days: tuple[Weekday, ...] | None = None
    dates: Dates | None = None
    not_on: Dates | None = None
    cutoff_minutes: Minutes | None = None
    max_tonnes: Tonnes | None = None
    places_40ft: Count | None = None
    skills: tuple[Skill, ...] | None = None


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
    days: tuple[Weekday, ...] = WEEKDAYS
    dates: tuple[date, ...] | None = None
    not_on: tuple[date, ...] = ()
    cutoff_minutes: float = 0
    max_tonnes: float | None = None
    places_40ft: int | None = None
    skills: tuple[str, ...] = ()

    @property
    def limits(self) -> Limits:
        return Limits.of(self.capacity_teu, self.max_tonnes, self.places_40ft, self.skills)


class ArrivalEntry(Table):
    """A train that comes from the hinterland. The defaults under `[timetable]` are the slots', and not its."""

    id: Name
    arrives: ClockTime
    yard: Name
    unloading_minutes: PositiveMinutes = 180
    days: tuple[Weekday, ...] = WEEKDAYS
    dates: Dates | None = None
    not_on: Dates = ()


def runs_on(entry: Slot | ArrivalEntry, day: date) -> bool:
    is_listed = entry.dates is None or day in entry.dates
    return is_listed and WEEKDAYS[day.weekday()] in entry.days and day not in entry.not_on


class Timetable(SlotTerms):
    slots: tuple[SlotEntry, ...] = ()
    arrivals: tuple[ArrivalEntry, ...] = ()
    max_trains_per_day: Count | None = None

    def filled_in(self, entry: SlotEntry) -> Slot:
        defaults = self.model_dump(include=set(SlotTerms.model_fields), exclude_none=True)
        terms = defaults | entry.model_dump(exclude_none=True)
        terms["departs"] = clock_time(terms["departs"])
        return Slot(**terms)

    @model_validator(mode="after")
    def _slots_are_whole(self) -> Self:
        refuse(
            [
                f"slot {entry.id} has no {key}: give it one, or set a default under [timetable]"
                for entry in self.slots
                for key in ("departs", "yards", "destination", "capacity_teu")
                if getattr(entry, key) is None and getattr(self, key) is None
            ]
        )
        refuse(
            [
                f"slot {slot.id} can never be loaded: its cutoff_minutes ({slot.cutoff_minutes:g}) must be"
                f" fewer than its loading_minutes ({slot.loading_minutes:g})"
                for slot in map(self.filled_in, self.slots)
                if slot.cutoff_minutes >= slot.loading_minutes
            ]
        )
        return self
