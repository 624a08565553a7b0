"""JSON and JSON Lines."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from adapters import limits
from adapters.document import Document, Table, table_of_records
from adapters.problems import InputRefused, Problem, quoted, refusal
from adapters.rows.cells import NOT_TEXT
from adapters.rows.columns import plain

_START = re.compile(r'\s*(\{\s*["}]|\[\s*([{\[\]]|$))')
_LISTS = ("tasks", "events")
_ABOUT = re.compile(
    r"problems|schema|format|version|count|total|source|sender|sent|(generated|exported|created)(at|by|on)?"
)
"""The keys beside a list that say nothing about its rows."""


class _Doubled(dict[str, Any]):
    """An object that gives `key` twice. A parser would keep the last value, and say nothing."""

    key: str


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    doubled = _Doubled(found)
    doubled.key = next((key for key, value in pairs if found[key] != value), "")
    return doubled if doubled.key else found


# Numbers stay as they were written, since an id may be one.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object)


class JsonReader:
    """JSON and JSON Lines."""

    def recognises(self, document: Document) -> bool:
        is_named_so = document.suffix in (".json", ".jsonl", ".ndjson") or "json" in (document.content_type or "")
        return bool(_START.match(document.text)) or (is_named_so and "{" in document.text[:1000])

    def tables(self, document: Document) -> Iterator[Table]:
        problems: list[Problem] = []
        try:
            for name, values in _lists(document, problems):
                table = table_of_records(document, _records(document.name, values, problems))
                yield Table(table.rows, problems, name)
        except RecursionError:
            raise refusal(document.name, f"the JSON is nested more than {limits.JSON_DEPTH} deep") from None


def _lists(document: Document, problems: list[Problem]) -> list[tuple[str | None, Iterable[tuple[int, Any]]]]:
    """The file's lists of rows, with their keys. A row's number is its place in the list, or its line."""
    try:
        whole = _DECODER.decode(document.text)
    except json.JSONDecodeError as error:
        lines = document.text.split("\n")
        if not _is_json_lines(lines):
            cause = f"not valid JSON at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}"
            raise InputRefused([Problem("error", document.name, None, None, cause)]) from None
        return [(None, _lines(document.name, lines, problems))]
    if isinstance(whole, list):
        return [(None, enumerate(whole, 1))]
    keys = [key for key in whole if plain(key) in _LISTS] if isinstance(whole, dict) else []
    if not keys:
        if not isinstance(whole, dict) or not any(isinstance(value, str) for value in whole.values()):
            raise refusal(document.name, 'the JSON should be a list of rows, or an object with "tasks" or "events"')
        return [(None, [(1, whole)])]
    if isinstance(whole, _Doubled):
        raise refusal(document.name, f"the key {quoted(whole.key)} comes twice")
    if wrong := [key for key in keys if not isinstance(whole[key], list)]:
        raise refusal(document.name, f"{quoted(wrong[0])} should be a list of rows")
    if others := [quoted(key) for key in whole if key not in keys and whole[key] and not _ABOUT.fullmatch(plain(key))]:
        problems.append(
            Problem("warning", document.name, None, None, f"these keys are not read: {', '.join(others[:20])}")
        )
    return [(key, enumerate(whole[key], 1)) for key in keys]


def _is_json_lines(lines: list[str]) -> bool:
    """Not a list that was cut short, whose last line may well be a whole object."""
    first, second, *_ = [*(line.strip() for line in lines[:100] if line.strip()), "", ""]
    return (first.startswith("{") and first.endswith("}")) or ("[" not in first and second.startswith("{"))


def _lines(file: str, lines: list[str], problems: list[Problem]) -> Iterator[tuple[int, Any]]:
    for number, line in enumerate(lines, 1):
        try:
            if line.strip():
                yield number, _DECODER.decode(line)
        except json.JSONDecodeError as error:
            cause = f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}"
            problems.append(Problem("error", file, number, None, cause))
        if len(problems) > limits.ROWS:
            raise refusal(file, limits.TOO_MANY_ROWS)


def _records(
    file: str, values: Iterable[tuple[int, Any]], problems: list[Problem]
) -> Iterator[tuple[int, dict[str, str]]]:
    spelling: dict[str, str] = {}
    first_spelling: dict[str, str] = {}
    as_first_spelled: set[str] = set()
    for number, value in values:
        if len(problems) > limits.ROWS:
            raise refusal(file, limits.TOO_MANY_ROWS)
        if not isinstance(value, dict):
            problems.append(
                Problem("error", file, number, None, "a row should be an object, with a key for each column")
            )
            continue
        if type(value) is dict and value.keys() <= as_first_spelled and set(map(type, value.values())) == {str}:
            yield number, value
            continue
        # "Task" in one row and "task" in the next are one column.
        for key in value.keys() - spelling.keys():
            spelling[key] = first_spelling.setdefault(key.strip().casefold(), key.encode("utf-8", "replace").decode())
            as_first_spelled.add(spelling[key])
        record = {spelling[key]: cell if isinstance(cell, str) else _as_text(cell) for key, cell in value.items()}
        if isinstance(value, _Doubled) or len(record) < len(value):
            key = f"the key {quoted(value.key)}" if isinstance(value, _Doubled) else "a key"
            problems.append(Problem("error", file, number, None, f"{key} comes twice in this row"))
        else:
            yield number, record


def _as_text(value: Any) -> str:
    """A list, object or boolean is harmless in a column that is not read. Few others take a list."""
    _limit_depth(value, limits.JSON_DEPTH)
    return "" if value is None else json.dumps(value) + NOT_TEXT


def _limit_depth(value: Any, room: int) -> None:
    """Raises what the parser does at its own, higher limit."""
    if isinstance(value, dict | list):
        if not room:
            raise RecursionError
        for inner in value.values() if isinstance(value, dict) else value:
            _limit_depth(inner, room - 1)
