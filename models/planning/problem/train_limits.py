"""What limits the trains: as a test of one more, and as rows of any model with a binary column for each option."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from models.calendar import Span, most_at_once
from models.load import KG_A_TONNE, UNLIMITED, Load
from models.planning.problem.options import TrainOption
from models.planning.window import Window
from models.rules.trains import trains_on_day
from models.solvers.model import Model
from models.state.state import TrainStatus

Runs = Mapping[TrainOption, int]
"""The binary column of each option."""


class Claim(NamedTuple):
    """One train's call on a track or on its day's allowance: if `column` is 1, or in any case if that is None."""

    column: int | None
    opened: bool


class Stay(NamedTuple):
    yard: str
    span: Span
    claim: Claim


def may_add(window: Window, option: TrainOption, chosen: Collection[TrainOption]) -> bool:
    """R7: whether the slot, a track and the day's quota are free beside the options that are already `chosen`."""
    departure, state = option.departure, window.state
    if any(other.departure is departure for other in chosen):
        return False
    new = [other for other in chosen if not other.is_promised]
    limit = window.site.timetable.max_trains_per_day
    if (
        limit is not None
        and trains_on_day(state, departure) + sum(o.departure.day == departure.day for o in new) >= limit
    ):
        return False
    tracks = window.site.terminal[option.yard].tracks
    if tracks is None:
        return True
    held = state.tracks_held(option.yard, option.stay, window.start - 1)
    return most_at_once([*held, *(other.stay for other in new if other.yard == option.yard)], option.stay) < tracks


def require_train_rules(model: Model, window: Window, runs: Runs, *, cancelling_frees: bool = False) -> None:
    """All of R7. An open train keeps its track and its place in the day, whether or not it runs.

    With `cancelling_frees`, one that does not run gives both up at once, as a bound must allow.
    """
    require_one_train_a_slot(model, runs)
    stays = fixed_stays(window, runs)
    kept: dict[str, int | None] = {}
    for name, train in window.state.trains.items():
        if train.status is not TrainStatus.OPEN:
            continue
        opens, ends = train.track_span(window.start)
        if not cancelling_frees:
            kept[name] = None
        else:
            ends = min(ends, train.free)
            if (column := column_of(runs, name, train.yard)) is not None:
                kept[name] = column
                stays.append(Stay(train.yard, (max(opens, ends), train.departure.departs), Claim(column, True)))
        stays.append(Stay(train.yard, (opens, ends), Claim(None, True)))
    require_a_track(model, window, stays)
    require_trains_a_day(model, window, runs, kept)


def column_of(runs: Runs, train: str, yard: str) -> int | None:
    return next(
        (column for option, column in runs.items() if (option.departure.id, option.yard) == (train, yard)), None
    )


def require_one_train_a_slot(model: Model, runs: Runs) -> None:
    """R7, equation (8): a slot carries one train, from one of its yards."""
    columns: dict[str, list[int]] = defaultdict(list)
    for option, column in runs.items():
        columns[option.departure.id].append(column)
    for train, choices in columns.items():
        if len(choices) > 1:
            model.add_row(f"one_train:{train}", ((column, 1) for column in choices), upper=1)


def require_train_load(
    model: Model, option: TrainOption, run: int, loads: Sequence[tuple[int, Load]], most: Load, least_teu: int
) -> None:
    """R2, R8 and R13, equations (10) and (14): least_teu * runs <= sum(load * boxes) <= most * runs.

    `loads` has the columns that count boxes, each with the load of one.
    """
    teu = [(column, load.teu) for column, load in loads]
    long_boxes = [(column, 1) for column, load in loads if load.long_boxes]
    if len(long_boxes) == len(loads):
        least_teu += least_teu % 2
    model.add_row(f"capacity:{option}", [*teu, (run, -most.teu)], upper=0)
    if least_teu > 0:
        model.add_row(f"minimum_load:{option}", [*teu, (run, -least_teu)], lower=0)
    if long_boxes and 2 * (places := min(most.long_boxes, most.teu // 2)) < most.teu:
        model.add_row(f"places_40ft:{option}", [*long_boxes, (run, -places)], upper=0)
    if most.kg < UNLIMITED // 2:
        tonnes = [(column, load.kg / KG_A_TONNE) for column, load in loads]
        model.add_row(f"weight:{option}", [*tonnes, (run, -most.kg / KG_A_TONNE)], upper=0)


def fixed_stays(window: Window, runs: Runs) -> list[Stay]:
    """The stays of all trains and arrivals but the open trains, whose end depends on the plan."""
    trains = window.state.trains
    stays = [
        Stay(option.yard, option.stay, Claim(column, False))
        for option, column in runs.items()
        if option.departure.id not in trains
    ]
    first = min((option.departure.opens for option in runs), default=window.start)
    arrivals = window.state.arrivals(first, max((option.departure.departs for option in runs), default=first))
    stays += [Stay(arrival.yard, (arrival.arrives, arrival.leaves), Claim(None, True)) for arrival in arrivals]
    over = (train for train in trains.values() if train.status is not TrainStatus.OPEN)
    return stays + [Stay(train.yard, train.track_span(window.start), Claim(None, True)) for train in over]


def require_a_track(model: Model, window: Window, stays: Iterable[Stay]) -> None:
    """R7: a train holds a track for all of its loading period."""
    by_yard: dict[str, list[Stay]] = defaultdict(list)
    for stay in stays:
        by_yard[stay.yard].append(stay)
    for yard, here in by_yard.items():
        if (terminal := window.site.terminal.get(yard)) and terminal.tracks is not None:
            for at in sorted({stay.span[0] for stay in here}):
                claims = [stay.claim for stay in here if stay.span[0] <= at < stay.span[1]]
                _require_room(model, f"tracks:{yard}@{at - window.start}", claims, terminal.tracks)


def require_trains_a_day(model: Model, window: Window, runs: Runs, kept: Mapping[str, int | None]) -> None:
    """R7, equation (6): `max_trains_per_day`. `kept` has the open trains that count, each with its claim's column."""
    limit, trains = window.site.timetable.max_trains_per_day, window.state.trains
    if limit is None:
        return
    claims: dict[date, list[Claim]] = defaultdict(list)
    for option, column in runs.items():
        if not option.is_promised:
            claims[option.departure.day].append(Claim(column, False))
    for name, train in trains.items():
        if train.status is TrainStatus.DEPARTED or name in kept:
            claims[train.departure.day].append(Claim(kept.get(name), True))
    for day, of_the_day in claims.items():
        _require_room(model, f"trains_a_day:{day}", of_the_day, limit)


def _require_room(model: Model, name: str, claims: list[Claim], limit: int) -> None:
    """The limit binds only the opening of a train: after a delay, those already open may exceed it."""
    new = [claim.column for claim in claims if not claim.opened and claim.column is not None]
    if not new or len(claims) <= limit:
        return
    terms = [(claim.column, 1) for claim in claims if claim.column is not None]
    room = limit - (len(claims) - len(terms))
    excess = len(claims) - len(new) - limit
    if excess <= 0:
        model.add_row(name, terms, upper=room)
        return
    for number, column in enumerate(new):
        model.add_row(f"{name}:{number}", [*terms, (column, excess)], upper=room + excess)
