"""Whether a step costs as much after months as after days: a rehearsal of the real service, with equal days.

usage: python -m benchmarks.soak [--steps N]

It compares the last tenth of the steps with the second tenth. A step's time runs from one commit to the next, so it
includes taking in rows, publishing and housekeeping. Exit 1: either ratio is above 1.2, or idle memory above 200 MB.
"""

import argparse
import re
import sys
import time
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from tests.service_process import Service
from tests.small_service import HEADER, STILL, after, site_text, small_service, verified

STEPS_A_DAY = 6
DAILY = (("Q,Venlo,4,20", 6), ("Q,Venlo,1,40", 9), ("Q,Venlo,3,40", 18), ("M,Milan,12,20", 8), ("M,Milan,4,40", 16))
"""A task's terms, and the hour of its release."""


def demand(days: int) -> str:
    rows = (
        f"K{day}-{n},{terms},{after(at := 24 * day + hour)},{after(at + 30)},{after(at - 5)}\n"
        for day in range(days)
        for n, (terms, hour) in enumerate(DAILY)
    )
    return f"{HEADER.strip()},announced\n{''.join(rows)}"


def megabytes(service: Service) -> float | None:
    found = re.search(r"VmRSS:\s+(\d+)", Path(f"/proc/{service.process.pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else None


def soak(service: Service, steps: int) -> tuple[list[float], list[tuple[int, float]]]:
    """Each step's seconds, and samples of the memory after so many steps."""
    memory = []
    service.spawn(speed=1e9, until=after(4 * (steps + 1)))
    while service.process.poll() is None:
        if resident := megabytes(service):
            memory.append((len(list(service.folder.glob("outbox/*"))), resident))
        time.sleep(0.25)
    assert service.finish() == 0, service.output()[-4000:]
    commits = [datetime.fromisoformat(line["timestamp"]).timestamp() for line in service.logs("step committed")]
    return [later - earlier for earlier, later in pairwise(commits)], memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=1000)
    steps = parser.parse_args().steps
    early, late = range(steps // 10, steps // 5), range(steps - steps // 10, steps)
    with TemporaryDirectory() as home:
        service = small_service(Path(home), demand(steps // STEPS_A_DAY + 3), site_text(time_limit_seconds=10))
        try:
            seconds, memory = soak(service, steps)
            verdict = verified(service)
            service.start(speed=STILL, until=None)
            service.metrics()
            time.sleep(2)
            idle = service.metrics()["process_resident_memory_bytes"] / 1e6
        finally:
            service.close()
        size = (service.folder / "state.db").stat().st_size / 1e6
    figures = {
        "seconds a step": [mean(seconds[n] for n in part) for part in (early, late)],
        "memory, MB": [mean(resident for n, resident in memory if n in part) for part in (early, late)],
    }
    print(f"{steps} steps; {verdict['delivered_teu']} of {verdict['demand_teu']} TEU delivered; state.db {size:.1f} MB")
    for name, (first, last) in figures.items():
        print(f"{name}: second tenth {first:.3f}, last tenth {last:.3f}, ratio {last / first:.2f}")
    print(f"idle after a restart: {idle:.0f} MB")
    sys.exit(idle > 200 or any(last > 1.2 * first for first, last in figures.values()))


if __name__ == "__main__":
    main()
