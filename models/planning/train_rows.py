"""R7 and R8, for any model that has a binary column for "this train leaves from that yard"."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from models.calendar import Span
from models.planning.window import Window
from models.port.timetable import Departure
from models.solvers.model import Model, Terms
from models.state.state import TrainStatus

Placing = tuple[Departure, str]
"""A train, and a yard that it may leave from."""

Runs = Mapping[Placing, int]


class Claim(NamedTuple):
    """One train's call on a track or on its day's allowance: if `column` is 1, or in any case if that is None."""

    column: int | None
    opened: bool


class Stay(NamedTuple):
    yard: str
    span: Span
    claim: Claim


def placings(window: Window) -> list[Placing]:
    """Equation (9): trains leave only in their slots. An open train has its yard already."""
    state = window.state
    found = []
    for departure in window.departures:
        train = state.trains.get(departure.id)
        for yard in (train.yard,) if train else departure.yards:
            terminal = window.site.terminal[yard]
            can_be_loaded = train or (terminal.rail_cranes and terminal.tracks != 0)
            if can_be_loaded and not state.disruptions.is_out(yard, departure.departs, departure.departs):
                found.append((departure, yard))
    return found


def require_train_rules(model: Model, window: Window, runs: Runs, *, cancelling_frees: bool = False) -> None:
    """All of R7. An open train keeps its track and its place in the day, whether or not it runs.

    With `cancelling_frees`, one that does not run gives both up at once, as a bound must allow.
    """
    require_one_train_a_slot(model, runs)
    stays = settled_stays(window, runs)
    kept: dict[str, int | None] = {}
    for name, train in window.state.trains.items():
        if train.status is not TrainStatus.OPEN:
            continue
        opens, ends = train.track_span(window.start)
        if not cancelling_frees:
            kept[name] = None
        else:
            ends = min(ends, train.free)
            if (column := runs.get((train.departure, train.yard))) is not None:
                kept[name] = column
                stays.append(Stay(train.yard, (max(opens, ends), train.departure.departs), Claim(column, True)))
        stays.append(Stay(train.yard, (opens, ends), Claim(None, True)))
    require_a_track(model, window, stays)
    require_trains_a_day(model, window, runs, kept)


def require_one_train_a_slot(model: Model, runs: Runs) -> None:
    """R7, equation (8): a slot carries one train, from one of its yards."""
    columns: dict[str, list[int]] = defaultdict(list)
    for (departure, _), column in runs.items():
        columns[departure.id].append(column)
    for train, choices in columns.items():
        if len(choices) > 1:
            model.add_row(f"one_train:{train}", ((column, 1) for column in choices), upper=1)


def require_train_load(model: Model, placing: Placing, run: int, teu: Terms, most: float | None = None) -> None:
    """R2 and R8, equations (10) and (14): a train that runs has from its minimum to its capacity, any other nothing.

    `teu` counts all that leaves on it. `most` is a known limit below its capacity.
    """
    (departure, yard), load = placing, list(teu)
    limit = departure.capacity if most is None else min(most, departure.capacity)
    model.add_row(f"capacity:{departure.id}:{yard}", [*load, (run, -limit)], upper=0)
    if departure.minimum:
        model.add_row(f"minimum_load:{departure.id}:{yard}", [*load, (run, -departure.minimum)], lower=0)


def settled_stays(window: Window, runs: Runs) -> list[Stay]:
    """The stays of all trains but the open ones, whose end depends on the plan."""
    trains = window.state.trains
    stays = [
        Stay(yard, (departure.opens, departure.departs), Claim(column, False))
        for (departure, yard), column in runs.items()
        if departure.id not in trains
    ]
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
    for (departure, _), column in runs.items():
        if departure.id not in trains:
            claims[departure.day].append(Claim(column, False))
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
