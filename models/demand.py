"""Demand: a row that announces or revises a task."""

from dataclasses import dataclass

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

    def may_ride(self, slot: str, train: str) -> bool:
        """Whether its booking, if it has one, is for this slot or train."""
        return self.train is None or self.train in (slot, train)


def teu_of(size: int) -> int:
    return 1 if size == 20 else 2


def box_id(task: Task, number: int) -> str:
    return task.id if task.boxes == 1 else f"{task.id}#{number}"
