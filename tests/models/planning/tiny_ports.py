"""Ports small enough to solve exactly, with every time on a grid of 10 minutes."""

import random
from dataclasses import replace

from models import rules
from models.events import Event
from models.history.facts import Fact, apply_fact
from models.planning.bound.bound import Bound
from models.planning.exact.search import adopt_optimum
from models.planning.params import Params
from models.planning.search import Search
from models.planning.window import Window
from models.port.site import Site
from models.rules.period import split_at
from models.solvers.session import Solvers, SolverSettings
from tests.models.planning.brute_force import legal_moves
from tests.ports import at, make_site, slot, state_of, task

STEP = 10


def tiny_window(seed, *, steps=14, tasks=4, trucks=2, cranes=2):
    """A quay Q, a yard R and M with both. The period is three steps, and the horizon has every train."""
    rng = random.Random(seed)

    def minutes(least, most):
        return STEP * rng.randint(least, most)

    def yard():
        terms = {"rail_cranes": rng.randint(1, cranes), "lift_minutes": rng.choice([10, 10, 10, 20])}
        return terms | {"tracks": rng.choice([None, 1]), "truck_handling_minutes": STEP}

    def fleet(kind, count, sizes, places):
        return [{"id": f"{kind}-{n}", "capacity_teu": rng.choice(sizes), "start": rng.choice(places)} for n in count]

    departures = sorted(minutes(steps * 2 // 3, steps) for _ in range(rng.randint(1, 3)))
    slots = [
        slot(
            f"S{n}",
            f"{departs // 60:02}:{departs % 60:02}",
            rng.choice([["R"], ["R"], ["M"], ["M", "R"]]),
            capacity_teu=rng.randint(2, tasks + 1),
            min_load=rng.choice([0, 0.3, 0.5, 0.75]),
            loading_minutes=minutes(steps // 3, steps),
        )
        for n, departs in enumerate(departures)
    ]
    site = make_site(
        planning={"solver": "highs", "step_minutes": STEP, "commit_hours": 0.5},
        terminals=[
            {"id": "Q", "kind": "MTR", "truck_handling_minutes": STEP, "may_use": rng.choice([None, None, ["R"]])},
            {"id": "M", "kind": "MTRR", "transfer_minutes": rng.choice([None, 10, 10, 10])} | yard(),
            {"id": "R", "kind": "RTR"} | yard(),
        ],
        road_minutes=rng.choice([{"Q": {"R": 10, "M": 10}}] * 2 + [{"M": {"Q": 10, "R": 10}}, {"Q": {"M": 10}}]),
        rail_minutes={"M": {"R": minutes(1, 2)}},
        trucks=fleet("truck", range(rng.randint(1, trucks)), [2, 2, 2, 3, 3, 1], "QQM"),
        shuttles=fleet("shuttle", range(rng.randint(0, 1)), [2, 3], "MR"),
        timetable={"slots": slots, "max_trains_per_day": rng.choice([None, None, 2])},
    )
    demand = [
        task(
            f"K{n}",
            rng.choice("QM"),
            rng.randint(1, tasks // 2),
            rng.choice([20, 20, 40]),
            minutes(0, steps // 4),
            rng.choice([600, 600, rng.choice(departures)]),
            priority=rng.choice([1, 1, 2.5]),
            train=rng.choice([None, None, None, rng.choice(slots)["id"]]),
        )
        for n in range(tasks)
    ]
    return Window(state_of(site, *demand), at(0), at(30), at(steps * STEP))


def next_window(window, moves):
    """Commit the period's moves, and keep the horizon."""
    aboard = {truck: len(window.state.vehicles[truck].cargo) for truck in window.site.truck}
    committed, _ = split_at(moves, window.period_end, aboard)
    return _following(window, rules.after(window.state, committed), committed)


def _following(window, state, committed):
    start = window.period_end
    standing = tuple(move for move in [*window.unfinished, *committed] if move.end > start)
    return Window(state, start, start + window.site.planning.commit_seconds, window.horizon_end, standing)


def wandered(window, seed):
    """The next window after a period of aimless moves. It starts from states that no planner would leave behind."""
    moves = _aimless_moves(window, seed)
    return _following(window, rules.after(window.state, moves), moves)


def _aimless_moves(window, seed):
    rng, state, moves = random.Random(seed), window.state.copy(), []
    for now in range(window.start, window.period_end, 60 * STEP):
        while (options := list(legal_moves(window, state, now))) and rng.random() < 0.9:
            weights = [{"load": 10, "transfer": 10}.get(move.action, 1) for move in options]
            moves += rng.choices(options, weights)
            rules.carry_out(state, moves[-1])
    return moves


def interrupted(window, seed):
    """A window that opens at an odd moment inside a period of aimless moves, as a repair's does."""
    moves = _aimless_moves(window, seed)
    start = random.Random(seed).randrange(window.start, window.period_end)
    standing = tuple(move for move in moves if move.end > start or move.start == start)
    return replace(window, state=rules.after(window.state, moves), start=start, unfinished=standing)


def with_news(window, seed):
    state = window.state.copy()
    apply_fact(state, Fact(window.start, _random_news(window, seed)))
    return replace(window, state=state)


def with_odd_minutes(window, seed):
    """The same port, with each duration shortened at random. Times stay as they are."""
    rng, terms = random.Random(seed), window.site.model_dump(exclude_unset=True)
    for table in (*terms["terminals"], *terms["road_minutes"].values(), *terms["rail_minutes"].values()):
        for key, minutes in table.items():
            if minutes and (key.endswith("_minutes") or key in window.site.terminal):
                may_vanish = key in ("truck_handling_minutes", "transfer_minutes")
                table[key] = round(minutes * rng.choice([0.5, 0.333, 0.71, 1, 0 if may_vanish else 0.25]), 2)
    terms["planning"]["step_minutes"] = rng.choice([STEP, STEP, 7])
    state = window.state.copy()
    apply_fact(state, Fact(window.start, Site.model_validate(terms)))
    return replace(window, state=state)


def _random_news(window, seed):
    rng, state, site = random.Random(seed), window.state, window.site
    start = window.start + 60 * STEP * rng.randint(0, 3)
    end = start + 60 * STEP * rng.randint(1, 4)
    some_task = rng.choice(list(state.visits.values())).task
    revisions = [{"cancelled": True}, {"due": end}, {"priority": 7.25}, {"train": rng.choice(list(site.slot))}]
    news = [
        Event(f"E{seed}", "outage", rng.choice([*site.vehicle]), start, end),
        Event(f"E{seed}", "outage", rng.choice([*site.crane_yard, *site.terminal]), start, end),
        Event(f"E{seed}", "hold", some_task.id, start, end),
        replace(some_task, **rng.choice(revisions)),
    ]
    for train in window.departures[:1]:
        news.append(Event(f"E{seed}", "cancel_train", train.id))
        news.append(Event(f"E{seed}", "delay_train", train.id, end=min(train.departs + 1200, window.horizon_end)))
    return rng.choice(news)


def solve_exactly(window, solvers):
    """The model's optimum, found with no fallback and no other bound to lean on."""
    search = Search(window, Params(), solvers, float("inf"))
    search.best = search.best._replace(score=replace(search.best.score, loose_ends=99))
    assert adopt_optimum(search, hint=tuple)
    assert not search.refusals
    return search


def final_bound(window, solvers):
    bound = Bound(window, solvers, 60)
    while not bound.done:
        bound.wait(1)
    return bound.value


def solvers_of(name="highs"):
    return Solvers(SolverSettings(name, strict=True))


def working_minutes(moves):
    return sum(move.end - move.start for move in moves if move.action != "transfer") / 60
