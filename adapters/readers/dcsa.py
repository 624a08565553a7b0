"""DCSA Track & Trace 2.2 and 3.0. An actual equipment event is a report on a box, or a customs hold or its end."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from adapters import limits
from adapters.document import Document, Table
from adapters.problems import Problem, quoted, refusal
from adapters.readers.box_reports import BoxReports
from adapters.reading import Message
from models.events import Event
from models.ids import identity
from models.times import instant

_SIGN = re.compile(r'"(eventClassifierCode|eventClassification|equipmentEventTypeCode|isRetracted)"\s*:')
_EVENT_KEYS = frozenset(("eventID", "eventDateTime", "eventType", "eventClassification", "eventCreatedDateTime"))
_MOVES = {
    **dict.fromkeys(("GTOT", "LOAD", "PICK"), "box_loaded"),
    **dict.fromkeys(("GTIN", "DISC", "DROP"), "box_unloaded"),
}
_OTHER_TYPES = ("SHIPMENT", "TRANSPORT", "IOT", "REEFER")
_AT_THE_GATE = ("GTIN", "GTOT")
_BLOCKS, _RELEASE = ("CUSS", "CUSI"), "CUSR"
_MODES = {"VESSEL": "sea", "BARGE": "barge"}


class _Event(NamedTuple):
    """All that is read of one, in either version. A file may hold many, and each has much more."""

    id: str
    type: str
    classifier: str
    code: str
    container: str
    at: str
    updated: str
    facility: str
    place: str
    mode: str
    plate: str
    is_retracted: bool


class DcsaReader:
    """DCSA Track & Trace."""

    def recognises(self, document: Document) -> bool:
        return document.text[:1000].lstrip()[:1] in ("[", "{") and bool(_SIGN.search(document.text, 0, 100_000))

    def tables(self, document: Document) -> Iterator[Table]:
        reports = BoxReports(document)
        customs: dict[str, list[tuple[int, _Event]]] = {}
        for row, event in enumerate(_events(document), 1):
            if not isinstance(event, _Event):
                reports.problems.append(Problem("error", document.name, row, None, "this is not a DCSA event"))
            elif event.code in (*_BLOCKS, _RELEASE) and event.container and event.classifier in ("ACT", ""):
                customs.setdefault(identity(event.container), []).append((row, event))
            elif event.is_retracted:
                reports.withdraw(row, event.id, event.updated)
                reports.messages.append(Message(Event, row, row, "", None, (event.id,), "cancel"))
            elif cause := _add_move(reports, row, event):
                reports.problems.append(Problem("error", document.name, row, None, cause))
        for container, events in customs.items():
            _add_hold(reports, container, events)
        yield reports.table()


def _events(document: Document) -> list[Any]:
    """A list of events, an object with `events`, one event, or one a line."""
    decoder = json.JSONDecoder(object_hook=lambda found: found if _EVENT_KEYS.isdisjoint(found) else _event(found))
    text, position, events = document.text, 0, []
    try:
        while start := re.compile(r"\S").search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            value = value.get("events", value) if isinstance(value, dict) else value
            events += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        cause = f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}"
        raise refusal(document.name, cause) from None
    except (RecursionError, ValueError):
        raise refusal(document.name, "the JSON is nested too deeply, or holds a number that is far too long") from None
    if len(events) > limits.ROWS:
        raise refusal(document.name, limits.TOO_MANY_ROWS)
    return events


def _event(event: dict[str, Any]) -> _Event:
    kinds, location = _part(event, "eventClassification") or event, _part(event, "eventLocation")
    call = _part(event, "transportCall") or _part(_part(event, "transportDetails"), "transportCall")
    return _Event(
        id=_text(event, "eventID"),
        type=(_text(kinds, "eventTypeCode") or _text(kinds, "eventType")).upper(),
        classifier=_text(kinds, "eventClassifierCode").upper(),
        code=_text(kinds, "equipmentEventTypeCode").upper(),
        container=_text(_part(event, "equipmentDetails") or event, "equipmentReference"),
        at=_text(event, "eventDateTime"),
        updated=_text(event, "eventUpdatedDateTime"),
        facility=_text(_part(location, "facility") or location or call, "facilityCode"),
        place=_text(location or call, "UNLocationCode"),
        mode=_text(call, "modeOfTransport").upper(),
        plate=_text(_part(call, "truckTransport"), "licencePlate"),
        is_retracted=event.get("isRetracted") in (True, "true"),
    )


def _part(whole: dict[str, Any], key: str) -> dict[str, Any]:
    part = whole.get(key)
    return part if isinstance(part, dict) else {}


def _text(whole: dict[str, Any], key: str) -> str:
    value = whole.get(key)
    return value.strip() if isinstance(value, str) else str(value) if type(value) is int else ""


def _add_move(reports: BoxReports, row: int, event: _Event) -> str | None:
    """Returns what is wrong with the event."""
    if event.type not in ("EQUIPMENT", "", *_OTHER_TYPES):
        reports.pass_over(row, f"of type {quoted(event.type)}")
    if event.type not in ("EQUIPMENT", "") or event.classifier in ("EST", "PLN", "REQ"):
        return None
    if event.classifier != "ACT" or not event.code:
        return "an equipment event needs an eventClassifierCode (ACT, EST or PLN) and an equipmentEventTypeCode"
    if event.code not in _MOVES and event.container:
        reports.pass_over(row, f"of type {quoted(event.code)}")
        return None
    if not (event.container and event.at):
        return "an equipment event needs an equipmentReference and an eventDateTime"
    # A port's code stands for the terminal only where the event names none, and the feed has no default.
    place = event.facility or ("" if reports.has_default_terminal and not reports.knows(event.place) else event.place)
    at_gate, container = event.code in _AT_THE_GATE, identity(event.container)
    # At a gate, the transport call may be the ship that the box is booked on.
    if reports.is_ours(row, place, "" if at_gate else _MODES.get(event.mode, "")):
        name = event.id or f"{container} {event.code} {event.at}"
        where = {"terminal": place, "vehicle": event.plate, "announced": event.updated}
        reports.add(row, name, _MOVES[event.code], container, end=event.at, at_gate=at_gate, **where)
    return None


def _add_hold(reports: BoxReports, container: str, rows: list[tuple[int, _Event]]) -> None:
    """A container has one customs hold, so that a release ends it whichever event began it."""
    name, row = f"{container} customs", rows[-1][0]
    by_update = sorted((event for _, event in rows), key=lambda event: _order(event.updated))
    latest = {event.id or event.code + event.at: event for event in by_update}
    standing = sorted(
        (event for event in latest.values() if not event.is_retracted), key=lambda event: _order(event.at)
    )
    announced = max((event.updated or event.at for _, event in rows), key=_order)
    start = end = ""
    for event in standing:
        if event.code == _RELEASE:
            end = end or event.at
        elif end or not start:
            start, end = event.at, ""
    if not all(event.at for event in standing):
        reports.problems.append(Problem("error", reports.file, row, None, "a customs event needs an eventDateTime"))
    elif not standing and any(event.code in _BLOCKS for event in latest.values()):
        reports.withdraw(row, name, announced)
    else:
        # With neither a start nor an end, a release is taken back, and the box is held again.
        reports.add(row, name, "hold", container, start=start, end=end, announced=announced)
        if end and not start:
            reports.changing_rows[row] = {"start": end}
        blocks = tuple(event.id for event in standing if event.code in _BLOCKS and event.id)
        # A retraction may give no more than the id of the block. With another beside it, the hold must stay.
        reports.messages.append(Message(Event, row, row, "", None, blocks * (len(blocks) == 1), "change", (name,)))


def _order(time: str) -> float:
    with suppress(ValueError, OverflowError, OSError):
        return instant(datetime.fromisoformat(time))
    return 0
