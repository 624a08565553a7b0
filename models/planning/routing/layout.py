"""How compiled code finds the tables: one list of words, each a number, or a column's address and length."""

from array import array
from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from typing import Any, get_type_hints

from models.planning.routing.tables import Column, Tables


@cache
def members(table: Any) -> dict[str, tuple[int, Any]]:
    """For each field of a table, its first word and its type."""
    found, word, hints = {}, 0, get_type_hints(table)
    for member in fields(table):
        found[member.name] = word, hints[member.name]
        word += _words_in(hints[member.name])
    return found


def _words_in(kind: Any) -> int:
    if kind in (int, array):
        return 1 if kind is int else 2
    return sum(_words_in(inner) for _, inner in members(kind).values())


def words_of(tables: Tables) -> Column:
    """Valid for as long as no column is replaced or resized."""

    def words(table: Any) -> Iterator[int]:
        for name in members(table.__class__):
            value = getattr(table, name)
            if isinstance(value, int):
                yield value
            elif isinstance(value, array):
                yield from value.buffer_info()
            else:
                yield from words(value)

    return array("q", words(tables))
