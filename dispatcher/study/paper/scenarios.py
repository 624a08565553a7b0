"""The paper's 24 scenarios, each planned in three ways. docs/study.md says which inputs are assumed."""

from collections.abc import Callable
from datetime import date
from itertools import product
from typing import NamedTuple

from adapters.site.file import read_site
from dispatcher.examples import EXAMPLES
from dispatcher.study.changes import Change, changed, together
from dispatcher.study.jobs import Simulation
from dispatcher.study.recipe import Recipe, draw_demand
from dispatcher.study.runs import Run, Study
from models.port.site import Site
from models.port.slots import SlotEntry

WHOLE_DAY, ROLLING, LOOK_AHEAD = "whole-day", "rolling", "look-ahead"
_PLANNING = {
    WHOLE_DAY: Change(window_hours=24, commit_hours=24, lookahead_hours=0),
    ROLLING: Change(window_hours=8, commit_hours=4, lookahead_hours=0),
    LOOK_AHEAD: Change(window_hours=8, commit_hours=4),
}

_SHARES = {"T1": 27, "T2": 17, "T3": 17, "T4": 10, "T5": 17, "T6": 4, "T7": 3, "T8": 3, "T9": 2}
RECIPES = {
    name: Recipe(day=date(2027, 3, 1), tasks=tasks, teu=teu, origins=dict(_SHARES), peak_factor=peak)
    for name, tasks, teu, peak in (("DS1", 65, 600, 1), ("DS2", 61, 600, 2), ("DS3", 65, 800, 1), ("DS4", 67, 800, 2))
}
SMALL_DEMANDS = ("DS1", "DS2")

_ECT_YARDS = ("T10", "T11")
_INCOMPLETE = {"T1": _ECT_YARDS, "T2": ("T2",), "T3": ("T3",), "T4": ("T3",), "T5": _ECT_YARDS, "T6": _ECT_YARDS}
_HALF_HOURS = [f"{half // 2:02}:{half % 2 * 30:02}" for half in range(3, 48)]


class Scenario(NamedTuple):
    access: str
    trains: str
    timetable: str
    demand: str

    @property
    def name(self) -> str:
        return "-".join(self)


SCENARIOS = [
    scenario
    for values in product(("complete", "incomplete"), ("small", "large"), ("periodic", "flexible"), RECIPES)
    if (scenario := Scenario(*values)).access == "complete" or scenario.demand in SMALL_DEMANDS
]


def paper_study(adjust: Callable[[Site], Site], seed: int) -> Study:
    """`adjust` applies the command line's options to the site."""
    base = adjust(read_site(EXAMPLES / "maasvlakte.toml"))
    demand = {name: draw_demand(recipe, base, seed) for name, recipe in RECIPES.items()}
    runs = [
        Run(
            f"{scenario.name} {planning}",
            scenario._asdict() | {"planning": planning},
            seed,
            Simulation(
                changed(base, together([_port_of(scenario, base), horizon])),
                demand[scenario.demand],
                *RECIPES[scenario.demand].span(base),
            ),
        )
        for scenario in SCENARIOS
        for planning, horizon in _PLANNING.items()
        if planning != LOOK_AHEAD or base.planning.method != "exact"  # The paper's model has no look-ahead.
    ]
    return Study("The paper's experiments on the Maasvlakte", runs)


def _port_of(scenario: Scenario, base: Site) -> Change:
    """The packaged site has complete access and small periodic trains: four rounds of one from each of five yards."""
    slots, changes = list(base.timetable.slots), []
    if scenario.trains == "large":
        slots = slots[5:10] + slots[15:]
        changes.append(Change(train_teu=80, loading_minutes=360))
    if scenario.access == "incomplete":
        slots = [slot for slot in slots if slot.yards != ("T1",)]
        changes.append(Change(may_use=_INCOMPLETE))
    if scenario.timetable == "flexible":
        changes.append(Change(max_trains_per_day=len(slots)))
        pool = tuple(dict.fromkeys(yard for slot in slots for yard in slot.yards or ()))
        slots = [SlotEntry(id=f"S{at.replace(':', '')}", departs=at, yards=pool) for at in _HALF_HOURS]
    return together([*changes, Change(slots=tuple(slots))])
