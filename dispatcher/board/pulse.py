"""What every view needs: the status, the site, and the days that there are to see."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from dispatcher.store import Store
from dispatcher.views.status import status_of
from models.history.ledger import Ledger
from models.port.site import Links, Site
from models.times import Instant, instant, local


class Day(NamedTuple):
    """A local date. It has 23 or 25 hours when clocks change."""

    date: str
    start: Instant
    end: Instant


def pulse_of(store: Store, ledger: Ledger, now: Instant, *, with_risks: bool = True) -> dict[str, Any]:
    outages = (event for event in ledger.state.events.values() if event.kind == "outage")
    return {
        "now": now,
        "begins": _beginning(store, now),
        "status": status_of(store, ledger, now, with_risks=with_risks).model_dump(),
        "hasRisks": with_risks,
        "site": _outline(ledger.site),
        "days": [day._asdict() for day in days_of(store, ledger, now)],
        "outages": sum(event.start <= now < event.end for event in outages),
    }


def days_of(store: Store, ledger: Ledger, now: Instant) -> list[Day]:
    """From the first stored step to the present, or to the end of the draft."""
    first = _beginning(store, now)
    present = now - 1 if store.settings.mode == "simulation" else now
    last = max([first, present, *(move.start for move in (*ledger.moves[-1:], *ledger.draft[-1:]))])
    return list(_days_between(ledger.site, first, last))


def _beginning(store: Store, now: Instant) -> Instant:
    return min([now, *(batch.step for batch in store.batches.after(0, limit=1))])


def _days_between(site: Site, first: Instant, last: Instant) -> Iterator[Day]:
    midnight = datetime.combine(local(first, site.zone).date(), time())
    while (start := instant(midnight, site.zone)) <= last:
        date, midnight = midnight.date(), midnight + timedelta(days=1)
        yield Day(date.isoformat(), start, instant(midnight, site.zone))


def _outline(site: Site) -> dict[str, Any]:
    """Chosen key by key: the site also holds the addresses of sources and publishers, which a report must not."""
    return {
        "name": site.name,
        "timezone": site.timezone,
        "terminals": [
            {
                "id": terminal.id,
                "name": terminal.name,
                "position": terminal.position,
                "stack": terminal.stack,
                "cranes": terminal.cranes,
                "isDepot": terminal.kind == "depot",
                "hasQuay": terminal.has_quay,
                "hasYard": terminal.has_yard,
            }
            for terminal in site.terminals
        ],
        "destinations": sorted({slot.destination for slot in site.slot.values()}),
        "hasTracking": site.planning.tracking,
        "hasDepartures": bool(site.slot),
        "hasArrivals": bool(site.arrival),
        "trucks": list(site.truck),
        "shuttles": list(site.shuttle),
        "roads": _links(site.roads),
        "rails": _links(site.rails),
    }


def _links(links: Links) -> list[tuple[str, str, float]]:
    return [(a, b, minutes) for (a, b), minutes in links.items() if a < b]
