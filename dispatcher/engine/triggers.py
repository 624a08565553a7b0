"""Whether news can wait for the next step."""

from collections.abc import Sequence
from typing import NamedTuple

from dispatcher.engine.intake import Outcome
from models.demand import Task
from models.events import Event
from models.history.ledger import Ledger
from models.moves import Move
from models.state.state import Stage, TrainStatus
from models.times import MINUTE, Instant

_IMMINENT_SECONDS = 5 * MINUTE
"""A departure that is so near to being frozen is revoked at once: a replan's batch may not touch a frozen move."""


class Call(NamedTuple):
    """What news calls for before the next step."""

    replan: bool
    may_wait: bool
    """Nothing is spoilt, so the replan may leave the news to that step after all."""
    repair: bool


def called_for(news: Outcome, now: Instant, period_end: Instant, *, is_live: bool) -> Call:
    is_spoilt, replans = _needs_mending(news), news.after.site.planning.replan
    return Call(
        replan=bool(news.taken_back) or (replans and (is_spoilt or _may_improve(news, period_end))),
        may_wait=not (is_spoilt or news.taken_back),
        repair=(is_spoilt and not replans) or (is_live and _finds_the_port_idle(news, now)),
    )


def _needs_mending(news: Outcome) -> bool:
    """Whether work that has begun may be left unfinished, even with no move revoked."""
    if news.revocations or any(isinstance(row, Event) for row in news.changed):
        return True
    if not any(row.id in news.before.state.visits for row in news.changed):
        return False
    state = news.after.drafted[1]
    opened = (name for name, train in news.after.state.trains.items() if train.status is TrainStatus.OPEN)
    return any(state.trains[name].status is TrainStatus.OPEN for name in opened) or any(
        vehicle.cargo for vehicle in state.vehicles.values()
    )


def departures_in_doubt(before: Ledger, after: Ledger, revocations: Sequence[Move], now: Instant) -> set[str]:
    """The ids of the revoked departures whose trains a new plan may still send."""
    departures = {move.id: move for move in before.moves if move.action == "depart"}
    thaw = after.site.planning.thaw(now)
    return {
        move.id
        for revocation in revocations
        if (move := departures.get(str(revocation.revokes))) and move.start > thaw + _IMMINENT_SECONDS
        if move.resource not in after.state.disruptions.cancelled_trains
    }


def _finds_the_port_idle(news: Outcome, now: Instant) -> bool:
    """Whether demand has come while no committed move is left to make."""
    has_demand = any(isinstance(row, Task) and not row.cancelled for row in news.changed)
    return has_demand and is_idle(news.after, now)


def is_idle(ledger: Ledger, now: Instant) -> bool:
    return all(move.end < now for move in ledger.moves)


def _may_improve(news: Outcome, period_end: Instant) -> bool:
    """Whether a changed task has boxes to move in this period, or could fill a train for others that have none."""
    names = [row.id for row in news.changed if isinstance(row, Task)]
    visits = [ledger.state.visits.get(name) for ledger in (news.before, news.after) for name in names]
    tasks = [visit.task for visit in visits if visit and not visit.task.cancelled]
    site, delays = news.after.site, news.after.state.disruptions.delays
    if any(min(task.release, delays.get(task.origin, task.release)) < period_end for task in tasks):
        return True
    soon = [task for task in tasks if task.release < period_end + site.planning.commit_seconds]
    if not (soon := [task for task in soon if task.destination in site.hinterland]):
        return False
    state = news.after.drafted[1]
    left = {
        state.task_of(box) for box in state.boxes.values() if box.stage is not Stage.GONE and box.ready < period_end
    }
    return any(
        other.destination == task.destination and (task.release < other.due or site.planning.send_late)
        for task in soon
        for other in left
        if not other.cancelled
    )
