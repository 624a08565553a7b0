"""Forgetting old rows. The `origin` snapshot moves forward over them, so what is left can still be verified."""

import json

from dispatcher.store.store import Store
from models.history.ledger import Ledger, woken
from models.ids import identity
from models.state.state import State
from models.times import DAY, Instant

_MOST_AT_ONCE = 7 * DAY


def forget_before(store: Store, ledger: Ledger, moment: Instant, sent_up_to: int) -> Instant | None:
    """Returns where the history now begins, if that has changed. No batch after `sent_up_to` is touched."""
    database = store.database
    first_batch = database.value("SELECT min(committed) FROM batches")
    since = database.value("SELECT since FROM snapshots WHERE name = 'origin'")
    if first_batch is None:
        return None
    begins = max(since, first_batch)
    cut = min(moment, ledger.since, begins + _MOST_AT_ONCE)
    if cut < begins + DAY:
        return None
    origin, forgotten = _origin_at(cut, store, ledger)
    with database.transaction():
        store.save_snapshot("origin", cut, origin)
        database.run("DELETE FROM dormant WHERE task IN (SELECT value FROM json_each(?))", json.dumps(forgotten))
        database.run("DELETE FROM facts WHERE known < ?", cut)
        database.run(
            "DELETE FROM files WHERE arrived < ? AND id NOT IN (SELECT file FROM facts WHERE file IS NOT NULL)"
            " AND id NOT IN (SELECT max(id) FROM files GROUP BY source, taken > 0 OR rejected = 0)",
            cut,
        )
        database.run("DELETE FROM transmissions WHERE arrived < ?", cut)
        live = json.dumps([*map(identity, ledger.state.visits), *ledger.state.events])
        database.run(
            "DELETE FROM listings WHERE arrived < ? AND name NOT IN (SELECT value FROM json_each(?))", cut, live
        )
        _forget_batches(store, cut, sent_up_to)
    return cut


def _origin_at(cut: Instant, store: Store, ledger: Ledger) -> tuple[State, list[str]]:
    """Also the dormant tasks that nothing has named since. Origin and service forget those together."""
    since, origin = store.snapshot("origin")
    # A move before the cut may have been reported as failed or late after it.
    facts = (*store.feeds.facts(since, cut), *store.feeds.facts(cut, kind="event"))
    settled, over = Ledger(since, origin, facts, tuple(store.batches.standing(since, cut)), origin).compacted(cut)
    query = (
        "SELECT task FROM dormant WHERE since <= ?1 AND NOT EXISTS"
        " (SELECT 1 FROM facts WHERE kind = 'task' AND name = task AND (known IS NULL OR known >= ?1))"
    )
    forgotten = {task for (task,) in store.database.rows(query, cut)} - ledger.state.visits.keys()
    base = woken(settled.base, (task for task in over if task.visit.task.id not in forgotten))
    return base, list(forgotten)


def _forget_batches(store: Store, cut: Instant, sent_up_to: int) -> None:
    """Whole batches only, oldest first, so that a publisher never gets a part of one."""
    first_kept = store.database.value(
        "SELECT min(sequence) FROM batches WHERE sequence > ?2 OR period_end >= ?1"
        " OR sequence >= (SELECT max(sequence) FROM batches WHERE kind = 'step')"
        " OR EXISTS (SELECT 1 FROM moves INDEXED BY moves_by_batch WHERE batch = sequence AND starts >= ?1)",
        cut,
        sent_up_to,
    )
    store.database.run("DELETE FROM moves WHERE batch < ?", first_kept)
    store.database.run("DELETE FROM batches WHERE sequence < ?", first_kept)
