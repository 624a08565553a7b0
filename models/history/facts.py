"""News as the dispatcher took it in: a demand row, an event or a changed site."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from models.demand import Task
from models.events import Event
from models.history.events import apply_event
from models.history.sites import apply_site
from models.history.tasks import apply_task, is_new_visit
from models.port.site import Site
from models.state.state import State
from models.times import Instant

Row = Task | Event
News = Row | Site


class Fact(NamedTuple):
    """News, and when the dispatcher took it in. It binds the moves that start from then on."""

    known: Instant
    news: News


def apply_fact(state: State, fact: Fact) -> list[str]:
    """Change the state by one fact, and return what its sender would not expect of that."""
    if isinstance(fact.news, Task):
        return apply_task(state, fact.news, fact.known)
    if isinstance(fact.news, Event):
        return apply_event(state, fact.news, fact.known)
    apply_site(state, fact.news, fact.known)
    return []


def overridden(news: Sequence[News]) -> list[bool]:
    """For rows that are taken in together, whether a later one replaces each.

    A row that cancels, or cannot start a visit, replaces none: it needs the one before it.
    """
    last = {
        row.id: index
        for index, row in enumerate(news)
        if isinstance(row, Task) and row.starts_visit and not row.cancelled
    }
    return [isinstance(row, Task) and index < last.get(row.id, 0) for index, row in enumerate(news)]


def in_force(state: State, row: Row) -> Row | None:
    """What the state holds for the row's id."""
    if isinstance(row, Event):
        return state.events.get(row.id)
    return state.visits[row.id].task if row.id in state.visits else None


def says_the_same(row: Row, known: Row | None) -> bool:
    """Whether the row differs from what is known of its id in its `announced` alone."""
    if known is None:
        return isinstance(row, Event) and row.cancelled
    if row.cancelled or known.cancelled:
        return row.cancelled == known.cancelled
    if isinstance(row, Task) and isinstance(known, Task):
        row, known = row.following(known), known.following(known)
    return known == replace(row, announced=known.announced)


def is_repeat(state: State, fact: Fact) -> bool:
    row = fact.news
    if isinstance(row, Site) or not says_the_same(row, in_force(state, row)):
        return False
    return isinstance(row, Event) or row.cancelled or not is_new_visit(state, state.visits[row.id], row, fact.known)
