"""Trucks and shuttles."""

from functools import cached_property
from typing import Self

from pydantic import model_validator

from models.load import Limits
from models.port.hours import HoursText
from models.port.tables import Count, Name, Skill, Table, Teu, Tonnes, refuse


class Vehicle(Table):
    id: Name
    capacity_teu: Teu
    start: Name
    count: Count | None = None
    hours: HoursText | None = None
    returns: bool = False
    max_tonnes: Tonnes | None = None
    skills: tuple[Skill, ...] = ()

    @model_validator(mode="after")
    def _has_shifts_to_end(self) -> Self:
        if self.returns and self.hours is None:
            refuse([f"{self.id} returns at the end of each shift, but has none: give it hours, or leave out returns"])
        return self

    @cached_property
    def limits(self) -> Limits:
        return Limits.of(self.capacity_teu, self.max_tonnes, None, self.skills)

    def each(self) -> list["Vehicle"]:
        """The vehicles that this entry stands for."""
        if self.count is None:
            return [self]
        return [self.model_copy(update={"id": f"{self.id}-{n}", "count": None}) for n in range(1, self.count + 1)]
