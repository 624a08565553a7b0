"""The JSON inside `state.db`. Fields are stored by name: one that is added needs a default, and none is renamed."""

import json
from collections.abc import Hashable
from functools import cache
from typing import Any, NamedTuple, TypeVar, cast

from pydantic import TypeAdapter
from pydantic_core import to_json

from models.calendar import Span
from models.demand import Task
from models.events import Event
from models.history.facts import News
from models.moves import Move
from models.port.site import Site
from models.state.state import Box, State, Totals, Train, VehicleState, Visit

T = TypeVar("T")

MOVE_COLUMNS = "kind, action, resource, vehicle, source, target, starts, ends, boxes, id, step, revokes"


class _Snapshot(NamedTuple):
    site: Site
    visits: list[Visit]
    boxes: list[Box]
    vehicles: dict[str, VehicleState]
    trains: dict[str, Train]
    lifts: dict[str, list[Span]]
    handlings: dict[str, list[Span]]
    events: list[Event]
    totals: Totals


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def encode(value: object) -> str:
    if isinstance(value, tuple | list):
        return to_json(_by_name(value)).decode()
    return _adapter(cast(Hashable, type(value))).dump_json(value, exclude_unset=isinstance(value, Site)).decode()


def _by_name(value: Any) -> Any:
    """Pydantic would write a named tuple as a list, whose meaning a new field could shift."""
    if isinstance(value, Site):
        return value.model_dump(mode="json", exclude_unset=True)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: item if isinstance(item, str | int) else _by_name(item) for key, item in value.items()}
    return [_by_name(item) for item in value] if isinstance(value, tuple | list) else value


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
        _Snapshot(
            site=state.site,
            visits=visits,
            boxes=boxes,
            vehicles=state.vehicles,
            trains=state.trains,
            lifts=state.lifts,
            handlings=state.handlings,
            events=events,
            totals=state.totals,
        )
    )


def decode_state(text: str) -> State:
    saved = decode(_Snapshot, text)
    return State(
        site=saved.site,
        visits={visit.task.id: visit for visit in saved.visits},
        boxes={box.id: box for box in saved.boxes},
        vehicles=saved.vehicles,
        trains=saved.trains,
        lifts=saved.lifts,
        handlings=saved.handlings,
        events={event.id: event for event in saved.events},
        totals=saved.totals,
    )


def move_row(move: Move) -> tuple[object, ...]:
    return (*move[:8], json.dumps(move.boxes), *move[9:])


def move_from_row(row: Any) -> Move:
    return Move._make((*row[:8], tuple(json.loads(row[8])), *row[9:]))
