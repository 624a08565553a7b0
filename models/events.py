"""Events: what the port reports when the day does not go to plan."""

from dataclasses import dataclass
from typing import Literal

from models.times import EPOCH, NEVER, Instant

EventKind = Literal["outage", "hold", "cancel_train", "delay_train", "move_failed", "move_late", "assign", "run_short"]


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
    """The truck of an `assign`."""

    @property
    def is_about_a_move(self) -> bool:
        return self.kind in ("move_failed", "move_late")
