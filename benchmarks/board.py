"""How soon the board and the report are usable in Chromium, and how large the report is.

usage: python -m benchmarks.board [CASE] [--keep DIR]

The report is of the whole case. The board is of a rehearsal at noon on the case's middle day. Each load is in a
new browser context, with an empty cache, and ends when the timeline's bars on the screen are painted.
"""

import argparse
import csv
import time
from datetime import datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page

from dispatcher.board.report import write_report
from tests.browser import chromium
from tests.ports import CASES
from tests.service_process import Service, command

LOADS = 5
STEP_SECONDS = 5
BOARD_SECONDS, REPORT_SECONDS, REPORT_MB = 2, 5, 15
VIEWS = {"Map": ".terminal", "Departures": ".gauge", "Tasks": "tbody", "Work lists": ".work", "Solves": ".chart"}


def painted(page: Page, selector: str) -> None:
    page.evaluate(
        """async (selector) => {
            const frame = () => new Promise(requestAnimationFrame);
            while (!document.querySelector(selector)) await frame();
            await frame();
            await frame();
        }""",
        selector,
    )


def measure(browser: Browser, url: str) -> tuple[float, float]:
    """The slowest load, and the slowest change of view, in seconds."""
    loads, changes = [], []
    for _ in range(LOADS):
        with browser.new_page(viewport={"width": 1920, "height": 1080}) as page:
            started = time.perf_counter()
            page.goto(url)
            painted(page, ".lane .bar")
            loads.append(time.perf_counter() - started)
            for tab, selector in VIEWS.items():
                started = time.perf_counter()
                page.get_by_role("navigation").get_by_text(tab).click()
                painted(page, f".view {selector}")
                changes.append(time.perf_counter() - started)
    return max(loads), max(changes)


def report_rows(browser: Browser, case: dict[str, str], out: Path) -> list[tuple[str, float, float | None]]:
    if not (out / "summary.json").exists():
        span = "--start", case["start"], "--end", case["end"], "--time-limit", STEP_SECONDS
        command("simulate", CASES / case["site"], CASES / case["demand"], "--out", out, *span).check_returncode()
    started = time.perf_counter()
    write_report(out)
    writing = time.perf_counter() - started
    load, change = measure(browser, (out / "report.html").resolve().as_uri())
    return [
        ("report: size, MB", (out / "report.html").stat().st_size / 1e6, REPORT_MB),
        ("report: written, s", writing, None),
        ("report: usable, s", load, REPORT_SECONDS),
        ("report: another view, s", change, None),
    ]


def board_rows(browser: Browser, case: dict[str, str], home: Path) -> list[tuple[str, float, float | None]]:
    start, end = (datetime.fromisoformat(case[column]) for column in ("start", "end"))
    noon = start + timedelta(days=((end - start) / 2).days, hours=12)
    service = Service(home, CASES / case["site"], time_limit=STEP_SECONDS)
    try:
        if not service.outbox():
            service.drop("demand.csv", CASES / case["demand"])
            service.spawn(start=case["start"], speed=1e6, until=(noon + timedelta(minutes=1)).isoformat())
            if service.finish(3600):
                raise SystemExit(service.output())
        service.start(start=noon.isoformat(), speed=1, until=None)
        load, change = measure(browser, service.url)
    finally:
        service.close()
    return [("board: usable, s", load, BOARD_SECONDS), ("board: another view, s", change, None)]


def main() -> None:
    with (CASES / "index.csv").open() as index:
        cases = {row["case"]: row for row in csv.DictReader(index)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="whole-tenfold", choices=("whole-tenfold", "tenfold", "live"))
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the plans here, and use them again")
    arguments = parser.parse_args()
    with TemporaryDirectory() as temporary, chromium() as browser:
        home, case = arguments.keep or Path(temporary), cases[arguments.case]
        rows = report_rows(browser, case, home / arguments.case)
        rows += board_rows(browser, case, home / f"{arguments.case}-rehearsal")
    print("| what | measured | limit |\n| --- | ---: | ---: |")
    for what, value, limit in rows:
        print(f"| {what} | {value:.2f} | {limit or ''} |")
    if any(limit and value >= limit for _, value, limit in rows):
        raise SystemExit("A limit was exceeded.")


if __name__ == "__main__":
    main()
