"""Moves as they are published: one JSON object each, one a line."""

import json
from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from adapters import limits
from adapters.io.files import cannot_read
from adapters.io.text import decode
from adapters.io.validation import faults, key_name
from adapters.problems import InputRefused, Problem, refusal
from models.moves import Action, Kind, Move, Reason
from models.port.site import Site
from models.times import instant, iso

# The moves of a step share few distinct times.
_iso = lru_cache(maxsize=8192)(iso)


def _in_range(moment: datetime) -> datetime:
    if not 1970 <= moment.year < limits.YEARS.stop:
        raise ValueError(f"the year {moment.year} is out of range")
    return moment


Time = Annotated[datetime, AfterValidator(_in_range)]


class MoveRecord(BaseModel):
    """One line of a moves file. Other keys may be added, and a consumer should ignore those it does not know."""

    model_config = ConfigDict(frozen=True, strict=True, title="Move")

    id: str = Field(min_length=1, description="Unique for ever.")
    step: Time = Field(description="The start of the period that the committing step planned.")
    kind: Kind
    action: Action
    resource: str = Field(description="The crane, stack, truck, shuttle or train that does the work.")
    vehicle: str | None = Field(None, description="What a crane loads or unloads.")
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    start: Time
    end: Time
    boxes: tuple[str, ...]
    revokes: str | None = Field(None, description="Only on a revocation: the id of the move that it withdraws.")
    retimes: str | None = Field(None, description="Only on a retime: the id of the move that gets these times.")
    reason: str | None = Field(None, description=f"Why it is revoked or retimed: {', '.join(get_args(Reason))}.")
    cause: str | None = Field(None, description="The id of the event or task behind a revocation, if there is one.")
    expected: Time | None = Field(None, description="The time of a departure that is revoked only to be issued again.")

    @model_validator(mode="after")
    def _names_what_it_revokes(self) -> Self:
        if (self.action == "revoke") != bool(self.revokes):
            raise ValueError('the action "revoke" and the key "revokes" go together')
        if (self.action == "retime") != bool(self.retimes):
            raise ValueError('the action "retime" and the key "retimes" go together')
        return self

    def as_move(self, zone: tzinfo) -> Move:
        times: dict[str, Any] = {key: instant(getattr(self, key), zone) for key in ("step", "start", "end")}
        times["expected"] = self.expected and instant(self.expected, zone)
        return Move(**vars(self) | times)


def move_record(move: Move, zone: tzinfo) -> dict[str, Any]:
    record = {
        "id": move.id,
        "step": _iso(move.step, zone),
        "kind": move.kind,
        "action": move.action,
        "resource": move.resource,
        "vehicle": move.vehicle,
        "from": move.source,
        "to": move.target,
        "start": _iso(move.start, zone),
        "end": _iso(move.end, zone),
        "boxes": list(move.boxes),
    }
    if move.revokes is not None:
        record |= {"revokes": move.revokes, "reason": move.reason, "cause": move.cause}
    if move.retimes is not None:
        record |= {"retimes": move.retimes, "reason": move.reason, "cause": move.cause}
    return record if move.expected is None else record | {"expected": _iso(move.expected, zone)}


def json_lines(records: Iterable[dict[str, Any]]) -> bytes:
    return "".join(f"{json.dumps(record)}\n" for record in records).encode()


def read_moves(paths: list[Path], site: Site) -> list[Move]:
    """Anyone's moves, in file order. A folder stands for its *.jsonl, by name. A time with no offset is site time."""
    moves: list[Move] = []
    problems: list[Problem] = []
    for path in paths:
        for file in sorted(path.glob("[!.]*.jsonl")) if path.is_dir() else [path]:
            try:
                moves += _moves_in(file, site.zone, problems)
            except InputRefused as refused:
                problems += refused.problems
    if problems:
        raise InputRefused(problems)
    return moves


def _moves_in(file: Path, zone: tzinfo, problems: list[Problem]) -> Iterator[Move]:
    try:
        text = decode(file.read_bytes(), str(file)).text
    except OSError as error:
        raise refusal(file, cannot_read(error)) from None
    for row, line in enumerate(text.split("\n"), 1):
        try:
            if line.strip():
                yield MoveRecord.model_validate_json(line).as_move(zone)
        except ValidationError as error:
            found = faults(error, MoveRecord, show_values=True)
            problems += (Problem("error", str(file), row, key_name(path), cause) for path, cause in found)
