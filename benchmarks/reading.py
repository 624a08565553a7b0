"""How long `check` takes to read demand, and how much memory it needs.

usage: python benchmarks/reading.py [ROWS...]
"""

import csv
import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from stdnum import iso6346

SITE = Path(__file__).parents[1] / "tests" / "adapters" / "feeds" / "site.toml"
HEADER = ("task", "origin", "destination", "boxes", "size", "release", "due")
Row = tuple[str, str, str, int, int, datetime, datetime]


def demand(count: int) -> Iterator[Row]:
    """One container a row, over a year, so that few times come twice."""
    rng = random.Random(1)
    for number in range(count):
        container = f"TSTU{number:06}"
        release = datetime.fromisoformat("2027-01-01") + timedelta(minutes=rng.randrange(525_600))
        due = release + timedelta(minutes=rng.randrange(600, 3000))
        place = rng.choice(["T1", "T4"]), rng.choice(["Duisburg", "Köln", "Venlo"])
        yield container + iso6346.calc_check_digit(container), *place, 1, rng.choice([20, 40]), release, due


def write_csv(path: Path, rows: Iterator[Row], separator: str = ",", spelling: str = "%Y-%m-%dT%H:%M") -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=separator)
        writer.writerow(HEADER)
        writer.writerows((*row[:5], row[5].strftime(spelling), row[6].strftime(spelling)) for row in rows)


def write_json_lines(path: Path, rows: Iterator[Row]) -> None:
    with path.open("w") as file:
        file.writelines(json.dumps(dict(zip(HEADER, row, strict=True)), default=str) + "\n" for row in rows)


def write_xlsx(path: Path, rows: Iterator[Row]) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "d-m-yyyy hh:mm", "constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for number, row in enumerate(rows, 1):
            sheet.write_row(number, 0, row)


def write_copino(path: Path, rows: Iterator[Row]) -> None:
    with path.open("w", encoding="utf-8") as file:
        for number, (container, origin, destination, _, size, release, due) in enumerate(rows):
            file.write(
                f"UNH+{number}+COPINO:D:95B:UN'BGM+661+{number}+9'TDT+1++2'LOC+88+{origin}'"
                f"DTM+132:{release:%Y%m%d%H%M}:203'DTM+133:{due:%Y%m%d%H%M}:203'"
                f"EQD+CN+{container}+{size // 10}2G1'LOC+7+{destination}'UNT+9+{number}'\n"
            )


FORMS = {
    "clean.csv": write_csv,
    "day-first.csv": lambda path, rows: write_csv(path, rows, ";", "%d-%m-%Y %H:%M"),
    "rows.jsonl": write_json_lines,
    "workbook.xlsx": write_xlsx,
    "copino.edi": write_copino,
}


def measure(path: Path) -> tuple[float, float, float]:
    """CPU seconds, wall seconds and the largest process's peak in MB."""
    command: list[str | Path] = [Path(sys.executable).with_name("itt-dispatcher"), "check", SITE, path, "--json"]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"check refused {path.name}")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - started, usage.ru_maxrss / 1000


def main() -> None:
    print("| file | rows | CPU s | wall s | peak MB |\n| --- | ---: | ---: | ---: | ---: |")
    with TemporaryDirectory() as folder:
        for name, write in FORMS.items():
            for count in [int(argument) for argument in sys.argv[1:]] or [10_000, 100_000]:
                path = Path(folder) / name
                write(path, demand(count))
                cpu, wall, peak = measure(path)
                print(f"| {name} | {count:,} | {cpu:.2f} | {wall:.2f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
