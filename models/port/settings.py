"""How a site is planned, fed and published."""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from models.port.tables import ClockTime, Minutes, Name, PositiveMinutes, Table, clock_time, refuse
from models.times import DAY, HOUR, MINUTE, Instant, seconds_up

SolverName = Literal["auto", "gurobi", "highs"]
Method = Literal["auto", "exact"]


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
    send_late: bool = False
    tracking: bool = False
    retime_minutes: Minutes = 10
    silence_minutes: Minutes = 30
    seed: int = Field(0, ge=0, lt=2**31, strict=True)
    gurobi: dict[str, int | float | str] = Field(default_factory=dict, description="Gurobi parameters, by name.")

    @model_validator(mode="after")
    def _periods_fit(self) -> Self:
        faults = []
        if self.commit_seconds < 1 or DAY % self.commit_seconds:
            faults.append(f"commit_hours ({self.commit_hours:g}) must divide 24 hours, in whole seconds")
        if self.window_seconds < self.commit_seconds:
            faults.append(f"window_hours ({self.window_hours:g}) is shorter than commit_hours ({self.commit_hours:g})")
        refuse(faults)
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

    def thaw(self, start: Instant) -> Instant:
        """A replan at `start` may revoke the moves from then on."""
        return start + seconds_up(self.freeze_minutes)

    @property
    def anchor(self) -> Instant:
        at = clock_time(self.anchor_utc)
        return at.hour * HOUR + at.minute * MINUTE


class Feed(Table):
    """How one sender's files are read."""

    match: Name
    columns: dict[str, str] = Field(default_factory=dict)
    defaults: dict[str, str | int | float] = Field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    date_order: Literal["dmy", "mdy"] | None = None
    due_hours: float | None = Field(None, gt=0, le=8760)
    modes: tuple[Literal["rail", "road", "barge"], ...] = ("rail",)
    directions: tuple[Literal["import", "export"], ...] = ("import",)


class AdapterEntry(BaseModel):
    """A source or publisher. The keys beside `kind` are the adapter's own."""

    model_config = ConfigDict(frozen=True, extra="allow")

    kind: Name

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})
