"""R1, R6, R9 and holds: where a box is, and where it may go."""

from models.moves import Move
from models.rules.refusal import Refusal
from models.state.journey import journey_of
from models.state.state import Box, Stage, State


def ready_boxes(state: State, move: Move) -> list[Box]:
    """R1: each box exists, is released, and has ended its last move."""
    boxes = []
    for name in move.boxes:
        box = state.boxes.get(name)
        if box is None:
            raise Refusal("R1", f"there is no box {name}")
        if move.start < box.ready:
            waits_for = "released" if box.is_at_origin else "done with its last move"
            raise Refusal("R1", f"{name} is not {waits_for} until {state.site.iso(box.ready)}")
        boxes.append(box)
    return boxes


def require_place(boxes: list[Box], at: str | None, *stages: Stage) -> None:
    """R1: a box moves from where it is."""
    for box in boxes:
        if box.stage not in stages or box.at != at:
            raise Refusal("R1", f"{box.id} is at {box.stage} {box.at}, not {' or '.join(stages)} {at}")


def require_access(state: State, move: Move, boxes: list[Box]) -> None:
    """R3 and R6: a box is unloaded at its destination, or in a yard that it may use."""
    here = move.source
    for box in boxes:
        journey = journey_of(state, box)
        if journey.ends_at(here):
            continue
        if not state.site.terminal[here].has_yard:
            raise Refusal("R3", f"{here} has no yard to unload a truck into, and {box.id} is not for it")
        if not journey.may_stop_in(here):
            raise Refusal("R6", f"{box.id} is from {box.origin}, whose boxes may not use {here}")


def require_wanted(state: State, move: Move, boxes: list[Box]) -> None:
    """A cancelled box goes no further, nor (R9) one that is overdue at a terminal. One that is aboard may get off."""
    if move.action not in ("transfer", "load", "depart"):
        return
    for box in boxes:
        task = state.task_of(box)
        if task.cancelled:
            raise Refusal("cancelled", f"task {box.task} is cancelled")
        if move.end > task.due and move.action == "load":
            journey = journey_of(state, box)
            if journey.ends_in_port and not journey.may_end_at(move.end):
                raise Refusal("R9", f"{box.id} is due at {task.destination} by {state.site.iso(task.due)}")


def require_no_hold(state: State, move: Move, boxes: list[Box]) -> None:
    """A held box may only get off. One whose release was put off (R1) also stays on its truck, to keep that free."""
    for box in boxes if move.action != "unload" else ():
        if state.disruptions.is_held_by_an_event(box.task, move.start):
            raise Refusal("hold", f"task {box.task} is on hold")
        if move.start < (release := state.postponed.get(box.task, move.start)) and move.action != "drive":
            raise Refusal("R1", f"{box.id} is not released until {state.site.iso(release)}")
