"""A run's site and demand as files, with which `verify` and `simulate` can go over it again."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from adapters.io.safe_csv import csv_bytes
from models.demand import Task
from models.load import KG_A_TONNE
from models.port.site import Site
from models.times import EPOCH

_COLUMNS = ("task", "origin", "destination", "boxes", "size", "release", "due", "announced", "priority", "train")
_LIMITING = ("weight", "needs")


def demand_csv(tasks: Sequence[Task], site: Site) -> bytes:
    rows = (
        (
            *(task.id, task.origin, task.destination, task.boxes, task.size),
            *(None if at == EPOCH else site.iso(at) for at in (task.release, task.due, task.announced)),
            *(task.priority, task.train, task.kg and task.kg / KG_A_TONNE, " ".join(task.needs)),
        )
        for task in tasks
    )
    return csv_bytes((*_COLUMNS, *_LIMITING), rows)


def site_toml(site: Site) -> bytes:
    """Gurobi's parameters are left out: they may hold a password, and a study's folder is passed around."""
    tables = site.model_dump(mode="json", exclude_unset=True, exclude_none=True, exclude={"planning": {"gurobi"}})
    return "\n".join(_lines(tables)).encode()


def _lines(tables: dict[str, Any]) -> Iterator[str]:
    yield from (_pair(key, value) for key, value in tables.items() if not isinstance(value, dict))
    for name, table in tables.items():
        if isinstance(table, dict):
            yield f"\n[{name}]"
            yield from (_pair(key, value) for key, value in table.items())
    yield ""


def _pair(key: str, value: object) -> str:
    return f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pair(key, item) for key, item in value.items())} }}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "".join(["[\n", *(f"  {_value(item)},\n" for item in value), "]"])
    # JSON's numbers, strings and lists are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
