"""Putting what is stored into a changed site's names. Published moves stay as they were sent."""

from dispatcher.store.encoding import decode_news, encode
from dispatcher.store.store import Store
from models.history.renaming import Renaming

_ROWS_AT_ONCE = 5000


def rename(store: Store, renaming: Renaming, edition: int) -> None:
    """`edition` is the first that has the new names. Call it in the transaction that stores that site."""
    for name in ("origin", "base"):
        since, state = store.snapshot(name)
        store.save_snapshot(name, since, renaming.state(state))
    store.archive.rewrite(renaming.archived)
    store.batches.add_renaming(edition, renaming)
    query = (
        "SELECT id, kind, body FROM facts WHERE id > ? AND (turn IS NOT NULL OR known IS NULL OR kind = 'event')"
        " ORDER BY id LIMIT ?"
    )
    last = 0
    while rows := store.database.rows(query, last, _ROWS_AT_ONCE):
        bodies = [(encode(renaming.news(decode_news(kind, body))), number) for number, kind, body in rows]
        store.database.run_many("UPDATE facts SET body = ? WHERE id = ?", bodies)
        last = rows[-1][0]
