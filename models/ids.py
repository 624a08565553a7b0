"""When two spellings are one id, and when they only look alike."""

import re

_CONTAINER = re.compile(r"[A-Z]{3}[UJZ][0-9]{7}")
_LENGTHS = range(11, 24)
"""Eleven characters, with room for a space between each two."""
_SPACING = re.compile(r"[\s\u2010-\u2015\u2212-]")
_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")


def container_number(name: str) -> str | None:
    """As ISO 6346 writes it, if the id is one in any letter case, with or without spaces and hyphens."""
    if len(name) not in _LENGTHS:
        return None
    if _CONTAINER.fullmatch(name):
        return name
    compact = _SPACING.sub("", name).upper()
    return compact if _CONTAINER.fullmatch(compact) else None


def identity(name: str) -> str:
    """The same for all spellings of one task's id."""
    return container_number(name) or name


def likeness(name: str) -> str:
    """The same for ids that differ only by letter case, spaces, hyphens or leading zeros."""
    return container_number(name) or _SPACING.sub("", _LEADING_ZEROS.sub("", name)).upper()
