"""A seeded day of demand for any site, by the recipe of the paper's section 5.1."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from random import Random
from typing import Annotated, NamedTuple, Self, TypeVar

from pydantic import Field, model_validator

from adapters import limits
from adapters.problems import nearest, quoted
from models.demand import Task, teu_of
from models.port.site import Site
from models.port.tables import Table
from models.port.timetable import arrival_named, departures_between
from models.times import HOUR, MINUTE, Instant, instant, local

_QUIET_SECONDS = 3 * HOUR
_RELEASE_EVERY = 5 * MINUTE

Key = TypeVar("Key")
Shares = Annotated[dict[str, Annotated[float, Field(gt=0, le=1e9, strict=True)]], Field(min_length=1)]
DailyTeu = Annotated[int, Field(ge=1, le=100_000, strict=True)]
Hour = Annotated[float, Field(ge=0, le=24, strict=True)]


class _Lot(NamedTuple):
    origin: str
    destination: str
    size: int


class Recipe(Table):
    day: date = Field(ge=date(limits.YEARS.start, 1, 1), lt=date(limits.YEARS[-1], 12, 31))
    tasks: int = Field(ge=1, strict=True)
    teu: DailyTeu
    origins: Shares | None = None
    destinations: Shares | None = None
    forty_foot_share: float = Field(0, ge=0, le=1, strict=True)
    peak_factor: float = Field(1, gt=0, le=1000, strict=True)
    peak_hours: tuple[Hour, Hour] = (6, 9)

    @model_validator(mode="after")
    def _peak_has_a_length(self) -> Self:
        if self.peak_hours[0] >= self.peak_hours[1]:
            raise ValueError("peak_hours must end after it begins, as [6, 9] does")
        return self

    def span(self, site: Site) -> tuple[Instant, Instant]:
        """From midnight to midnight."""
        midnight = datetime.combine(self.day, time())
        return instant(midnight, site.zone), instant(midnight + timedelta(days=1), site.zone)


def draw_demand(recipe: Recipe, site: Site, seed: int) -> tuple[Task, ...]:
    """The totals are exact; the seed decides each task's size and release. Raises `ValueError` if it cannot be met."""
    rng = Random(seed)
    lots = _lots(recipe, site)
    if not len(lots) <= recipe.tasks <= sum(lots.values()):
        raise ValueError(
            f"{recipe.teu} TEU need from {len(lots)} tasks (one for each origin, destination and size)"
            f" to {sum(lots.values())} (one for each box), not {recipe.tasks}"
        )
    further_tasks = _apportion(recipe.tasks - len(lots), {lot: boxes - 1 for lot, boxes in lots.items()})
    groups = [(lot, boxes) for lot in lots for boxes in _split(lots[lot], 1 + further_tasks[lot], rng)]
    if max(boxes for _, boxes in groups) > limits.BOXES_A_ROW:
        raise ValueError(f"a task would have more than {limits.BOXES_A_ROW:,} boxes: ask for more tasks")
    start, due = recipe.span(site)
    times = range(start, due - _QUIET_SECONDS + 1, _RELEASE_EVERY)
    releases = rng.choices(times, [_release_weight(recipe, local(at, site.zone)) for at in times], k=len(groups))
    releases = [
        arrival.arrives if (arrival := arrival_named(site, lot.origin)) else release
        for release, (lot, _) in zip(releases, groups, strict=True)
    ]
    digits = len(str(recipe.tasks))
    return tuple(
        Task(f"K{number:0{digits}}", lot.origin, lot.destination, boxes, lot.size, release, due)
        for number, (release, (lot, boxes)) in enumerate(sorted(zip(releases, groups, strict=True)), 1)
    )


def _lots(recipe: Recipe, site: Site) -> dict[_Lot, int]:
    """How many boxes there are of each kind."""
    capacity: Counter[str] = Counter()
    start, end = recipe.span(site)
    for departure in departures_between(site, start + 1, end):
        capacity[departure.destination] += departure.capacity
    dated = {name: f"{name}@{recipe.day}" for name in site.arrival if arrival_named(site, f"{name}@{recipe.day}")}
    quays, on_the_day = {t.id: 1 for t in site.terminals if t.has_quay}, f"a train on {recipe.day}"
    origins = _shares(recipe.origins, quays, [*site.terminal, *dated], f"terminal or {on_the_day}")
    terminals = [name for name in site.terminal if name not in site.hinterland]
    usual: Mapping[str, float] = capacity or quays
    destinations = _shares(recipe.destinations, usual, [*capacity, *terminals], f"terminal or served by {on_the_day}")

    def bound_from(origin: str) -> dict[str, float]:
        if others := {name: share for name, share in destinations.items() if name != origin or name in capacity}:
            return others
        raise ValueError(f"the boxes of {origin} have no destination but their origin")

    forties = int(recipe.teu * recipe.forty_foot_share) // teu_of(40)
    return {
        _Lot(dated.get(origin, origin), destination, size): boxes
        for size, of_size in ((20, recipe.teu - forties * teu_of(40)), (40, forties))
        for origin, of_origin in _apportion(of_size, origins).items()
        for destination, boxes in _apportion(of_origin, bound_from(origin)).items()
        if boxes
    }


def _shares(
    given: Mapping[str, float] | None, usual: Mapping[str, float], known: list[str], what: str
) -> Mapping[str, float]:
    if not (given or usual):
        raise ValueError("the site has no quay: name the origins and destinations")
    for name in given or ():
        if name not in known:
            raise ValueError(f"{quoted(name)} is not a {what}{nearest(name, known)}")
    return given or usual


def _split(boxes: int, tasks: int, rng: Random) -> Iterator[int]:
    """Each task has from about half to one and a half times the mean, and at least one box."""
    weights = {task: 0.5 + rng.random() for task in range(tasks)}
    return (1 + more for more in _apportion(boxes - tasks, weights).values())


def _apportion(total: int, weights: Mapping[Key, float]) -> dict[Key, int]:
    """Whole parts that add up to `total`, by the largest remainder."""
    whole = sum(weights.values()) or 1
    quotas = {key: total * weight / whole for key, weight in weights.items()}
    parts = {key: int(quota) for key, quota in quotas.items()}
    for key in sorted(parts, key=lambda key: parts[key] - quotas[key])[: total - sum(parts.values())]:
        parts[key] += 1
    return parts


def _release_weight(recipe: Recipe, moment: datetime) -> float:
    begins, ends = recipe.peak_hours
    return recipe.peak_factor if begins <= moment.hour + moment.minute / 60 < ends else 1
