"""`schema`: print the JSON Schema of a file."""

import json
from typing import Annotated, Literal

import typer


def schema(name: Annotated[Literal["site", "demand", "events", "move"], typer.Argument(help="Which file.")]) -> None:
    """Print the JSON Schema of the site file, demand, events or a move."""
    from adapters.schemas import json_schema

    print(json.dumps(json_schema(name), indent=2))
