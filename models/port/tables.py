"""What the tables of a site file are made of."""

from datetime import time
from typing import Annotated, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Skill = Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True, pattern=r"^\s*[^\s,;]+\s*$")]
ClockTime = Annotated[str, StringConstraints(pattern=r"^([01]?\d|2[0-3]):[0-5]\d$")]
Minutes = Annotated[float, Field(ge=0, le=7 * 24 * 60, strict=True)]
PositiveMinutes = Annotated[float, Field(ge=1 / 60, le=7 * 24 * 60, strict=True)]
Count = Annotated[int, Field(ge=0, le=10_000, strict=True)]
PositiveCount = Annotated[int, Field(ge=1, le=10_000, strict=True)]
Teu = PositiveCount
Tonnes = Annotated[float, Field(gt=0, le=1_000_000, strict=True)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def refuse(faults: list[str]) -> None:
    """Raise every fault at once, one a line."""
    if faults:
        raise ValueError("\n".join(faults))


def clock_time(text: str) -> time:
    hour, minute = text.split(":")
    return time(int(hour), int(minute))
