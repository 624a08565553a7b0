"""Putting a changed site in force, or saying why it cannot be."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from adapters.problems import InputRefused, Problem, refusal
from dispatcher.store import Store
from dispatcher.store.rename import rename
from models.history.conflicts import conflicts_of
from models.history.ledger import Ledger
from models.history.renaming import Renaming
from models.port.site import Site
from models.times import NEVER, Instant


def put_in_force(site: Site, store: Store, ledger: Ledger, now: Instant, file: str) -> Ledger:
    """Store the site, and return the ledger under it. A refusal names all that it would leave without a place."""
    if site.model_dump() == ledger.site.model_dump():
        return ledger
    renaming = Renaming.between(ledger.site, site)
    with refusing_reused_names(renaming, file):
        ledger = renaming.ledger(ledger)
    waiting = [renaming.news(row.news) for row in store.feeds.waiting(NEVER)]
    last = store.batches.last("step")
    if conflicts := conflicts_of(site, ledger, waiting, now, last.period_end if last else now):
        raise InputRefused(Problem("error", file, None, None, conflict) for conflict in conflicts)
    ledger = ledger.under(site, now)
    with refusing_reused_names(renaming, file), store.database.transaction():
        if renaming:
            rename(store, renaming, ledger.state.edition)
        store.feeds.add_site(site, now)
        store.settings.draft = ledger.draft
    return ledger


@contextmanager
def refusing_reused_names(renaming: Renaming, file: str) -> Iterator[None]:
    """An earlier site that is put into the new names may then have one of them twice."""
    try:
        yield
    except ValidationError:
        names = " or ".join(renaming.terminals.values())
        raise refusal(
            file, f"{names} names another terminal or vehicle in the stored history: choose a new id"
        ) from None
