"""Demand: a row that announces or revises a task."""

from dataclasses import dataclass, replace

from models.times import EPOCH, Instant


@dataclass(frozen=True, slots=True)
class Task:
    """A group of equal boxes. A cancelling row needs only `id`, `announced` and `cancelled`."""

    id: str
    origin: str
    destination: str
    boxes: int
    size: int
    release: Instant
    due: Instant
    announced: Instant = EPOCH
    priority: float = 1
    train: str | None = None
    cancelled: bool = False
    kg: int | None = None
    """One box's gross weight, if the row gave it."""
    needs: tuple[str, ...] = ()
    """In lower case, and in order."""
    withdrawn: tuple[int, ...] = ()
    """The numbers of the boxes that were cancelled one by one. `boxes` does not count them."""
    starts_visit: bool = True
    """False for a row that can only be about the known visit, even one that is over."""
    binds_moved_boxes: bool = True
    """False for a row that a release of format 1 took in. The moves made since rest on how that read it."""

    @classmethod
    def cancellation(cls, id: str, announced: Instant) -> "Task":
        return cls(id, "", "", 0, 20, EPOCH, EPOCH, announced, cancelled=True)

    def of_box(self, number: int) -> "Task":
        """Its terms for one of its boxes."""
        return replace(self, cancelled=True) if number in self.withdrawn else self

    def following(self, earlier: "Task") -> "Task":
        """The terms once this row revises `earlier`. A cancelled box comes back only if it asks for more boxes."""
        if self.starts_visit and self.binds_moved_boxes and not earlier.withdrawn:
            return self
        still_withdrawn = earlier.withdrawn[max(self.boxes - earlier.boxes, 0) :]
        withdrawn = tuple(sorted({*self.withdrawn, *still_withdrawn}))
        return replace(self, withdrawn=withdrawn, starts_visit=True, binds_moved_boxes=True)

    def may_ride(self, slot: str, train: str) -> bool:
        """Whether its booking, if it has one, is for this slot or train."""
        return self.train is None or self.train in (slot, train)


def teu_of(size: int) -> int:
    return 1 if size == 20 else 2


def box_id(task: Task, number: int) -> str:
    return task.id if task.boxes == 1 and not task.withdrawn else f"{task.id}#{number}"
