"""The difference between two plans from one moment. Times are ISO 8601, with the site's offset."""

from typing import NamedTuple

from pydantic import BaseModel, Field

from models.moves import Move
from models.state.state import Box, Stage, State
from models.state.totals import is_delivered, is_stranded, sent_between, tally_at
from models.times import Instant


class Future(NamedTuple):
    """The committed and drafted moves from the present on, and the port after them."""

    moves: list[Move]
    state: State
    revoked: int
    gap: float


class Figures(BaseModel):
    """From the present to the end of the horizon."""

    waiting_teu: int = Field(description="Known, and neither gone, cancelled nor overdue at present.")
    delivered_teu: int
    missed_teu: int = Field(description="Waiting, due by the end of the horizon, and not delivered.")
    late_teu: int = Field(description="Sent after their due time.")
    stranded_teu: int = Field(description="Missed and away from their origin, or left aboard.")
    left_aboard_teu: int = Field(description="Still on an arrival when it leaves.")
    trains: int
    moves: int
    revoked_moves: int
    gap: float


class Run(BaseModel):
    yard: str
    departs: str
    teu: int


class TrainChange(BaseModel):
    """None where it does not run."""

    train: str
    before: Run | None
    after: Run | None


class TaskChange(BaseModel):
    """The TEU delivered."""

    task: str
    before: int
    after: int


class Comparison(BaseModel):
    now: str
    horizon_end: str
    before: Figures
    after: Figures
    trains: list[TrainChange] = Field(description="Those that differ, soonest first.")
    tasks: list[TaskChange] = Field(description="Those that differ.")
    warnings: list[str] = Field(description="What a row asked for and could not change.")
    waits_until: str | None = Field(None, description="The next step, if this site would not act on the change sooner.")


def comparison(before: Future, after: Future, now: Instant, warnings: list[str]) -> Comparison:
    site = before.state.site
    old_runs, new_runs = _runs(before), _runs(after)
    old_teu, new_teu = _delivered(before.state, now), _delivered(after.state, now)
    departures = sorted((m for m in before.moves + after.moves if m.action == "depart"), key=lambda move: move.start)
    return Comparison(
        now=site.iso(now),
        horizon_end=site.iso(now + site.planning.horizon_seconds),
        before=_figures(before, now),
        after=_figures(after, now),
        trains=[
            TrainChange(train=name, before=old_runs.get(name), after=new_runs.get(name))
            for name in dict.fromkeys(move.resource for move in departures)
            if old_runs.get(name) != new_runs.get(name)
        ],
        tasks=[
            TaskChange(task=name, before=old_teu.get(name, 0), after=new_teu.get(name, 0))
            for name in sorted(old_teu | new_teu)
            if old_teu.get(name) != new_teu.get(name)
        ],
        warnings=warnings,
    )


def _runs(future: Future) -> dict[str, Run]:
    iso, trains = future.state.site.iso, future.state.trains
    return {
        move.resource: Run(yard=move.source, departs=iso(move.start), teu=trains[move.resource].teu)
        for move in future.moves
        if move.action == "depart"
    }


def _delivered(state: State, now: Instant) -> dict[str, int]:
    teu: dict[str, int] = {}
    for box in state.boxes.values():
        if is_delivered(state, box) and now <= box.ready:
            teu[box.task] = teu.get(box.task, 0) + box.teu
    return teu


def _figures(future: Future, now: Instant) -> Figures:
    state = future.state
    in_port = (box for box in state.boxes.values() if box.stage is not Stage.GONE or box.ready >= now)
    wanted = [box for box in in_port if not (task := state.task_of(box)).cancelled and task.due >= now]
    end = now + state.site.planning.horizon_seconds
    present, last = tally_at(state, now), tally_at(state, end)
    return Figures(
        waiting_teu=sum(box.teu for box in wanted),
        delivered_teu=sum(_delivered(state, now).values()),
        missed_teu=last.missed_teu - present.missed_teu,
        late_teu=sent_between(state, now, end).late_teu,
        stranded_teu=sum(box.teu for box in wanted if _is_stranded_by(state, box, end)),
        left_aboard_teu=last.left_aboard_teu - present.left_aboard_teu,
        trains=len(_runs(future)),
        moves=len(future.moves),
        revoked_moves=future.revoked,
        gap=round(future.gap, 6),
    )


def _is_stranded_by(state: State, box: Box, end: Instant) -> bool:
    if box.stage is Stage.GONE:
        return not is_delivered(state, box) and not state.site.planning.send_late
    return is_stranded(state, box, end)
