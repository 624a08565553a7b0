"""Ids that come more than once in a file, in one spelling or several."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import merge

from adapters.problems import Problem, quoted
from adapters.reading import Entry, Reading, Revision
from models.demand import Task
from models.events import Event
from models.ids import container_number, likeness

Said = Task | Event | Revision


def respell_containers(reading: Reading) -> None:
    """A container number keeps the spelling that came first."""
    first: dict[str, str] = {}
    other: dict[str, str] = {}
    for _, said in _in_order(reading):
        if (number := container_number(said.id)) and first.setdefault(number, said.id) != said.id:
            other[said.id] = first[number]
    if other:
        reading.entries = [Entry(row, replace(news, id=other.get(news.id, news.id))) for row, news in reading.entries]
        reading.revisions = [replace(said, id=other.get(said.id, said.id)) for said in reading.revisions]
        reading.messages = [
            replace(message, lists=tuple(other.get(name, name) for name in message.lists))
            for message in reading.messages
        ]


def repeated_ids(reading: Reading, heading: str, is_demand: bool) -> Iterator[Problem]:
    """An id that comes twice is as likely two lines of one order as a revision, unless its message says which."""
    meant = {row for m in reading.messages if m.function != "new" for row in range(m.first_row, m.last_row + 1)}
    standing: dict[str, tuple[int | None, Said]] = {}
    alike: dict[str, str] = {}
    for row, said in _in_order(reading):
        message = None
        if said.id in standing:
            earlier_row, earlier = standing[said.id]
            # Crews and gates repeat their reports, and a terminal revises its own.
            if row not in meant and (is_demand or not (reading.is_broadcast or said == earlier)):
                message = f"{quoted(said.id)} is also on row {earlier_row}; {_outcome(said, earlier)}"
        elif is_demand and (first := alike.setdefault(likeness(said.id), said.id)) != said.id:
            cause = f"{quoted(said.id)} is taken as another task than {quoted(first)} on row {standing[first][0]}"
            message = f"{cause}: if they are one, spell them alike"
        if said.id not in standing or said.announced >= standing[said.id][1].announced:
            standing[said.id] = row, said
        if message:
            yield Problem("warning", reading.file, row, heading, message)


def _outcome(said: Said, earlier: Said) -> str:
    if said.announced < earlier.announced:
        return "that row is announced later, and overrules this one"
    if isinstance(said, Revision):
        return "this row changes it further"
    return "this row withdraws it" if said.cancelled else "this row replaces that one"


def _in_order(reading: Reading) -> Iterator[tuple[int | None, Said]]:
    if not reading.revisions:
        return iter(reading.entries)
    revisions = ((revision.row, revision) for revision in reading.revisions)
    return merge(reading.entries, revisions, key=lambda item: item[0] or 0)
