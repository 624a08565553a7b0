"""What `explain` and the list of boxes at risk say. Times are ISO 8601, with the site's offset."""

from typing import Literal

from pydantic import BaseModel, Field

Cause = Literal[
    "cancelled",
    "no_yard",
    "no_way",
    "no_train",
    "not_running",
    "train_cancelled",
    "train_delayed",
    "too_far",
    "needs",
    "assigned",
    "cutoff",
    "rush_hours",
    "closed",
    "off_shift",
    "announced_late",
    "held",
    "outage",
    "move_late",
    "other_yard",
    "no_track",
    "daily_limit",
    "below_minimum",
    "weight",
    "places_40ft",
    "trains_full",
    "cranes_busy",
    "returns",
    "lanes_busy",
    "fleet_busy",
    "not_found",
    "beyond_horizon",
    "not_planned_yet",
]
"""In the order of how near the box comes to being delivered."""

STILL_OPEN: tuple[Cause, ...] = ("beyond_horizon", "not_planned_yet")
"""No plan has had its say yet, so the box is not at risk."""

Outlook = Literal["delivered", "left_late", "committed", "drafted", "waiting", "at_risk", "missed", "cancelled"]
LegStatus = Literal["done", "under_way", "committed", "draft"]


class Reason(BaseModel):
    code: Cause
    text: str = Field(description='One sentence. It ends with "(not proven)" where the cause is only likely.')
    proven: bool

    def doubted(self) -> "Reason":
        return reason(self.code, self._words, proven=False)

    def adding(self, words: str) -> "Reason":
        return reason(self.code, self._words + words, proven=self.proven)

    @property
    def _words(self) -> str:
        return self.text.removesuffix(".").removesuffix(" (not proven)")


class TrainMissed(BaseModel):
    train: str
    departs: str
    reason: Reason


class Leg(BaseModel):
    """One move of a box."""

    move: str | None = Field(description="Its id. A draft has none.")
    status: LegStatus
    action: str
    resource: str
    vehicle: str | None
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    start: str
    end: str

    model_config = {"serialize_by_alias": True}


class BoxExplanation(BaseModel):
    box: str
    stage: Literal["quay", "yard", "aboard", "gone"]
    at: str = Field(description="A terminal, or the truck, shuttle, train or arrival that it is on or left on.")
    outlook: Outlook
    train: str | None = Field(description="That it left on, or is planned for.")
    departs: str | None
    arrives: str | None = Field(description="When it is unloaded at its destination, if that is a terminal.")
    way: list[Leg]
    reason: Reason | None = Field(description="Why it is not delivered, or is late.")
    trains_missed: list[TrainMissed] = Field(description="What keeps it off each train that was weighed.")


class Explanation(BaseModel):
    task: str
    origin: str
    destination: str
    size: int
    release: str
    due: str
    priority: float
    booking: str | None
    cancelled: bool
    now: str
    boxes: list[BoxExplanation]


class TaskAtRisk(BaseModel):
    """Boxes of one task that are not overdue yet, and that the plan does not deliver, all for one reason."""

    task: str
    destination: str
    due: str
    boxes: list[str]
    teu: int
    reason: Reason


def reason(code: Cause, text: str, *, proven: bool = True) -> Reason:
    return Reason(code=code, text=f"{text}." if proven else f"{text} (not proven).", proven=proven)
