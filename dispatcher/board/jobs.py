"""What one crew has to do, for its phone."""

from typing import Any

from dispatcher.store import Store
from models.history.ledger import Ledger
from models.moves import Move
from models.state.state import State
from models.times import HOUR, NEVER, Instant, seconds_up

_MOST_PUBLISHED = 10_000


def jobs_of(store: Store, ledger: Ledger, resource: str, now: Instant) -> dict[str, Any]:
    """With tracking, a job that nobody has reported stays for `silence_minutes`, so that a late crew still sees it."""
    site = ledger.site
    since = now - (seconds_up(site.planning.silence_minutes) if site.planning.tracking else 0)
    own = (move for move in ledger.moves if is_job_of(move, resource))
    jobs = [m for m in own if m.progress == "started" or (m.progress in (None, "assumed") and m.end > since)]
    published = store.batches.page(0, _MOST_PUBLISHED, resource, now - HOUR, NEVER, only_standing=False)
    return {
        "resource": resource,
        "now": now,
        "timezone": site.timezone,
        "tracking": site.planning.tracking,
        "names": {terminal.id: terminal.name for terminal in site.terminals if terminal.name},
        "jobs": [_job(ledger.state, move) for move in sorted(jobs, key=lambda move: move.published_start)],
        "outages": [
            {"start": start, "end": end}
            for start, end in ledger.state.disruptions.outages.get(resource, ())
            if now < end
        ],
        "revoked": [move.revokes for _, move in published if move.revokes],
    }


def is_job_of(move: Move, resource: str) -> bool:
    return resource in (move.resource, move.vehicle)


def sizes_of(state: State, move: Move) -> list[int | None]:
    """Of its boxes, in feet."""
    return [state.boxes[name].size if name in state.boxes else None for name in move.boxes]


def _job(state: State, move: Move) -> dict[str, Any]:
    return {
        "id": move.id,
        "action": move.action,
        "vehicle": move.vehicle,
        "from": move.source,
        "to": move.target,
        "start": move.published_start,
        "boxes": move.boxes,
        "sizes": sizes_of(state, move),
        "isStarted": move.progress == "started",
    }
