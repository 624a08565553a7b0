"""A week of ConFlowGen's boxes between ships and trains, through `run` as a rehearsal on the port `whole`.

    python -m venv /tmp/conflowgen && /tmp/conflowgen/bin/pip install conflowgen==3.0.1
    python -m benchmarks.conflowgen_week /tmp/conflowgen/bin/python --dir week

It fails if a row is refused, a box is left aboard an arrival, or `verify --dir` finds a broken rule.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import cycle
from pathlib import Path
from typing import Any

from adapters.io.safe_csv import csv_bytes
from adapters.site.file import read_site
from benchmarks.rehearsal import Rehearsal
from dispatcher.store import Store
from models.port.site import Site
from models.port.tables import clock_time
from models.state.totals import tally_at
from models.times import instant
from tests.ports import CASES
from tests.service_process import Service

_SITE = CASES / "sites" / "whole.toml"
_MONDAY = datetime.fromisoformat("2027-03-01")
_END = _MONDAY + timedelta(days=7)
_NOTICE = timedelta(hours=12)
_COLUMNS = ("task", "origin", "destination", "boxes", "size", "release", "due", "announced", "weight", "needs")


def flows(python: Path, site: Site, seed: int) -> list[dict[str, Any]]:
    """Each of the site's slots is a daily train service."""
    trains = {slot.id: slot.departs.isoformat() for slot in site.slot.values()}
    asked = json.dumps({"monday": _MONDAY.date().isoformat(), "seed": seed, "trains": trains})
    command = [python.absolute(), Path(__file__).with_name("conflowgen_flows.py")]
    with tempfile.TemporaryDirectory() as scratch:
        done = subprocess.run(command, input=asked, stdout=subprocess.PIPE, text=True, cwd=scratch, check=True)
    boxes: list[dict[str, Any]] = json.loads(done.stdout)
    return boxes


def rows(boxes: list[dict[str, Any]], site: Site) -> Iterator[tuple[object, ...]]:
    """The ships' services take the quays in turn. A train's boxes come on the site's last arrival before it."""
    ships = sorted({box["leaves_with" if box["comes_by_train"] else "comes_with"] for box in boxes})
    berth = dict(zip(ships, cycle(t.id for t in site.terminals if t.kind in ("MTR", "MTRR"))))
    for box in boxes:
        release = datetime.fromisoformat(box["comes"])
        if box["comes_by_train"]:
            arrivals = ((datetime.combine(release, clock_time(a.arrives)), a.id) for a in site.arrival.values())
            release, name = max(arrival for arrival in arrivals if arrival[0] <= release)
            origin, destination = f"{name}@{release.date()}", berth[box["leaves_with"]]
        else:
            origin, destination = berth[box["comes_with"]], site.slot[box["leaves_with"].partition("@")[0]].destination
        size = box["feet"] if box["feet"] in (20, 40, 45) else 45
        times = release.isoformat(), box["leaves"], (release - _NOTICE).isoformat()
        yield f"C{box['id']}", origin, destination, 1, size, *times, box["tonnes"], "adr" * box["is_dangerous"]


def rehearse(home: Path, site: Site, demand: bytes, time_limit: float) -> dict[str, Any]:
    span = {"start": _MONDAY.isoformat(), "until": _END.isoformat()}
    service = Service(home, _SITE, speed=1e9, time_limit=time_limit, **span)
    try:
        service.drop("week.csv", demand)
        assert service.spawn().finish(None) == 0, service.output()[-4000:]
    finally:
        service.close()
    with Store(service.folder) as store:
        tally = tally_at(store.ledger().state, instant(_END, site.zone))
    return Rehearsal.verified("--dir", service.folder) | {
        "left_aboard_teu": tally.left_aboard_teu,
        "missed_teu": tally.missed_teu,
        "refused_files": len(list(service.folder.glob("rejected/*.problems.csv"))),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("python", type=Path, help="One that has ConFlowGen.")
    parser.add_argument("--dir", type=Path, required=True, help="A new folder, which is kept.")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=5, help="Seconds for each step.")
    options = parser.parse_args()
    options.dir.mkdir(parents=True)
    site = read_site(_SITE)
    boxes = flows(options.python, site, options.seed)
    figures = rehearse(options.dir, site, csv_bytes(_COLUMNS, rows(boxes, site)), options.time_limit)
    offered = sum(1 if box["feet"] == 20 else 2 for box in boxes)
    by_train = sum(box["comes_by_train"] for box in boxes)
    print(json.dumps({"boxes": len(boxes), "boxes_by_train": by_train, "offered_teu": offered} | figures, indent=2))
    sys.exit(bool(figures["refused_files"] or figures["left_aboard_teu"] or figures["demand_teu"] != offered))


if __name__ == "__main__":
    main()
