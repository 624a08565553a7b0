"""Whether a step costs as much after a year as after weeks: a rehearsal of the real service, on repeated demand.

It compares the last tenth of the steps with the second tenth. A step's time runs from one commit to the next, so it
includes taking in rows, publishing and housekeeping. The service's own CPU time leaves out its solvers, and shows
growth that a search's time limit would hide. Exit 1: a ratio is above 1.2, or idle memory is above 200 MB.
"""

import argparse
import os
import sys
import time
from contextlib import nullcontext
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.rehearsal import Rehearsal, add_port_options
from benchmarks.reporting import ReportingRehearsal
from tests.small_service import STILL

_MOST_GROWTH, _MOST_IDLE_MEGABYTES = 1.2, 200


class Sample(NamedTuple):
    step: int
    seconds: float
    cpu_seconds: float
    megabytes: float


def soak(rehearsal: Rehearsal, steps: int) -> list[Sample]:
    """A sample whenever a new step is seen in the outbox."""
    samples: list[Sample] = []

    def look() -> None:
        step = int(rehearsal.now.timestamp() - rehearsal.sender.start.timestamp()) // period
        if not samples or step > samples[-1].step:
            assert rehearsal.service.process
            fields = Path(f"/proc/{rehearsal.service.process.pid}/stat").read_text().rpartition(")")[2].split()
            user, system, resident = int(fields[11]), int(fields[12]), int(fields[21])
            cpu, memory = (user + system) / os.sysconf("SC_CLK_TCK"), resident * os.sysconf("SC_PAGE_SIZE") / 1e6
            samples.append(Sample(step, time.monotonic(), cpu, memory))
            print(f"step {step}: {memory:.0f} MB", file=sys.stderr)

    period = rehearsal.site.planning.commit_seconds
    # One more than is measured, so that the last sample is of a service that is still at work.
    code = rehearsal.run(look, until=rehearsal.after(steps + 2, rehearsal.sender.start))
    assert code == 0, rehearsal.service.output()[-4000:]
    return samples


def figures_of(samples: list[Sample], first: int, last: int) -> dict[str, float]:
    part = [sample for sample in samples if first <= sample.step <= last]
    steps = part[-1].step - part[0].step
    return {
        "seconds a step": (part[-1].seconds - part[0].seconds) / steps,
        "the service's CPU seconds a step": (part[-1].cpu_seconds - part[0].cpu_seconds) / steps,
        "memory, MB": mean(sample.megabytes for sample in part),
    }


def idle_megabytes(rehearsal: Rehearsal) -> float:
    service = rehearsal.service.start(speed=STILL, until=None)
    service.metrics()
    time.sleep(2)
    resident: float = service.metrics()["process_resident_memory_bytes"]
    return resident / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=2190)
    add_port_options(parser)
    options = parser.parse_args()
    if (steps := options.steps) < 30:
        parser.error("--steps: two tenths cannot be compared with fewer than 30")
    kind = ReportingRehearsal if options.tracking else Rehearsal
    with (
        nullcontext(options.dir) if options.dir else TemporaryDirectory() as home,
        kind(Path(home), options.site, options.demand, options.time_limit, options.repeat_days) as rehearsal,
    ):
        samples = soak(rehearsal, steps)
        counted, size = rehearsal.account(), (rehearsal.service.folder / "state.db").stat().st_size / 1e6
        idle = idle_megabytes(rehearsal)
    tenths = [figures_of(samples, steps * n // 10, steps * (n + 1) // 10) for n in range(10)]
    early, late = tenths[1], tenths[-1]
    print(f"{steps:,} steps; each publisher sent all {counted['moves']:,} moves; state.db {size:.1f} MB")
    print(f"{counted['delivered_teu']:,} of {counted['demand_teu']:,} TEU delivered")
    for name in early:
        figures = " ".join(f"{tenth[name]:.3g}" for tenth in tenths)
        print(f"{name}, by tenth: {figures}; last over second: {late[name] / early[name]:.2f}")
    print(f"idle after a restart: {idle:.0f} MB")
    sys.exit(idle > _MOST_IDLE_MEGABYTES or any(late[name] > _MOST_GROWTH * early[name] for name in early))


if __name__ == "__main__":
    main()
