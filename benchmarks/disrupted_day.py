"""What a bad day costs on the `live` case, with and without replanning, and had it all been known in advance.

usage: python benchmarks/disrupted_day.py [--time-limit SECONDS] [--days N] [--out DIR]
"""

import argparse
import logging
import time
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from adapters.intake import read_path
from adapters.reading import Entry, Reading
from adapters.site.file import read_site
from dispatcher.logs import set_up_logs
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store
from models.demand import Task
from models.events import Event
from models.moves import Move
from models.port.site import Site
from models.times import DAY, HOUR, MINUTE, Instant, instant

CASES = Path(__file__).parents[1] / "tests" / "cases"
TAIL = 32 * HOUR


def bad_day(midnight: Instant, calm: list[Move]) -> list[Event]:
    """Each event is announced as it strikes. The trains and the crane are those at work on the `calm` day."""

    def train_after(hour: int) -> Move:
        return next(move for move in calm if move.action == "depart" and move.start > midnight + hour * HOUR)

    def outage(target: str, hour: float, hours: int) -> Event:
        start = midnight + round(hour * HOUR)
        return Event(f"{target} out", "outage", target, start, start + hours * HOUR, start)

    cancelled, delayed = train_after(12), train_after(17)
    lifts = [move for move in calm if move.vehicle == cancelled.resource]
    lifting = [m.resource for m in calm if 10 * HOUR <= m.start - midnight < 14 * HOUR and "/crane-" in m.resource]
    new_time, notice = delayed.start + 90 * MINUTE, delayed.start - 30 * MINUTE
    return [
        outage("truck-1", 8.5, 6),
        outage("truck-2", 8.5, 6),
        outage(max(sorted(set(lifting)), key=lifting.count), 10, 4),
        Event("cancelled", "cancel_train", cancelled.resource, announced=lifts[len(lifts) // 2].start),
        Event("delayed", "delay_train", delayed.resource, end=new_time, announced=notice),
    ]


def run(title: str, site: Site, demand: Reading, events: list[Event], out: Path, span: tuple[Instant, Instant]) -> int:
    began = time.perf_counter()
    summary = simulate(site, [demand, Reading("events", [Entry(None, event) for event in events])], out, *span)
    seconds = time.perf_counter() - began
    if violations := verify_folder(out)["violations"]:
        raise SystemExit(f"{title}: {violations[0]}")
    with Store(out) as store:
        moves = len(store.batches.standing())
    cells = summary["stranded_teu"], moves, summary["revoked_moves"], len(summary["replans"]), round(seconds)
    replanning = "yes" if site.planning.replan else "no"
    delivered: int = summary["delivered_teu"]
    print(f"| {title} | {replanning} | {' | '.join(f'{cell:,}' for cell in (delivered, *cells))} |", flush=True)
    return delivered


def compare(seconds: float, days: int, out: Path) -> None:
    fixed = read_site(CASES / "sites" / "live.toml").with_planning(time_limit_seconds=seconds)
    replanning = fixed.with_planning(replan=True)
    start = instant(datetime.fromisoformat("2027-03-01"), fixed.zone)
    span = start, start + days * DAY + TAIL
    demand = read_path(CASES / "demand" / "live.csv", fixed, start)
    demand.entries = [e for e in demand.entries if isinstance(e.news, Task) and e.news.release < start + days * DAY]

    print("| day | replanning | TEU sent | TEU stranded | moves | revoked | replans | seconds |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    run("calm", fixed, demand, [], out / "calm-fixed", span)
    run("calm", replanning, demand, [], out / "calm-replanning", span)
    with Store(out / "calm-replanning") as store:
        events = bad_day(start + days // 2 * DAY, store.batches.standing())
    run("disrupted", fixed, demand, events, out / "disrupted-fixed", span)
    sent = run("disrupted", replanning, demand, events, out / "disrupted-replanning", span)
    foreseen = [replace(event, announced=start) for event in events]
    best = max(
        run("known in advance", fixed, demand, foreseen, out / "foreseen-fixed", span),
        run("known in advance", replanning, demand, foreseen, out / "foreseen-replanning", span),
    )
    print(f"\nWith replanning, the disrupted run sends {sent / best:.1%} of the better run that knew in advance.")
    for event in events:
        print(f"{fixed.iso(event.announced)}  {event.kind} {event.target}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for each step and each replan")
    parser.add_argument("--days", type=int, default=3, choices=(1, 2, 3), help="of demand; the middle one goes wrong")
    parser.add_argument("--out", type=Path, help="keep the six runs here")
    options = parser.parse_args()
    set_up_logs(logging.ERROR)
    with TemporaryDirectory() as scratch:
        compare(options.time_limit, options.days, options.out or Path(scratch))


if __name__ == "__main__":
    main()
