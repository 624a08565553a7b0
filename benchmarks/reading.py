"""How long `check` takes to read a file in each format, and how much memory it needs.

usage: python benchmarks/reading.py [ROWS...]
"""

import csv
import gzip
import json
import os
import random
import subprocess
import sys
import time
import zipfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import UTC, datetime, timedelta
from email.message import EmailMessage
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter
from stdnum import iso6346

SITE = Path(__file__).parents[1] / "tests" / "adapters" / "feeds" / "site.toml"
HEADER = ("task", "origin", "destination", "boxes", "size", "release", "due")
Row = tuple[str, str, str, int, int, datetime, datetime]


def demand(count: int) -> Iterator[Row]:
    """One container a row, over next year, so that few times come twice."""
    rng = random.Random(1)
    for number in range(count):
        container = f"TSTU{number:06}"
        release = datetime.fromisoformat(f"{datetime.now(UTC).year + 1}-01-01") + timedelta(
            minutes=rng.randrange(525_600)
        )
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


def write_json(path: Path, rows: Iterator[Row]) -> None:
    path.write_text(json.dumps([dict(zip(HEADER, row, strict=True)) for row in rows], default=str))


def write_ods(path: Path, rows: Iterator[Row]) -> None:
    def cell(value: object) -> str:
        if isinstance(value, datetime):
            about = f'"date" office:date-value="{value.isoformat()}"'
        else:
            about = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        return f"<table:table-cell office:value-type={about}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in (HEADER, *rows))
    spaces = " ".join(f'xmlns:{s}="urn:oasis:names:tc:opendocument:xmlns:{s}:1.0"' for s in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Demand">'
            f"{body}</table:table></office:spreadsheet></office:body></office:document-content>",
        )


def write_gzip(path: Path, rows: Iterator[Row]) -> None:
    write_csv(path, rows)
    path.write_bytes(gzip.compress(path.read_bytes()))


def write_mail(path: Path, rows: Iterator[Row]) -> None:
    write_csv(path, rows)
    content, mail = path.read_bytes(), EmailMessage()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("demand.csv", content)
    mail.add_attachment(path.read_bytes(), "application", "zip", filename="demand.zip")
    path.write_bytes(bytes(mail))


def write_interchange(path: Path, messages: list[str]) -> None:
    path.write_text(f"UNB+UNOC:3+LINE+PORT+261231:1800+1'\n{''.join(messages)}UNZ+{len(messages)}+1'", "utf-8")


def write_copino(path: Path, rows: Iterator[Row]) -> None:
    messages = [
        f"UNH+{number}+COPINO:D:95B:UN'BGM+661+{number}+9'TDT+1++2'LOC+88+{origin}'"
        f"DTM+132:{release:%Y%m%d%H%M}:203'DTM+133:{due:%Y%m%d%H%M}:203'"
        f"EQD+CN+{container}+{size // 10}2G1'LOC+7+{destination}'UNT+9+{number}'\n"
        for number, (container, origin, destination, _, size, release, due) in enumerate(rows)
    ]
    write_interchange(path, messages)


def write_codeco(path: Path, rows: Iterator[Row]) -> None:
    messages = [
        f"UNH+{number}+CODECO:D:95B:UN'BGM+36+{number}+9'EQD+CN+{container}+{size // 10}2G1'"
        f"DTM+7:{release:%Y%m%d%H%M}:203'LOC+165+NLRTM+{origin}'TDT+1++3'UNT+7+{number}'\n"
        for number, (container, origin, _, _, size, release, _) in enumerate(rows)
    ]
    write_interchange(path, messages)


def write_dcsa(path: Path, rows: Iterator[Row]) -> None:
    kind = {"eventTypeCode": "EQUIPMENT", "eventClassifierCode": "ACT", "equipmentEventTypeCode": "GTOT"}
    events = [
        {
            "eventID": f"event-{number}",
            "eventDateTime": f"{release.isoformat()}Z",
            "eventUpdatedDateTime": f"{due.isoformat()}Z",
            "eventClassification": kind,
            "eventLocation": {"UNLocationCode": "NLRTM", "facility": {"facilityCode": origin}},
            "equipmentDetails": {"equipmentReference": container},
        }
        for number, (container, origin, _, _, _, release, due) in enumerate(rows)
    ]
    path.write_text(json.dumps({"events": events}))


def write_reports(path: Path, rows: Iterator[Row]) -> None:
    lines = (f"{n} done,move_done,move-{n},{row[5].isoformat()}Z,{row[6].isoformat()}Z\n" for n, row in enumerate(rows))
    path.write_text("id,event,target,start,end\n" + "".join(lines))


FORMS = {
    "clean.csv": write_csv,
    "day-first.csv": lambda path, rows: write_csv(path, rows, ";", "%d-%m-%Y %H:%M"),
    "rows.json": write_json,
    "rows.jsonl": write_json_lines,
    "workbook.xlsx": write_xlsx,
    "workbook.ods": write_ods,
    "clean.csv.gz": write_gzip,
    "zip-in-mail.eml": write_mail,
    "copino.edi": write_copino,
    "reports.csv": write_reports,
    "codeco.edi": write_codeco,
    "dcsa.json": write_dcsa,
}


def write(name: str, path: Path, count: int) -> None:
    FORMS[name](path, demand(count))


def measure(site: Path, path: Path) -> tuple[float, float, float]:
    """CPU seconds, wall seconds and the largest process's peak in MB."""
    command: list[str | Path] = [Path(sys.executable).with_name("itt-dispatcher"), "check", site, path, "--json"]
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"check refused {path.name}")
    return usage.ru_utime + usage.ru_stime, time.perf_counter() - started, usage.ru_maxrss / 1000


def main() -> None:
    print("| file | rows | CPU s | wall s | peak MB |\n| --- | ---: | ---: | ---: | ---: |")
    with TemporaryDirectory() as folder:
        site = Path(folder) / "site.toml"
        site.write_text(SITE.read_text("utf-8") + "\n[planning]\ntracking = true\n", "utf-8")
        for name in FORMS:
            for count in [int(argument) for argument in sys.argv[1:]] or [10_000, 100_000]:
                path = Path(folder) / name
                # A child's peak starts at its parent's, so the file is written by another process.
                with ProcessPoolExecutor(1) as writer:
                    writer.submit(write, name, path, count).result()
                cpu, wall, peak = measure(site, path)
                print(f"| {name} | {count:,} | {cpu:.2f} | {wall:.2f} | {peak:.0f} |", flush=True)


if __name__ == "__main__":
    main()
