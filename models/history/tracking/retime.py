"""Which crews must be told of new times."""

from collections.abc import Mapping, Sequence

from models.history.tracking.order import Queue, in_published_order, turn_of
from models.moves import Move
from models.port.site import Site
from models.times import EPOCH, Instant, seconds_up


def retimings(site: Site, moves: Sequence[Move], reports: Mapping[str, str], now: Instant) -> list[Move]:
    """For the moves whose expected start is far off, and those that these would otherwise pass in the order.

    `reports` gives, by move, the id of the report that has just come. A move that can start now needs no new time.
    """
    threshold = max(seconds_up(site.planning.retime_minutes), 1)
    room_made: dict[str | None, Instant] = {}
    put_off_to: dict[Queue, Instant] = {}
    causes: dict[Queue, str] = {}
    found = []
    for move in in_published_order(moves):
        turn, delay = turn_of(site, move), move.start - move.published_start
        crane = [("crane", move.resource)] if move.resource in site.crane_yard else []
        cause = reports.get(move.id) or next((causes[q] for q in (*turn.waits_for, *crane) if q in causes), None)
        if cause:
            causes |= dict.fromkeys((*turn.holds, *crane), cause)
        is_passed = any(put_off_to.get(queue, EPOCH) >= move.published_start for queue in turn.waits_for)
        # Lifts on a shuttle wait for no other, so only its time keeps a lift on from coming before there is room.
        if move.vehicle in site.shuttle and move.action == "unload" and move.progress is None:
            room_made[move.vehicle] = max(room_made.get(move.vehicle, EPOCH), move.start)
        elif move.action == "load":
            is_passed |= move.published_start <= room_made.get(move.vehicle, EPOCH) < move.start
        if move.progress is None and move.start > now and (delay >= threshold or (is_passed and delay > 0)):
            found.append(move.retiming(cause))
            put_off_to |= {queue: max(put_off_to.get(queue, EPOCH), move.start) for queue in turn.holds}
    return found
