"""Pydantic's errors, in the words of the person who wrote the file."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from adapters.io.toml_lines import KeyPath
from adapters.problems import nearest, quoted

_PLAIN = {
    "missing": "this key is missing",
    "tuple_type": "should be a list",
    "dict_type": "should be a table",
    "model_type": "should be a table",
    "string_type": "should be text, in quotes",
    "float_type": "should be a number, without quotes",
    "int_type": "should be a whole number, without quotes",
    "too_short": "should not be empty",
}


def faults(error: ValidationError, model: type[BaseModel], *, show_values: bool) -> Iterator[tuple[KeyPath, str]]:
    """Each fault's key and cause. Keep `show_values` off where a value could be a secret."""
    details = error.errors()
    for detail in details:
        path, kind, value = detail["loc"], detail["type"], detail["input"]
        if kind == "too_short" and value:
            continue  # Its items were refused, and each has its own fault.
        if kind == "extra_forbidden":
            yield path, f"unknown key{nearest(str(path[-1]), _keys_at(model, path[:-1]))}"
        elif kind == "value_error":
            yield from ((path, line) for line in detail["msg"].removeprefix("Value error, ").splitlines())
        else:
            cause = _PLAIN.get(kind) or detail["msg"].removeprefix("Input ")
            if kind == "string_pattern_mismatch" and path[-1] in ("departs", "anchor_utc"):
                cause = 'should be a time of day, such as "06:30"'
            if show_values and not isinstance(value, dict | list):
                cause += f", not {quoted(value) if isinstance(value, str) else str(value)[:60]}"
            yield path, cause


def key_name(path: KeyPath) -> str | None:
    """`terminals[2].kind`, with entries counted from 1."""
    return "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".") or None


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    for key in path:
        if key in model.model_fields:
            model = _model_in(model.model_fields[str(key)].annotation) or model
    return list(model.model_fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
