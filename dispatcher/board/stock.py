"""The TEU on each quay and in each yard, through a day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dispatcher.board.levels import Change, Levels, levels_of
from dispatcher.board.pulse import Day
from models.moves import Move
from models.state.state import Box, Stage, State
from models.times import EPOCH, NEVER, Instant


class _Stay(NamedTuple):
    stage: Stage
    terminal: str
    box: Box
    start: Instant
    end: Instant


def stock_of(state: State, moves: Iterable[Move], day: Day) -> dict[str, dict[str, Levels]]:
    """By `quay` or `yard`, then by terminal.

    `state` is the port at the end of the plan. `moves` are in order, and hold all that the day's boxes do from the
    day's start: where a box stood until then shows from where its next move takes it.
    """
    changes: dict[Stage, dict[str, list[Change]]] = {Stage.QUAY: defaultdict(list), Stage.YARD: defaultdict(list)}
    for stage, terminal, box, start, end in (*_stays_ended_by(moves, state), *_last_stays(state)):
        if start < end:
            changes[stage][terminal] += [(start, box.teu), (end, -box.teu)]
    return {
        stage.value: {terminal: levels_of(found, day.start, day.end) for terminal, found in by_terminal.items()}
        for stage, by_terminal in changes.items()
    }


def _stays_ended_by(moves: Iterable[Move], state: State) -> Iterator[_Stay]:
    in_yard_since: dict[str, Instant] = {}
    for move in moves:
        if move.kind != "crane":
            continue
        for box in filter(None, map(state.boxes.get, move.boxes)):
            if move.action != "unload":
                is_first = box.id not in in_yard_since and move.source == box.origin
                if is_first and (box.first_stage is Stage.YARD or move.resource.endswith("/stack")):
                    yield _Stay(box.first_stage, move.source, box, state.task_of(box).release, move.start)
                else:
                    yield _Stay(Stage.YARD, move.source, box, in_yard_since.get(box.id, EPOCH), move.start)
            if move.action != "load":
                in_yard_since[box.id] = move.end


def _last_stays(state: State) -> Iterator[_Stay]:
    """A box that never leaves its origin counts only while it is wanted."""
    for box in state.boxes.values():
        if box.stage in (Stage.QUAY, Stage.YARD):
            task = state.task_of(box)
            start, end = (task.release, task.due) if box.is_at_origin else (box.ready, NEVER)
            yield _Stay(box.stage, box.at, box, start, task.announced if task.cancelled else end)
