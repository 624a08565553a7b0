"""Moves: the orders that cranes, trucks and trains follow."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from models.times import EPOCH, Instant

Kind = Literal["crane", "truck", "train"]
Action = Literal["transfer", "load", "unload", "drive", "shuttle", "depart", "cancel", "revoke", "retime"]
Reason = Literal[
    "outage",
    "hold",
    "cancel_train",
    "delay_train",
    "move_failed",
    "move_late",
    "assign",
    "box_loaded",
    "box_unloaded",
    "cancelled",
    "revised",
    "taken_back",
    "replan",
]
"""Why a move is revoked: the kind of an event, a task's cancellation or revision, or a better plan."""

Progress = Literal["started", "ended", "done", "implied", "assumed"]
"""With tracking. The crew reported the start, the end or both; a later report implies the move; or it fell due."""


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
    retimes: str | None = None
    ordered: Instant | None = None
    """The start that its crew was last told, once tracking has put the true or expected one in `start`."""
    progress: Progress | None = None

    @property
    def published_start(self) -> Instant:
        return self.start if self.ordered is None else self.ordered

    @property
    def is_reported(self) -> bool:
        return self.progress in ("started", "ended", "done")

    @property
    def is_an_order(self) -> bool:
        """And no amendment of one."""
        return self.action not in ("revoke", "retime")

    @property
    def carrier(self) -> str | None:
        """The truck, shuttle or train that it concerns."""
        return self.vehicle if self.kind == "crane" else self.resource

    def as_draft(self) -> "Move":
        return self._replace(
            id="", step=EPOCH, reason=None, cause=None, expected=None, edition=0, ordered=None, progress=None
        )

    def retiming(self, cause: str | None) -> "Move":
        return self.as_draft()._replace(action="retime", retimes=self.id, reason="move_late", cause=cause)

    def revocation(
        self, reason: Reason = "replan", cause: str | None = None, expected: Instant | None = None
    ) -> "Move":
        return self.as_draft()._replace(
            action="revoke", revokes=self.id, reason=reason, cause=cause, expected=expected, edition=self.edition
        )


def in_order(moves: Iterable[Move]) -> list[Move]:
    """In the order in which they happen. Moves that tie keep their order."""
    return sorted(moves, key=lambda move: (move.start, move.end))


def standing(moves: Iterable[Move]) -> list[Move]:
    """The moves that are not revoked, at their last published times, in order."""
    every = list(moves)
    revoked = {move.revokes for move in every}
    times = {move.retimes: move for move in every if move.retimes}
    orders = (move for move in every if move.is_an_order and move.id not in revoked)
    return in_order(
        move._replace(start=new.start, end=new.end, ordered=new.start) if (new := times.get(move.id)) else move
        for move in orders
    )
