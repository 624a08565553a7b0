"""Events: what the port reports when the day does not go to plan."""

from dataclasses import dataclass
from typing import Literal, get_args

from models.times import EPOCH, NEVER, Instant

ReportKind = Literal["move_started", "move_done", "box_loaded", "box_unloaded"]
"""What crews and terminals report where the site has `tracking`."""

EventKind = Literal[
    "outage", "hold", "cancel_train", "delay_train", "move_failed", "move_late", "assign", "run_short", ReportKind
]

REPORT_KINDS = frozenset(get_args(ReportKind))
BOX_KINDS = frozenset(("box_loaded", "box_unloaded"))
TRAIN_KINDS = frozenset(("cancel_train", "delay_train", "run_short"))


@dataclass(frozen=True, slots=True)
class Event:
    """A row with a known `id` revises that event. An empty `start` is EPOCH, and an empty `end` NEVER."""

    id: str
    kind: EventKind
    target: str
    start: Instant = EPOCH
    end: Instant = NEVER
    announced: Instant = EPOCH
    vehicle: str | None = None
    """The truck of an `assign`; or of a report on a box, if that names one of the site's."""
    cancelled: bool = False
    """The event with this `id` is withdrawn. Of such a row, only `id` and `announced` mean anything."""
    terminal: str | None = None
    """Where a `box_loaded` or `box_unloaded` happened."""
    boxes: tuple[str, ...] | None = None
    """What really left, if the `move_done` of a departure says so."""
    at_gate: bool = False
    """Its `end` is when the truck passed the gate: before the box was unloaded, or after it was loaded."""

    @classmethod
    def withdrawal(cls, id: str, announced: Instant) -> "Event":
        return cls(id, "outage", "", EPOCH, EPOCH, announced, cancelled=True)

    @property
    def is_tracking_report(self) -> bool:
        return self.kind in REPORT_KINDS

    @property
    def is_about_a_box(self) -> bool:
        return self.kind in BOX_KINDS

    @property
    def is_about_a_move(self) -> bool:
        return self.kind in ("move_failed", "move_late")
