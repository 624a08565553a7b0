"""Small sites and demand for tests. Times are minutes after local midnight on 1 March 2027."""

import random
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from models.demand import Task
from models.history.facts import Fact, apply_fact
from models.planning.window import Window
from models.port.site import Site
from models.state.state import State
from models.times import EPOCH, instant

CASES = Path(__file__).parent / "cases"
MIDNIGHT = instant(datetime(2027, 3, 1, tzinfo=ZoneInfo("Europe/Amsterdam")))


def at(minutes):
    return MIDNIGHT + round(minutes * 60)


def slot(id="S6", departs="06:00", yards=("R",), **terms):
    usual = {"destination": "Venlo", "capacity_teu": 4, "min_load": 0.5, "loading_minutes": 120}
    return {"id": id, "departs": departs, "yards": list(yards)} | usual | terms


def make_site(slots=None, **tables):
    """Quay Q, rail yard R and M with both; one truck at Q and one shuttle at M. `tables` replace the site's own."""
    usual = {
        "format": 1,
        "name": "test",
        "timezone": "Europe/Amsterdam",
        "planning": {"solver": "highs", "time_limit_seconds": 10},
        "terminals": [
            {"id": "Q", "kind": "MTR"},
            {"id": "M", "kind": "MTRR", "rail_cranes": 1, "transfer_minutes": 10},
            {"id": "R", "kind": "RTR", "rail_cranes": 2},
        ],
        "road_minutes": {"Q": {"R": 10, "M": 15}},
        "rail_minutes": {"M": {"R": 20}},
        "trucks": [{"id": "truck-1", "capacity_teu": 2, "start": "Q"}],
        "shuttles": [{"id": "shuttle-1", "capacity_teu": 4, "start": "M"}],
        "timetable": {"slots": slots or [slot()]},
    }
    return Site.model_validate(usual | tables)


def task(id="K", origin="Q", boxes=2, size=20, release=0, due=1440, destination="Venlo", **more):
    return Task(id, origin, destination, boxes, size, at(release), at(due), **more)


def state_of(site, *news):
    state = State(site)
    for item in news:
        apply_fact(state, Fact(EPOCH, item))
    return state


def window_of(state, start=0, **more):
    planning = state.site.planning
    return Window(state, at(start), at(start) + planning.commit_seconds, at(start) + planning.horizon_seconds, **more)


def random_port(seed, **planning):
    """A small site with odd minutes, missing links and closed yards, and a day's demand for it."""
    rng = random.Random(seed)
    kinds = ["MTRR", "RTR", *rng.choices(["MTR", "MTR", "MTRR", "RTR"], k=rng.randint(0, 3))]
    names = [f"T{n}" for n in range(len(kinds))]
    yards = [name for name, kind in zip(names, kinds, strict=True) if kind != "MTR"]
    quays = [name for name, kind in zip(names, kinds, strict=True) if kind != "RTR"]

    def some(items):
        return rng.sample(items, rng.randint(1, len(items)))

    def terminal(name, kind):
        entry = {"id": name, "kind": kind, "truck_handling_minutes": rng.choice([5, 5, 3.5, 0])}
        if kind != "MTR":
            entry |= {"rail_cranes": rng.randint(1, 3), "lift_minutes": rng.choice([5, 2.5, 7, 3.33])}
            entry |= {"tracks": rng.choice([None, 1, 2])}
        if kind == "MTRR":
            entry["transfer_minutes"] = rng.choice([None, 10, 10, 7])
        if kind != "RTR" and rng.random() < 0.3:
            entry["may_use"] = some(yards)
        return entry

    def links(places, chance):
        return {a: {b: rng.choice([5, 10, 13, 35]) for b in places if a < b and rng.random() < chance} for a in places}

    def fleet(kind, most, sizes, places):
        count = rng.randint(0, most)
        return [
            {"id": f"{kind}-{n}", "capacity_teu": rng.choice(sizes), "start": rng.choice(places)} for n in range(count)
        ]

    destinations = ["Venlo", "Milan"][: rng.randint(1, 2)]
    slots = [
        slot(
            f"S{n}",
            f"{rng.randint(1, 23):02}:{rng.choice([0, 0, 17, 30]):02}",
            some(yards),
            destination=destinations[n % len(destinations)],
            capacity_teu=rng.randint(4, 14),
            min_load=rng.choice([0.75, 0.75, 0.5, 0, 1]),
            loading_minutes=rng.choice([45, 120, 240, 360]),
        )
        for n in range(rng.randint(2, 6))
    ]
    site = make_site(
        planning={"solver": "highs", "time_limit_seconds": 5} | planning,
        terminals=[terminal(name, kind) for name, kind in zip(names, kinds, strict=True)],
        road_minutes=links(names, 0.7),
        rail_minutes=links(yards, 0.8),
        trucks=fleet("truck", 3, [2, 2, 3, 1], names),
        shuttles=fleet("shuttle", 2, [4, 7], yards),
        timetable={"slots": slots, "max_trains_per_day": rng.choice([None, None, 2])},
    )
    tasks = []
    for n in range(rng.randint(3, 10)):
        release = rng.randint(0, 900)
        tasks.append(
            task(
                f"K{n}",
                rng.choice(quays),
                rng.randint(1, 7),
                rng.choice([20, 20, 40, 45]),
                release,
                min(release + rng.randint(120, 1400), 1439),
                rng.choice(destinations),
                announced=rng.choice([EPOCH, at(release - rng.randint(0, 300))]),
                priority=rng.choice([1, 1, 1, 5]),
            )
        )
    return site, tasks
