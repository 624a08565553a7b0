"""The port as a plan sees it once crews have reported: with their durations, and a buffer before each deadline."""

from collections.abc import Collection
from dataclasses import replace
from typing import get_args

from models.history.sites import retime_open_trains
from models.history.tracking.durations import Activity, Durations, Work, stated_minutes
from models.port.site import Links, Site
from models.state.journey import ends_at_a_terminal
from models.state.state import State
from models.times import MINUTE, Instant

_SPREADS_A_MOVE = 0.15
"""Standard deviations that are added to each mean, so that a late crew catches up."""
_GRAIN = 0.05
"""Factors are rounded to this, so that each new report does not change the draft."""
_BUFFER_MINUTES_A_SPREAD = 70
"""Crews whose durations vary by 30% get 21 minutes."""
_MOST_BUFFER_MINUTES = 45
_BUFFER_SHARE = 1 / 4
"""Of the time that is left. A buffer is there to be used up as its deadline nears."""
_LEAST_SPREAD_IN_A_REPAIR = 0.2


def for_a_repair(durations: Durations) -> Durations:
    """A repair with no time to spare would be spoilt by the next minute's delay, and the one after it too."""
    spread = max(durations.overall.spread, _LEAST_SPREAD_IN_A_REPAIR)
    return replace(durations, overall=durations.overall._replace(spread=spread))


def without_padding(durations: Durations) -> Durations:
    """Each move takes its mean. The buffers stay."""
    return replace(
        durations,
        of_work={work: durations.of_work.get(work, durations.overall)._replace(spread=0) for work in get_args(Work)},
        of_activity={activity: estimate._replace(spread=0) for activity, estimate in durations.of_activity.items()},
    )


def buffer_seconds(durations: Durations) -> int:
    return min(round(durations.overall.spread * _BUFFER_MINUTES_A_SPREAD), _MOST_BUFFER_MINUTES) * MINUTE


def planned_minutes(site: Site, durations: Durations, activity: Activity) -> float:
    """Never fewer than the site's: the rules hold a plan to those."""
    mean, spread, _ = durations.estimate(activity)
    factor = round((mean + _SPREADS_A_MOVE * spread) / _GRAIN) * _GRAIN
    minutes = stated_minutes(site, activity)
    return max(minutes, round(minutes * factor * 4) / 4) if factor > 1 + _GRAIN / 2 else minutes


def with_slack(
    state: State, durations: Durations, start: Instant, horizon_end: Instant, hurried: Collection[str] = ()
) -> State:
    """A plan that obeys the rules in the result obeys them in `state`. The `hurried` trains get no buffer."""
    buffer, result = buffer_seconds(durations), state.copy()

    def before(deadline: Instant) -> int:
        return max(min(buffer, int((deadline - start) * _BUFFER_SHARE)), 0)

    result.site = _slowed(state.site, durations)
    result.buffers = {
        train.id: min(before(train.closes), int((train.closes - train.opens) * _BUFFER_SHARE))
        for train in state.departures(start, horizon_end)
        if train.id not in hurried
    }
    retime_open_trains(result)
    for name, visit in state.visits.items() if buffer else ():
        task = visit.task
        if task.due > start and ends_at_a_terminal(state.site, task):
            spare = min(before(task.due), int((task.due - task.release) * _BUFFER_SHARE))
            result.visits[name] = visit._replace(task=replace(task, due=task.due - max(spare, 0)))
    return result


def _slowed(site: Site, durations: Durations) -> Site:
    def table(work: Work, links: Links) -> dict[str, dict[str, float]]:
        rows: dict[str, dict[str, float]] = {}
        for source, target in links:
            rows.setdefault(source, {})[target] = planned_minutes(site, durations, Activity(work, source, target))
        return rows

    keys: dict[str, Work] = {
        "truck_handling_minutes": "handling",
        "lift_minutes": "lift",
        "transfer_minutes": "transfer",
    }
    content = site.model_dump(exclude_unset=True)
    for entry, terminal in zip(content["terminals"], site.terminals, strict=True):
        for key, work in keys.items():
            if getattr(terminal, key):
                entry[key] = planned_minutes(site, durations, Activity(work, terminal.id, terminal.id))
    links = {"road_minutes": table("drive", site.roads), "rail_minutes": table("shuttle", site.rails)}
    return Site.model_validate(content | links)
