"""JSON Schemas of the files that users write and read."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, RootModel

from adapters import limits
from adapters.move_files import MoveRecord
from models.events import EventKind
from models.port.site import Site

Id = Annotated[str, Field(min_length=1, max_length=limits.ID_CHARACTERS)]
Time = Annotated[str, Field(pattern=r"^\d{4}-\d\d-\d\d", description="ISO 8601; site time unless it has an offset.")]
Announced = Annotated[Time | None, Field(description="No step before this knows of the row. By default, its arrival.")]
Words = list[str] | Annotated[str, Field(description="Parted by spaces.")]


class DemandRow(BaseModel):
    """A task, or a revision of one, in the clean form. The readers take many looser forms too."""

    task: Id
    origin: str = Field(description="A terminal, or a dated arrival such as A04@2027-03-15.")
    destination: str = Field(description="Where a slot of the timetable goes, or another terminal.")
    boxes: int = Field(1, ge=1, le=limits.BOXES_A_ROW)
    size: Literal[20, 40, 45]
    release: Time | None = Field(description="Null only for boxes aboard an arrival.")
    due: Time
    announced: Announced = None
    priority: float = Field(1, ge=1, le=100, description="The weight of one TEU.")
    train: str | None = Field(None, description="A slot or train that the boxes must leave on.")
    weight: float | None = Field(None, gt=0, description="One box's gross tonnes.")
    needs: Words | None = Field(None, description="What a vehicle or train must have among its skills.")


class CancellingRow(BaseModel):
    """Withdraws the boxes of a task that have not left the port."""

    task: Id
    status: Literal["cancelled"]
    announced: Announced = None


class EventRow(BaseModel):
    """Something that did not go to plan. A row with a known id revises that event."""

    id: Id
    event: EventKind
    target: Id
    start: Time | None = None
    end: Time | None = None
    announced: Announced = None
    vehicle: str | None = Field(None, description="The truck of an assign.")
    terminal: str | None = Field(None, description="Where a box was loaded or unloaded.")
    boxes: Words | None = Field(None, description="What really left, in the move_done of a departure.")
    at_gate: bool | None = Field(None, description="The end of a report on a box is the gate's time, not the lift's.")


class WithdrawingRow(BaseModel):
    """Takes an event back."""

    id: Id
    status: Literal["cancelled"]
    announced: Announced = None


class Demand(RootModel[list[CancellingRow | DemandRow]]):
    """A demand file, as JSON."""


class Events(RootModel[list[WithdrawingRow | EventRow]]):
    """An event file, as JSON."""


MODELS: dict[str, type[BaseModel]] = {"site": Site, "demand": Demand, "events": Events, "move": MoveRecord}


def json_schema(name: str) -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | MODELS[name].model_json_schema()
