"""ConFlowGen's week at a port with given trains. It runs under ConFlowGen's own Python, and imports nothing of ours.

Standard input has `monday`, `seed` and `trains` (each service's time of day). Standard output gets the boxes that go
between ships and trains. Both are JSON.
"""

import json
import sys
from datetime import date, time, timedelta
from typing import Any

import conflowgen
from conflowgen import ModeOfTransport as Mode
from conflowgen.application.repositories.random_seed_store_repository import RandomSeedStoreRepository
from conflowgen.domain_models.container import Container

_SHIPS = {Mode.deep_sea_vessel: (7, 3000, 600), Mode.feeder: (14, 800, 150)}
"""Calls a week, capacity, and the TEU that each brings."""
_TRAIN_TEU, _TRAIN_BRINGS_TEU = 48, 40


def generate(monday: date, trains: dict[str, str]) -> None:
    conflowgen.DatabaseChooser(sqlite_databases_directory=".").create_new_sqlite_database(":memory:")
    flow, calls = conflowgen.ContainerFlowGenerationManager(), conflowgen.PortCallManager()
    flow.set_properties(monday, monday + timedelta(days=6))
    # ConFlowGen has no daily services, so each day's train is a weekly one.
    for day in (monday + timedelta(days=later) for later in range(7)):
        for name, at in trains.items():
            calls.add_service_that_calls_terminal(
                Mode.train, f"{name}@{day}", day, time.fromisoformat(at), _TRAIN_TEU, _TRAIN_BRINGS_TEU
            )
    for mode, (count, capacity, brings) in _SHIPS.items():
        for call in range(count):
            day, at = monday + timedelta(days=call % 7), time((3 + 5 * call) % 24)
            calls.add_service_that_calls_terminal(mode, f"{mode.value}-{call}", day, at, capacity, brings)
    flow.generate()


def between_ships_and_trains() -> list[dict[str, Any]]:
    return [
        {
            "id": box.id,
            "feet": box.length.value,
            "tonnes": box.weight,
            "is_dangerous": box.storage_requirement.value == "dangerous_goods",
            "comes_by_train": box.delivered_by == Mode.train,
            "comes_with": box.delivered_by_large_scheduled_vehicle.schedule.service_name,
            "leaves_with": box.picked_up_by_large_scheduled_vehicle.schedule.service_name,
            "comes": box.get_arrival_time().isoformat(),
            "leaves": box.get_departure_time().isoformat(),
        }
        for box in Container.select().order_by(Container.id)
        if Mode.train in (modes := {box.delivered_by, box.picked_up_by}) and modes & _SHIPS.keys()
    ]


if __name__ == "__main__":
    asked = json.load(sys.stdin)
    # ConFlowGen has no public way to fix its seeds.
    RandomSeedStoreRepository._get_random_seed = classmethod(lambda _: asked["seed"])
    generate(date.fromisoformat(asked["monday"]), asked["trains"])
    json.dump(between_ships_and_trains(), sys.stdout)
