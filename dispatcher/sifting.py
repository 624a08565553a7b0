"""Which stored rows are news. A feed may send its whole list every minute, and repeats must not pile up in a replay."""

from collections.abc import Sequence

from dispatcher.store import Store
from dispatcher.store.encoding import kind_of
from dispatcher.store.feeds import Waiting
from models.demand import Task
from models.ledger import Ledger
from models.news import is_repeat, overridden
from models.site import Site

# The state has not seen the repeats, so only the store knows how lately a task or event was confirmed.
_ANNOUNCED_LATER = (
    "SELECT 1 FROM facts INDEXED BY facts_by_name"
    " WHERE kind = ? AND name = ? AND announced > ? AND known IS NOT NULL LIMIT 1"
)


def news_among(rows: Sequence[Waiting], store: Store, ledger: Ledger) -> list[Waiting]:
    """Less each row that says what is known, or that another overrides. `rows` are in the order of overriding."""
    state = ledger.waking(store.dormant(row.news.id for row in rows if isinstance(row.news, Task))).state
    changed: set[tuple[str, str]] = set()
    found = []
    for row, is_overridden in zip(rows, overridden([row.news for row in rows]), strict=True):
        assert not isinstance(row.news, Site)
        key = kind_of(row.news), row.news.id
        if is_overridden or (key not in changed and is_repeat(state, row.news)):
            continue
        if not store.database.value(_ANNOUNCED_LATER, *key, row.news.announced):
            changed.add(key)
            found.append(row)
    return found
