"""How closely the crews keep to the plan, and what has been learnt from them."""

from collections import defaultdict
from statistics import fmean
from typing import get_args

from pydantic import BaseModel, Field

from dispatcher.engine.tracker import durations_of
from dispatcher.store import Store
from models.history.ledger import Ledger
from models.history.tracking.durations import Durations, Estimate, Work, activity_of, stated_minutes
from models.history.tracking.forecast import crews_reporting
from models.history.tracking.order import crew_of
from models.history.tracking.slack import buffer_seconds, planned_minutes
from models.moves import Move
from models.state.state import TrainStatus
from models.times import HOUR, MINUTE, Instant

_RECENT_SECONDS = 4 * HOUR


class WorkPace(BaseModel):
    work: Work
    delay_seconds: float = Field(description="The mean, from first published to reported start, in the last 4 hours.")
    duration_ratio: float = Field(description="Reported durations over the site's.")


class LearntDuration(BaseModel):
    work: Work
    source: str = Field(serialization_alias="from")
    target: str = Field(serialization_alias="to")
    reports: int
    site_minutes: float
    learnt_minutes: float
    planned_minutes: float


class Tracking(BaseModel):
    unconfirmed: int = Field(description="Moves of the last 4 hours that count as done with no report.")
    silent: list[str] = Field(description="Resources that were reporting, and have stopped.")
    short_trains: list[str] = Field(description="Being loaded, and no longer planned to leave with their minimum.")
    buffer_minutes: int = Field(description="What a plan keeps free before each deadline.")
    work: list[WorkPace]
    durations: list[LearntDuration]


def tracking_of(store: Store, ledger: Ledger, now: Instant) -> Tracking:
    site, is_on = ledger.site, ledger.site.planning.tracking
    learnt = durations_of(store, ledger) if is_on else Durations()
    delays: dict[Work, list[int]] = defaultdict(list)
    for move, first_start in store.batches.begun_since(now - _RECENT_SECONDS) if is_on else ():
        if activity := activity_of(site, move):
            delays[activity.work].append(move.start - first_start)
    return Tracking(
        unconfirmed=len(_unconfirmed(ledger, now)),
        silent=silent_crews(store, ledger, now),
        short_trains=short_trains(ledger, now),
        buffer_minutes=buffer_seconds(learnt) // MINUTE,
        work=[
            WorkPace(
                work=work,
                delay_seconds=round(fmean(delays[work] or [0])),
                duration_ratio=round(learnt.of_work.get(work, Estimate()).mean, 2),
            )
            for work in get_args(Work)
        ],
        durations=[
            LearntDuration(
                work=activity.work,
                source=activity.source,
                target=activity.target,
                reports=estimate.reports,
                site_minutes=stated_minutes(site, activity),
                learnt_minutes=round(stated_minutes(site, activity) * estimate.mean, 1),
                planned_minutes=planned_minutes(site, learnt, activity),
            )
            for activity, estimate in sorted(learnt.of_activity.items())
        ],
    )


def _unconfirmed(ledger: Ledger, now: Instant) -> list[Move]:
    return [move for move in ledger.moves if move.progress == "assumed" and move.start > now - _RECENT_SECONDS]


def silent_crews(store: Store, ledger: Ledger, now: Instant) -> list[str]:
    heard = {crew_of(ledger.site, move) for move in ledger.moves if move.is_reported}
    overdue = {crew_of(ledger.site, move) for move in _unconfirmed(ledger, now)}
    return sorted((heard - crews_reporting(ledger.state, ledger.moves)) & overdue & set(store.settings.reporters))


def short_trains(ledger: Ledger, now: Instant) -> list[str]:
    drafted, cancelled = ledger.drafted[1], ledger.state.disruptions.cancelled_trains
    return sorted(
        name
        for name, train in drafted.trains.items()
        if name in ledger.state.trains and name not in cancelled and train.departure.departs > now
        if train.status is TrainStatus.CANCELLED or train.teu < train.departure.minimum
    )
