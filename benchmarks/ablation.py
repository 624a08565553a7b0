"""What each tuning number of the planner is worth: the same cases with it halved, doubled and, if it can be, off.

usage: python -m benchmarks.ablation [--match PATTERN] [NAME ...]
"""

import argparse
from collections.abc import Iterator
from dataclasses import fields, replace

from benchmarks.cases import cases_matching
from benchmarks.planning import measure_each, show, show_header, total
from models.planning.params import Params

_OFF_AT_ZERO = {
    *("last_chance", "day_sooner", "delay_weight", "late_delay_weight", "worth_a_change", "few_groups"),
    *("blink", "push_weight", "noise", "heat", "polish_a_leg", "sample_share"),
    *("last_minute_risk", "as_drafted", "off_origin", "few_trains"),
}


def variations(name: str) -> Iterator[float]:
    usual = getattr(Params(), name)
    if name in _OFF_AT_ZERO:
        yield 0
    yield max(usual // 2, 1) if isinstance(usual, int) and usual > 1 else usual / 2
    yield min(usual * 2, 0.95) if name.endswith("_share") else usual * 2


def main() -> None:
    names = [field.name for field in fields(Params) if field.name != "seed"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="^(drawn|reshuffled)/", help="a regular expression for GROUP/CASE")
    parser.add_argument("names", nargs="*", metavar="NAME", help="fields of Params; all, if none is given")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names):
        parser.error(f"Params has no {', '.join(sorted(unknown))}")
    cases = cases_matching(options.match)
    show_header()
    show("as shipped", None, total(list(measure_each(cases, "auto", Params()))))
    for name in options.names or names:
        for value in variations(name):
            params = replace(Params(), **{name: value})
            show(f"{name} = {value:g}", None, total(list(measure_each(cases, "auto", params))))


if __name__ == "__main__":
    main()
