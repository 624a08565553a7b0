"""Taking stored rows in. A feed may send its whole list every minute, and repeats must not pile up in a replay."""

from collections.abc import Sequence
from typing import NamedTuple

from dispatcher.store import Store
from dispatcher.store.feeds import Waiting
from models.demand import Task
from models.events import Event
from models.history.causes import revocations
from models.history.facts import Fact, Row, in_force, is_repeat, overridden, says_the_same
from models.history.ledger import Ledger
from models.history.reports import overtaken_reports
from models.history.reprieve import needless_unloadings, takes_back, unloadings
from models.history.revoke import repair, sparing_departures
from models.history.sites import with_vehicles_back
from models.moves import Move
from models.port.site import Site
from models.times import Instant

_IF_NOT = "if it has not, report its departure as move_failed in the same file"


class Outcome(NamedTuple):
    """What comes of taking rows in. Nothing of it is stored yet."""

    before: Ledger
    """With the archived tasks that the rows name."""
    after: Ledger
    taken: list[Waiting]
    void: list[Waiting]
    """Repeats, and rows that were overridden or set aside."""
    changed: list[Row]
    revocations: list[Move]
    lightened: list[Move]
    """With tracking, the departures that stand with fewer boxes."""
    taken_back: list[Row]
    """The changed rows that lift news for which moves were revoked, or a train given up."""
    notes: list[tuple[Waiting, str]]
    """What the sender of a row would not expect of it."""
    site: Site | None
    """A new one, if the rows have left boxes aboard a vehicle that was removed: only that can bring them on."""


def take_in(rows: Sequence[Waiting], store: Store, ledger: Ledger, now: Instant) -> Outcome:
    """`rows` are in the order in which they override each other."""
    before = ledger.waking(store.archive.named(row.news.id for row in rows if isinstance(row.news, Task)))
    taken, notes = _less_overtaken_reports(_news_among(rows, store, before, now), before, now)
    before = ledger.waking(store.archive.named(row.news.id for row in taken if isinstance(row.news, Task)))
    facts = [Fact(now, row.news) for row in taken]
    result = repair(before, facts, now)
    changed = [row.news for row in taken if _has_changed(before, result.ledger, row.news)]
    lifted = [row for row in changed if takes_back(before.state, result.ledger.state, row)]
    spoilt = store.batches.revoked_for([row.id for row in lifted], before.since) if lifted else set()
    revisions = [row for row in changed if isinstance(row, Event) or row.id in before.state.visits]
    if needless := needless_unloadings(before, result.ledger, revisions, spoilt, now):
        result = repair(before, facts, now, list(needless))
    result, lightened = sparing_departures(result, now)
    causes = {cause for cause, _ in spoilt} | {cause.id for cause in needless.values()}
    taken_back = [row for row in changed if row.id in causes] or (lifted if lifted and unloadings(before, now) else [])
    given = {move.id: cause for move, cause in needless.items()}
    row_of = {id(fact): row for fact, row in zip(facts, taken, strict=True)}
    numbers = {row.number for row in taken}
    notes += [(row_of[id(fact)], note) for fact, note in result.notes] + _on_revoked_moves(taken, before)
    revoked = revocations(before, result.ledger, result.revoked, changed, given, now) if result.revoked else []
    after, site = result.ledger, None
    if revoked and (laden := [name for name, vehicle in after.state.retired.items() if vehicle.cargo]):
        site = with_vehicles_back(after.state, laden)
        after = after.under(site, now)
        causes_rows = (row for row in taken if any(move.cause == row.news.id for move in revoked))
        note = f"it leaves boxes aboard {' and '.join(laden)}, which is back in service until the site is reloaded"
        notes.append((next(causes_rows, taken[0]), note))
    return Outcome(
        before=before,
        after=after,
        taken=taken,
        void=[row for row in rows if row.number not in numbers],
        changed=changed,
        revocations=revoked,
        lightened=lightened,
        taken_back=taken_back,
        notes=notes,
        site=site,
    )


def _news_among(rows: Sequence[Waiting], store: Store, ledger: Ledger, now: Instant) -> list[Waiting]:
    """Less each row that says what is known, or that another overrides."""
    changed: set[tuple[type, str]] = set()
    found = []
    for row, is_overridden in zip(rows, overridden([row.news for row in rows]), strict=True):
        key = type(row.news), row.news.id
        if is_overridden or (key not in changed and _is_repeat(row.news, store, ledger, now)):
            continue
        # The state has not seen the repeats, so only the store knows how lately a task or event was confirmed.
        if not store.feeds.has_later_row(row.news):
            changed.add(key)
            found.append(row)
    return found


def _is_repeat(row: Row, store: Store, ledger: Ledger, now: Instant) -> bool:
    if isinstance(row, Event) and row.id not in ledger.state.events:
        # The state forgets an event that is over, and its sender may not.
        return any(says_the_same(row, spent) for spent in store.feeds.last_taken("event", [row.id])[-1:])
    return is_repeat(ledger.state, Fact(now, row))


def _less_overtaken_reports(
    rows: list[Waiting], ledger: Ledger, now: Instant
) -> tuple[list[Waiting], list[tuple[Waiting, str]]]:
    overtaken = overtaken_reports(ledger.base, ledger.facts, ledger.moves, [Fact(now, row.news) for row in rows])
    notes = [
        (row, f"{overtaken[row.news].resource} has left since, so the time is taken as made up; {_IF_NOT}")
        for row in rows
        if isinstance(row.news, Event) and row.news in overtaken
    ]
    return [row for row in rows if not (isinstance(row.news, Event) and row.news in overtaken)], notes


def _on_revoked_moves(rows: list[Waiting], ledger: Ledger) -> list[tuple[Waiting, str]]:
    reports = [(row, row.news.target) for row in rows if isinstance(row.news, Event) and row.news.is_about_a_move]
    standing = {move.id for move in ledger.moves} if reports else set()
    return [
        (row, f"{move} was revoked already, so this changes nothing") for row, move in reports if move not in standing
    ]


def _has_changed(before: Ledger, after: Ledger, row: Row) -> bool:
    old, new = in_force(before.state, row), in_force(after.state, row)
    return old is not None if new is None else not says_the_same(new, old)
