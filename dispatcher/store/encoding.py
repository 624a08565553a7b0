"""The JSON inside `state.db`. It is part of the format: a field added to these types needs a default."""

import json
from collections.abc import Hashable
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

from pydantic import TypeAdapter

from models.demand import Task
from models.events import Event
from models.history.facts import News
from models.moves import Move
from models.port.site import Site
from models.state.disruptions import Span
from models.state.state import Box, State, Totals, Train, VehicleState, Visit

T = TypeVar("T")

MOVE_COLUMNS = "kind, action, resource, vehicle, source, target, starts, ends, boxes, id, step, revokes"


class _Snapshot(NamedTuple):
    site: str
    visits: list[Visit]
    boxes: list[Box]
    vehicles: dict[str, VehicleState]
    trains: dict[str, Train]
    lifts: dict[str, list[Span]]
    events: list[Event]
    totals: Totals


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def encode(value: object) -> str:
    return _adapter(cast(Hashable, type(value))).dump_json(value, exclude_unset=isinstance(value, Site)).decode()


def decode(kind: type[T], text: str) -> T:
    value: T = _adapter(cast(Hashable, kind)).validate_json(text)
    return value


_NEWS: dict[str, type[News]] = {"task": Task, "event": Event, "site": Site}


def kind_of(news: News) -> str:
    return next(name for name, kind in _NEWS.items() if isinstance(news, kind))


def decode_news(kind: str, text: str) -> News:
    return decode(_NEWS[kind], text)


def encode_state(state: State) -> str:
    visits, boxes, events = list(state.visits.values()), list(state.boxes.values()), list(state.events.values())
    return encode(
        _Snapshot(encode(state.site), visits, boxes, state.vehicles, state.trains, state.lifts, events, state.totals)
    )


def decode_state(text: str) -> State:
    saved = decode(_Snapshot, text)
    return State(
        site=decode(Site, saved.site),
        visits={visit.task.id: visit for visit in saved.visits},
        boxes={box.id: box for box in saved.boxes},
        vehicles=saved.vehicles,
        trains=saved.trains,
        lifts=saved.lifts,
        events={event.id: event for event in saved.events},
        totals=saved.totals,
    )


def move_row(move: Move) -> tuple[object, ...]:
    return (*move[:8], json.dumps(move.boxes), *move[9:])


def move_from_row(row: Any) -> Move:
    return Move._make((*row[:8], tuple(json.loads(row[8])), *row[9:]))


def move_from_json(fields: list[Any]) -> Move:
    return Move._make((*fields[:8], tuple(fields[8]), *fields[9:]))
