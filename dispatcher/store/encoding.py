"""The JSON inside `state.db`. Fields are stored by name: one that is added needs a default, and none is renamed."""

import json
from collections.abc import Hashable
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar, cast

from pydantic import TypeAdapter
from pydantic_core import to_json

from models.calendar import Span
from models.demand import Task
from models.events import Event
from models.history.facts import News
from models.moves import Move
from models.port.site import Site
from models.state.state import Box, EarlierSite, State, Totals, Train, VehicleState, Visit
from models.times import Instant

T = TypeVar("T")
Kind = Literal["task", "event", "site"]

MOVE_COLUMNS = (
    "kind, action, resource, vehicle, source, target, starts, ends, boxes, id, step,"
    " revokes, reason, cause, expected, edition, retimes, ordered, progress"
)
PUBLISHED_COLUMNS = (
    "kind, action, resource, vehicle, source, target, coalesce(first_starts, starts), coalesce(first_ends, ends),"
    " coalesce(first_boxes, boxes), id, step, revokes, reason, cause, expected, edition, retimes, NULL, NULL"
)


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
    postponed: dict[str, Instant]
    edition: int
    earlier_sites: dict[int, EarlierSite]
    retired: dict[str, VehicleState]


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


_NEWS: dict[Kind, type[News]] = {"task": Task, "event": Event, "site": Site}


_KINDS = {of: kind for kind, of in _NEWS.items()}


def kind_named(of: type[News]) -> Kind:
    return _KINDS[of]


def kind_of(news: News) -> Kind:
    return _KINDS[type(news)]


def decode_news(kind: Kind, text: str) -> News:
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
            postponed=state.postponed,
            edition=state.edition,
            earlier_sites=state.earlier_sites,
            retired=state.retired,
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
        postponed=saved.postponed,
        edition=saved.edition,
        earlier_sites=saved.earlier_sites,
        retired=saved.retired,
    )


def move_row(move: Move) -> tuple[object, ...]:
    return (*move[:8], json.dumps(move.boxes), *move[9:])


def move_from_row(row: Any) -> Move:
    return Move._make((*row[:8], tuple(json.loads(row[8])), *row[9:]))
