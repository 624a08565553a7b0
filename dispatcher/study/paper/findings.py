"""Each finding of the paper beside ours.

As in the paper, all but the last are about whole-day plans. A verdict is proven when no better plan could overturn it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from dispatcher.study.figures import Handling
from dispatcher.study.paper.horizons import Plans, loss_of
from dispatcher.study.paper.scenarios import LOOK_AHEAD, ROLLING, SCENARIOS, SMALL_DEMANDS, WHOLE_DAY, Scenario
from dispatcher.study.runs import Result

_RAIL_TERMINALS = ("T10", "T11")
_A_TENTH = 0.1


class Finding(NamedTuple):
    finding: str
    paper: str
    ours: str
    verdict: str


class _Answer(NamedTuple):
    ours: str
    agrees: bool
    proven: bool = False


class _NotRun(Exception):
    """A finding needs a run that has no result."""


def findings_of(plans: Mapping[Scenario, Plans]) -> list[Finding]:
    questions: list[tuple[str, str, Callable[[Mapping[Scenario, Plans]], _Answer]]] = [
        ("Complete access delivers more than incomplete", "98% against 94% of 600 TEU", _access),
        ("Incomplete access takes more handling", "+67% with DS1 and +78% with DS2", _handling),
        ("A flexible timetable with complete access delivers everything", "in 8 of 8 scenarios", _flexible),
        ("A periodic timetable never delivers everything", "everything in 0 of 12 scenarios", _periodic),
        ("Small trains beat large under a periodic timetable", "in 6 of 6 pairs", _train_size),
        ("Rolling loses up to a tenth against whole-day planning", "in general under 10%", _rolling),
    ]
    findings = []
    for finding, paper, question in questions:
        try:
            ours, agrees, proven = question(plans)
            verdict = ("agrees" if agrees else "differs") + (", proven" if proven else "")
        except _NotRun:
            ours, verdict = "some of its runs are missing", "not run"
        findings.append(Finding(finding, paper, ours, verdict))
    return findings


def _access(plans: Mapping[Scenario, Plans]) -> _Answer:
    complete, incomplete = (
        _results(plans, (s for s in SCENARIOS if s.access == access and s.demand in SMALL_DEMANDS))
        for access in ("complete", "incomplete")
    )
    (more, at_most_more), (less, at_most_less) = _shares(complete), _shares(incomplete)
    ours = f"{more:.1%} (bound {at_most_more:.1%}) against {less:.1%} (bound {at_most_less:.1%})"
    return _Answer(ours, more > less, proven=more > at_most_less or less >= at_most_more)


def _handling(plans: Mapping[Scenario, Plans]) -> _Answer:
    """The paper's text leaves open what its table 5 counts, so three readings are given. The first decides."""

    def rises(count: Callable[[str, Handling], int]) -> list[float]:
        def total(access: str, demand: str) -> int:
            results = _results(plans, (s for s in SCENARIOS if (s.access, s.demand) == (access, demand)))
            return sum(count(*yard) for result in results for yard in result.figures.handling.items())

        return [total("incomplete", demand) / max(total("complete", demand), 1) - 1 for demand in SMALL_DEMANDS]

    lifts = rises(lambda _, handling: handling.lifts)
    everything = rises(lambda _, handling: handling.total)
    in_rail_terminals = rises(lambda yard, handling: handling.total * (yard in _RAIL_TERMINALS))
    ours = (
        "rail-crane lifts {:+.0%} and {:+.0%}; with drop-offs and transfers {:+.0%} and {:+.0%};"
        " in the two rail terminals alone {:+.0%} and {:+.0%}"
    )
    return _Answer(ours.format(*lifts, *everything, *in_rail_terminals), min(lifts) > 0)


def _flexible(plans: Mapping[Scenario, Plans]) -> _Answer:
    results = _results(plans, (s for s in SCENARIOS if (s.access, s.timetable) == ("complete", "flexible")))
    whole, impossible, ours = _how_many_deliver_everything(results)
    return _Answer(ours, whole == len(results), proven=whole == len(results) or impossible > 0)


def _periodic(plans: Mapping[Scenario, Plans]) -> _Answer:
    results = _results(plans, (s for s in SCENARIOS if s.timetable == "periodic"))
    whole, impossible, ours = _how_many_deliver_everything(results)
    return _Answer(f"everything {ours}", whole == 0, proven=whole > 0 or impossible == len(results))


def _train_size(plans: Mapping[Scenario, Plans]) -> _Answer:
    scenarios = [s for s in SCENARIOS if (s.trains, s.timetable) == ("small", "periodic")]
    smalls, larges = _results(plans, scenarios), _results(plans, (s._replace(trains="large") for s in scenarios))
    pairs = list(zip(smalls, larges, strict=True))
    wins = sum(small.figures.delivered_teu > large.figures.delivered_teu for small, large in pairs)
    ties = sum(small.figures.delivered_teu == large.figures.delivered_teu for small, large in pairs)
    always_wins = all(small.figures.delivered_teu > large.bound_teu for small, large in pairs)
    once_cannot = any(large.figures.delivered_teu >= small.bound_teu for small, large in pairs)
    shares = "{:.1%} (bound {:.1%}) against {:.1%} (bound {:.1%})".format(*_shares(smalls), *_shares(larges))
    ours = f"in {wins} of {len(pairs)} pairs, level in {ties}; {shares}"
    return _Answer(ours, wins == len(pairs), proven=always_wins or once_cannot)


def _rolling(plans: Mapping[Scenario, Plans]) -> _Answer:
    whole_days = _results(plans, SCENARIOS)

    def losses(planning: str) -> list[float]:
        return list(map(loss_of, _results(plans, SCENARIOS, planning), whole_days))

    rolling = losses(ROLLING)
    over = sum(loss > _A_TENTH for loss in rolling)
    ours = f"{fmean(rolling):.1%} on average, {max(rolling):.1%} at worst, over a tenth in {over} of {len(rolling)}"
    if all(LOOK_AHEAD in plans[scenario] for scenario in SCENARIOS):
        ours += f"; with the look-ahead {fmean(losses(LOOK_AHEAD)):.1%} and {max(losses(LOOK_AHEAD)):.1%}"
    return _Answer(ours, over == 0)


def _results(plans: Mapping[Scenario, Plans], scenarios: Iterable[Scenario], planning: str = WHOLE_DAY) -> list[Result]:
    try:
        return [plans[scenario][planning] for scenario in scenarios]
    except KeyError:
        raise _NotRun from None


def _shares(results: Sequence[Result]) -> tuple[float, float]:
    """Of the demand: what was delivered, and the most that could be."""
    demand = sum(result.figures.demand_teu for result in results)
    return sum(r.figures.delivered_teu for r in results) / demand, sum(r.bound_teu for r in results) / demand


def _how_many_deliver_everything(results: Sequence[Result]) -> tuple[int, int, str]:
    whole = sum(result.figures.delivered_teu == result.figures.demand_teu for result in results)
    impossible = sum(result.bound_teu < result.figures.demand_teu for result in results)
    share = "{:.1%} in all (bound {:.1%})".format(*_shares(results))
    return whole, impossible, f"in {whole} of {len(results)} scenarios, proven impossible in {impossible}; {share}"
