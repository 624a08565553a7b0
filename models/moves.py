"""Moves: the orders that cranes, trucks and trains follow."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from models.times import EPOCH, Instant

Kind = Literal["crane", "truck", "train"]
Action = Literal["transfer", "load", "unload", "drive", "shuttle", "depart", "cancel", "revoke"]


class Move(NamedTuple):
    """`source` and `target` are published as `from` and `to`. A draft move has no `id` or `step` yet."""

    kind: Kind
    action: Action
    resource: str
    vehicle: str | None
    source: str
    target: str
    start: Instant
    end: Instant
    boxes: tuple[str, ...]
    id: str = ""
    step: Instant = EPOCH
    revokes: str | None = None

    @property
    def carrier(self) -> str | None:
        """The truck, shuttle or train that it concerns."""
        return self.vehicle if self.kind == "crane" else self.resource

    def as_draft(self) -> "Move":
        return self._replace(id="", step=EPOCH)

    def revocation(self) -> "Move":
        return self.as_draft()._replace(action="revoke", revokes=self.id)


def in_order(moves: Iterable[Move]) -> list[Move]:
    """In the order in which they happen. Moves that tie keep their order."""
    return sorted(moves, key=lambda move: (move.start, move.end))


def standing(moves: Iterable[Move]) -> list[Move]:
    """The moves that are not revoked, in order."""
    every = list(moves)
    revoked = {move.revokes for move in every}
    return in_order(move for move in every if move.action != "revoke" and move.id not in revoked)
