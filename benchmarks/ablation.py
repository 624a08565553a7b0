"""What each heuristic and tuning number of the planner is worth: the same cases with it off, or halved and doubled.

usage: python -m benchmarks.ablation [--scale] [--match PATTERN] [NAME ...]

A step gets the work of under a second, and time to spare, so that the TEU do not depend on the machine.
"""

import argparse
from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import groupby
from typing import Any

from benchmarks.cases import Case, cases_matching
from benchmarks.planning import measure, total
from models.planning.params import Params

_SHORT_FLEET = "three-trucks/incomplete-large-flexible-DS2"
_ROUTING = f"^(drawn/|road/road-busy|{_SHORT_FLEET})"
_CHOOSING = f"^(reshuffled/.*[12]|{_SHORT_FLEET})"
_NO_LIMIT = 10**6
_OFF: dict[str, dict[str, Any]] = {
    _ROUTING: {
        **dict.fromkeys(("most_routes", "most_stops", "most_mates", "most_waiting", "most_choices", "most_places"), 1),
        **dict.fromkeys(("most_passed", "growth", "feeder_share"), 1),
        **dict.fromkeys(("blink", "push_weight", "noise", "heat", "polish_a_leg", "first_share"), 0),
        **dict.fromkeys(("trip_limit", "most_vehicles"), _NO_LIMIT),
    },
    _CHOOSING: {
        **dict.fromkeys(("last_chance", "day_sooner", "delay_weight", "worth_a_change", "put_off_share"), 0),
        **dict.fromkeys(
            ("few_groups", "last_minute_risk", "as_drafted", "off_origin", "few_trains", "harmless_tie_breaks"), 0
        ),
        "options_a_train": _NO_LIMIT,
        "busy_trucks": 1 / _NO_LIMIT,
    },
}
"""By the cases that it bears on, the value that switches each off."""
_SECONDS = 60
_SHIPPED = Params(
    work_a_second=500_000, work_to_dive=0, work_to_branch=0, polish_share=0.2, bound_share=0, fleet_bound_share=0
)


def scaled(name: str) -> Iterator[float]:
    usual = getattr(_SHIPPED, name)
    yield max(usual // 2, 1) if isinstance(usual, int) and usual > 1 else usual / 2
    yield min(usual * 2, 0.95) if name.endswith("_share") else usual * 2


def show(name: str, cases: list[Case], params: Params) -> None:
    line = f"{name:28}"
    for group, members in groupby(cases, key=lambda case: case.group):
        result = total([measure(case.with_planning(time_limit_seconds=_SECONDS), "auto", params) for case in members])
        line += f" | {group} {result.delivered:5} TEU {result.truck_minutes:6} truck min"
    print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scale", action="store_true", help="halve and double each, and do not switch it off")
    parser.add_argument("--match", help="a regular expression for GROUP/CASE")
    parser.add_argument("names", nargs="*", metavar="NAME", help="fields of Params; default: all that can be off")
    options = parser.parse_args()
    if unknown := set(options.names) - {field.name for field in fields(Params)}:
        parser.error(f"Params has no {', '.join(sorted(unknown))}")
    others = set(options.names).difference(*_OFF.values())
    if others and not options.scale:
        parser.error(f"{', '.join(sorted(others))} cannot be off: use --scale")
    for pattern, off in _OFF.items():
        names = [name for name in options.names or off if name in off or name in others]
        cases = cases_matching(options.match or pattern) if names else []
        if cases:
            show("as shipped", cases, _SHIPPED)
        for name in names:
            for value in scaled(name) if options.scale else [off[name]]:
                show(f"{name} = {value:g}", cases, replace(_SHIPPED, **{name: value}))


if __name__ == "__main__":
    main()
