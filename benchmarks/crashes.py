"""Kill the real service at seeded instants of every phase of a rehearsal, then account for every row and move.

usage: python -m benchmarks.crashes [--kills N] [--seed S]
"""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.dispatcher.service.crashing import crash_repeatedly


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with TemporaryDirectory() as home:
        print(json.dumps(crash_repeatedly(Path(home), arguments.kills, arguments.seed), indent=2))


if __name__ == "__main__":
    main()
