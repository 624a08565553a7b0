"""Which stored rows are news. A feed may send its whole list every minute, and repeats must not pile up in a replay."""

from collections.abc import Sequence
from typing import NamedTuple

from dispatcher.store import Store
from dispatcher.store.encoding import kind_of
from dispatcher.store.feeds import Waiting
from models.demand import Task
from models.events import Event
from models.history.facts import Fact, is_repeat, overridden
from models.history.ledger import Ledger
from models.history.reports import overtaken_reports
from models.port.site import Site
from models.times import Instant

_IF_NOT = "if it has not, report its departure as move_failed in the same file"


class Sifted(NamedTuple):
    taken: list[Waiting]
    void: list[Waiting]
    notes: list[tuple[Waiting, str]]
    """Why a row is void, where its sender would not expect that."""


def drop_repeats(rows: Sequence[Waiting], store: Store, ledger: Ledger, now: Instant) -> Sifted:
    """`rows` are in the order in which they override each other."""
    news = _news_among(rows, store, ledger)
    overtaken = overtaken_reports(ledger.base, ledger.facts, ledger.moves, [Fact(now, row.news) for row in news])
    notes = [
        (row, f"{overtaken[row.news].resource} has left since, so the time is taken as made up; {_IF_NOT}")
        for row in news
        if isinstance(row.news, Event) and row.news in overtaken
    ]
    taken = {row.number for row in news} - {row.number for row, _ in notes}
    return Sifted([row for row in rows if row.number in taken], [row for row in rows if row.number not in taken], notes)


def _news_among(rows: Sequence[Waiting], store: Store, ledger: Ledger) -> list[Waiting]:
    """Less each row that says what is known, or that another overrides."""
    state = ledger.waking(store.archive.named(row.news.id for row in rows if isinstance(row.news, Task))).state
    changed: set[tuple[str, str]] = set()
    found = []
    for row, is_overridden in zip(rows, overridden([row.news for row in rows]), strict=True):
        assert not isinstance(row.news, Site)
        key = kind_of(row.news), row.news.id
        if is_overridden or (key not in changed and is_repeat(state, row.news)):
            continue
        # The state has not seen the repeats, so only the store knows how lately a task or event was confirmed.
        if not store.feeds.has_later_row(row.news):
            changed.add(key)
            found.append(row)
    return found
