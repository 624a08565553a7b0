"""Moves: the orders that cranes, trucks and trains follow."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from models.times import EPOCH, Instant

Kind = Literal["crane", "truck", "train"]
Action = Literal["transfer", "load", "unload", "drive", "shuttle", "depart", "cancel", "revoke"]
Reason = Literal[
    "outage",
    "hold",
    "cancel_train",
    "delay_train",
    "move_failed",
    "move_late",
    "assign",
    "cancelled",
    "revised",
    "taken_back",
    "replan",
]
"""Why a move is revoked: the kind of an event, a task's cancellation or revision, or a better plan."""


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
    reason: Reason | None = None
    cause: str | None = None
    """The id of the event or task behind a revocation."""
    expected: Instant | None = None
    """The time of a departure that is revoked only to be issued again."""
    edition: int = 0
    """Of the site that it was planned under. It is not published."""

    @property
    def carrier(self) -> str | None:
        """The truck, shuttle or train that it concerns."""
        return self.vehicle if self.kind == "crane" else self.resource

    def as_draft(self) -> "Move":
        return self._replace(id="", step=EPOCH, reason=None, cause=None, expected=None, edition=0)

    def revocation(
        self, reason: Reason = "replan", cause: str | None = None, expected: Instant | None = None
    ) -> "Move":
        return self._replace(
            action="revoke", id="", step=EPOCH, revokes=self.id, reason=reason, cause=cause, expected=expected
        )


def in_order(moves: Iterable[Move]) -> list[Move]:
    """In the order in which they happen. Moves that tie keep their order."""
    return sorted(moves, key=lambda move: (move.start, move.end))


def standing(moves: Iterable[Move]) -> list[Move]:
    """The moves that are not revoked, in order."""
    every = list(moves)
    revoked = {move.revokes for move in every}
    return in_order(move for move in every if move.action != "revoke" and move.id not in revoked)
