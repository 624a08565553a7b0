"""What one report says of a move."""

from collections.abc import Sequence

from models.events import Event
from models.moves import Move
from models.port.site import Site
from models.times import EPOCH, HOUR, Instant

_SAME_HANDLING_SECONDS = HOUR
"""A report on a box that is so near a reported move of it, at the same terminal, is about that move."""


def is_followed(site: Site, event: Event) -> bool:
    """Whether tracking deals with the event. It takes `move_late` as `move_done`."""
    return site.planning.tracking and not event.cancelled and (event.is_tracking_report or event.kind == "move_late")


def reported(move: Move, report: Event, now: Instant) -> Move:
    """The move with the report's times. A crew's clock may be a little ahead, so none is taken as after `now`."""
    move, seconds = move._replace(ordered=move.published_start), move.end - move.start
    has_start, has_end = move.progress in ("started", "done"), move.progress in ("ended", "done")
    if move.action in ("depart", "cancel"):
        at = min(report.start if report.kind == "move_started" else report.end, now)
        if report.boxes is not None and move.action == "depart":
            return move._replace(start=at, end=at, boxes=report.boxes, progress="done")
        return move if move.progress == "done" else move._replace(start=at, end=at, progress="ended")
    if _tells_only_the_start(report):
        start = min(report.start if report.kind == "move_started" else report.end, now)
        if has_end:
            return move._replace(start=start, progress="done") if not has_start and start <= move.end else move
        return move._replace(start=start, end=start + seconds, progress="started")
    end = min(report.end, now)
    if report.kind == "move_done" and report.start != EPOCH:
        return move._replace(start=min(report.start, end), end=end, progress="done")
    if report.at_gate and has_end:
        return move
    if has_start and move.start <= end:
        return move._replace(end=end, progress="done")
    return move._replace(start=end - seconds, end=end, progress="ended")


def unreported(move: Move, report: Event, order: Move) -> Move:
    """The move without what the report said of it. `order` is the move as it was first published."""
    if move.progress == "done" and move.action not in ("depart", "cancel"):
        if _tells_only_the_start(report):
            return move._replace(progress="ended")
        if report.start == EPOCH:
            return move._replace(progress="started")
    start, boxes = move.published_start, move.boxes if report.boxes is None else order.boxes
    return move._replace(start=start, end=start + order.end - order.start, boxes=boxes, progress=None)


def _tells_only_the_start(report: Event) -> bool:
    return report.kind == "move_started" or (report.kind == "box_unloaded" and report.at_gate)


def move_confirmed_by(report: Event, moves: Sequence[Move]) -> Move | None:
    """Of the standing `moves` of the box that `report` is about."""
    action = "load" if report.kind == "box_loaded" else "unload"
    there = [move for move in moves if move.action == action and move.source == report.terminal]
    there = [move for move in there if report.vehicle in (None, move.vehicle)]
    there = [m for m in there if not m.is_reported or abs(m.end - report.end) <= _SAME_HANDLING_SECONDS]
    return min(there, key=lambda move: abs(move.end - report.end), default=None)
