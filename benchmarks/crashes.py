"""Kill the real service again and again in a rehearsal, then account for every row and move.

Half of the kills come at a random instant of its life, and half at a random call on the disk or the network in one
of its phases. It ends with a traceback if anything was lost, doubled or contradicted.
"""

import argparse
import json
import random
import signal
import sys
import time
from collections import Counter
from contextlib import nullcontext
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.rehearsal import Rehearsal, add_port_options
from benchmarks.reporting import ReportingRehearsal
from dispatcher.store import Store
from tests.dispatcher.service import crashing

AT_RANDOM = "at random"
_FOR_EVER_DAYS = 36_500
_STEPS_AT_THE_END = 6
_SHELVES = ("inbox", "archive", "rejected")
_PATIENCE_SECONDS = 120
_START_SECONDS = 3
"""About how long the service takes to begin its first search."""


def crash_repeatedly(rehearsal: Rehearsal, phases: list[str], seed: int) -> dict[str, Any]:
    rng, service = random.Random(seed), rehearsal.service
    service.options["keep_days"] = _FOR_EVER_DAYS
    for number, phase in enumerate(phases, 1):
        _live_and_die(rehearsal, phase, rng)
        print(f"kill {number}, {phase}, at {rehearsal.now:%F %R}", file=sys.stderr)
    service.prelude, end = "", rehearsal.after(_STEPS_AT_THE_END, rehearsal.now)
    assert rehearsal.run(lambda: None, until=end) == 0, service.output()[-4000:]
    _account_for_the_files(rehearsal)
    counted = rehearsal.account()
    # Published moves alone do not tell what crews who report really did.
    if not isinstance(rehearsal, ReportingRehearsal):
        (demand := rehearsal.home / "all.csv").write_text(rehearsal.sender.all_that_was_sent())
        from_outside = rehearsal.verified(service.site, demand, rehearsal.receivers.consumed, "--until", end)
        assert from_outside["delivered_teu"] == counted["delivered_teu"], (from_outside, counted)
    batches, rows = len(list(rehearsal.receivers.consumed.iterdir())), sum(rehearsal.sender.files.values())
    return {"kills": dict(Counter(phases)), "batches": batches, "rows": rows} | counted


def _live_and_die(rehearsal: Rehearsal, phase: str, rng: random.Random) -> None:
    service, time_limit = rehearsal.service, float(rehearsal.service.options["time_limit"])
    if phase == AT_RANDOM:
        service.prelude, seconds = "", rng.uniform(0, _START_SECONDS + 2 * time_limit)
    else:
        service.prelude = f"from {crashing.__name__} import die_in; die_in({phase!r}, {rng.random()})"
        seconds = _PATIENCE_SECONDS + 10 * time_limit
    end = time.monotonic() + seconds

    def look() -> None:
        if time.monotonic() > end:
            assert phase == AT_RANDOM, f"the service never came to {phase}"
            service.kill()

    assert rehearsal.run(look) == -signal.SIGKILL, service.output()[-4000:]


def _account_for_the_files(rehearsal: Rehearsal) -> None:
    """Each was stored once and whole, and filed once."""
    folder, sent = rehearsal.service.folder, rehearsal.sender.files
    paths = (path for shelf in _SHELVES for path in folder.glob(f"{shelf}/*"))
    filed = sorted(str(p.relative_to(folder)) for p in paths if p.parent.name != "archive" or "posted" not in p.name)
    assert filed == sorted(f"archive/{name}" for name in sent), "files were lost, doubled or rejected"
    with Store(folder) as store:
        files = [file for file in store.feeds.files(-1) if file.source != "api"]
    assert sorted((file.name, file.taken) for file in files) == sorted(sent.items())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    add_port_options(parser)
    options = parser.parse_args()
    aims = [*crashing.PHASES, *(crashing.TRACKING_PHASES if options.tracking else ())]
    phases = list(islice(cycle(phase for aimed in aims for phase in (AT_RANDOM, aimed)), options.kills))
    kind = ReportingRehearsal if options.tracking else Rehearsal
    with (
        nullcontext(options.dir) if options.dir else TemporaryDirectory() as home,
        kind(Path(home), options.site, options.demand, options.time_limit, options.repeat_days) as rehearsal,
    ):
        print(json.dumps(crash_repeatedly(rehearsal, phases, options.seed), indent=2))


if __name__ == "__main__":
    main()
