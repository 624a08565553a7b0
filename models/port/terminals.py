"""A terminal: a quay stack, a rail yard, or both."""

from typing import Literal, Self

from pydantic import model_validator

from models.port.hours import HoursText
from models.port.tables import Count, Minutes, Name, PositiveCount, PositiveMinutes, Table, refuse


class Terminal(Table):
    id: Name
    kind: Literal["MTR", "RTR", "MTRR", "depot"]
    name: str | None = None
    position: tuple[float, float] | None = None
    aliases: tuple[Name, ...] = ()
    rail_cranes: Count = 0
    lift_minutes: PositiveMinutes = 5
    tracks: Count | None = None
    truck_handling_minutes: Minutes = 5
    transfer_minutes: Minutes | None = None
    may_use: tuple[Name, ...] | None = None
    hours: HoursText | None = None
    truck_lanes: PositiveCount | None = None

    @model_validator(mode="after")
    def _keys_fit_the_kind(self) -> Self:
        faults = []
        if self.has_yard and "rail_cranes" not in self.model_fields_set:
            faults.append(f"{self.id} has a yard, so it needs rail_cranes")
        if not self.has_yard and self.rail_cranes:
            faults.append(f"{self.id} is {self.described}: it has no yard, so no rail_cranes")
        if self.kind != "MTRR" and self.transfer_minutes is not None:
            faults.append(f"{self.id} is {self.described}: only an MTRR has transfer_minutes")
        refuse(faults)
        return self

    @property
    def described(self) -> str:
        return "a depot" if self.kind == "depot" else f"an {self.kind}"

    @property
    def has_quay(self) -> bool:
        """A depot's stack works as one."""
        return self.kind != "RTR"

    @property
    def has_yard(self) -> bool:
        return self.kind in ("RTR", "MTRR")

    @property
    def stack(self) -> str:
        """The resource that transfers boxes and handles trucks."""
        return f"{self.id}/stack"

    @property
    def cranes(self) -> tuple[str, ...]:
        return tuple(f"{self.id}/crane-{number}" for number in range(1, self.rail_cranes + 1))
