"""Take out of a decoded plan what only the model needed. Each change keeps it within the rules."""

from models.moves import Move
from models.planning.window import Window
from models.state.state import Stage
from models.times import Instant


def tidied(window: Window, moves: list[Move]) -> list[Move]:
    """`moves` are in order."""
    return _transfer_late(window, _without_idle_travel(_leave_unsent_on_the_quay(window, moves)))


def _leave_unsent_on_the_quay(window: Window, moves: list[Move]) -> list[Move]:
    """Equation (19). A solve that was cut short may still move such boxes."""
    sent = {box for move in moves if move.action == "depart" for box in move.boxes}
    boxes = window.state.boxes
    kept = (m._replace(boxes=tuple(b for b in m.boxes if b in sent or boxes[b].stage is not Stage.QUAY)) for m in moves)
    return [move for move in kept if move.boxes or move.kind != "crane"]


def _without_idle_travel(moves: list[Move]) -> list[Move]:
    """No vehicle travels after its last load or unload."""
    last_handled = {move.vehicle: move.start for move in moves}
    travels = ("drive", "shuttle")
    return [m for m in moves if m.action not in travels or m.start < last_handled.get(m.resource, m.start)]


def _transfer_late(window: Window, moves: list[Move]) -> list[Move]:
    """The model transfers at the first chance. On its quay a box keeps its choices for the next step."""
    state = window.state
    needed: dict[str, Instant] = {}
    for move in moves:
        if move.action != "transfer":
            for box in move.boxes:
                needed.setdefault(box, move.start)
    transfers: dict[Move, list[str]] = {}
    for move in (move for move in moves if move.action == "transfer"):
        for box in move.boxes:
            late = move._replace(start=needed[box] - (move.end - move.start), end=needed[box], boxes=())
            is_held = state.disruptions.is_held(state.boxes[box].task, late.start)
            is_out = state.disruptions.is_out(move.source, late.start, late.end)
            transfers.setdefault(move._replace(boxes=()) if is_held or is_out else late, []).append(box)
    others = [move for move in moves if move.action != "transfer"]
    return [move._replace(boxes=tuple(boxes)) for move, boxes in transfers.items()] + others
