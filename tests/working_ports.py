"""Random ports with traffic in every direction, under every working limit."""

import random
from datetime import datetime, timedelta

from models.demand import Task
from models.port.site import Site
from models.port.timetable import arrival_named
from models.times import EPOCH, HOUR, MINUTE, instant
from tests.ports import random_port

DAYS = ("2027-03-01", "2027-03-05", "2027-03-27", "2027-10-30")
"""A Monday, a Friday, and the days before both clock changes."""
OPENING = (["05:00-23:00"], ["mon-fri 06:00-22:00", "sat 06:00-12:00"], ["20:00-09:30"], ["00:00-02:30", "03:10-15:00"])
SHIFTS = (
    ["05:00-13:30"],
    ["22:00-06:00"],
    ["06:00-11:00", "11:45-17:00"],
    ["mon-fri 00:00-24:00"],
    ["01:30-03:20", "13:00-22:00"],
)


def working_port(seed, **planning):
    """The site, its demand, and the noon at which its run starts."""
    rng, day = random.Random(seed), datetime.fromisoformat(DAYS[seed % len(DAYS)])
    periods = rng.choice([{}, {}, {"window_hours": 3, "commit_hours": 1.5}, {"lookahead_hours": 30}])
    tables = random_port(seed, send_late=rng.random() < 0.3, **periods | planning)[0].model_dump(exclude_unset=True)
    _add_limits(tables, rng, day)
    site = Site.model_validate(tables)
    start = instant(day + timedelta(hours=12), site.zone)
    return site, [task for n in range(rng.randint(6, 18)) if (task := _task(f"K{n}", site, start, rng, day))], start


def _add_limits(tables, rng, day):
    def sometimes(entry, chance, **choices):
        entry.update({key: rng.choice(values) for key, values in choices.items() if rng.random() < chance})

    terminals, timetable = tables["terminals"], tables["timetable"]
    yards = [terminal["id"] for terminal in terminals if terminal["kind"] != "MTR"]
    for terminal in terminals:
        sometimes(terminal, 0.35, hours=OPENING, truck_lanes=[1, 1, 2])
        sometimes(terminal, 0.4 * (terminal["kind"] == "MTR"), kind=["depot"])
    tables["trucks"] = [*tables["trucks"], {"id": "pool", "capacity_teu": 2, "start": terminals[0]["id"], "count": 2}]
    for vehicle in (*tables["trucks"], *tables["shuttles"]):
        sometimes(vehicle, 0.5, hours=SHIFTS, skills=[["adr"], ["adr", "reefer"]])
        sometimes(vehicle, 0.4, max_tonnes=[13 * vehicle["capacity_teu"]], returns=["hours" in vehicle])
    dates = [[day.date()], [day.date() + timedelta(days=1)]]
    for slot in timetable["slots"]:
        sometimes(
            slot,
            0.3,
            cutoff_minutes=[10, 20.5],
            places_40ft=[0, 2],
            skills=[["adr"]],
            max_tonnes=[11 * slot["capacity_teu"]],
        )
        sometimes(slot, 0.1, dates=dates, not_on=dates)
    timetable["arrivals"] = [
        {
            "id": f"A{n}",
            "arrives": f"{rng.randint(0, 23):02}:{rng.choice([0, 30, 47]):02}",
            "yard": rng.choice(yards),
            "unloading_minutes": rng.choice([20, 60, 180]),
        }
        for n in range(rng.randint(0, 3))
    ]
    timetable["slots"] = timetable["slots"] if rng.random() < 0.9 else []
    rushes = [
        {"hours": ["07:00-09:00", "16:00-18:00"], "factor": 1.4},
        {"hours": ["02:00-03:15", "16:30-17:00"], "factor": 3},
    ]
    tables["rush_hours"] = rushes[: rng.randint(0, 2)]


def _task(name, site, start, rng, day):
    origin, release = rng.choice(list(site.terminal)), start + rng.randint(0, 900) * MINUTE
    if site.arrival and rng.random() < 0.3:
        dated = (
            arrival_named(site, f"{rng.choice(list(site.arrival))}@{day.date() + timedelta(days=n)}") for n in (0, 1)
        )
        arrival = next((arrival for arrival in dated if arrival.arrives >= start), None)
        origin, release = (arrival.id, arrival.arrives) if arrival else (origin, release)
    destination = rng.choice(sorted(site.hinterland) * 2 + list(site.terminal))
    if destination == origin:
        return None
    size = rng.choice([20, 20, 40, 45])
    return Task(
        name,
        origin,
        destination,
        rng.randint(1, 6),
        size,
        release,
        release + rng.randint(30, 1100) * MINUTE,
        announced=rng.choice([EPOCH, EPOCH, release - rng.randint(0, 6) * HOUR]),
        priority=rng.choice([1, 1, 1, 1, 2.5]),
        kg=rng.choice([None, 4000, 9500, 22_000]),
        needs=rng.choice([(), (), (), (), ("adr",), ("adr", "reefer")]),
    )
