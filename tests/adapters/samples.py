"""The site and the demand that the adapters' tests read."""

import io
import zipfile
from datetime import datetime
from pathlib import Path

import xlsxwriter

from adapters.intake import read_bytes
from adapters.protocols import Batch
from adapters.site.file import parse_site
from models.demand import Task

FEEDS = Path(__file__).parent / "feeds"
SITE_TEXT = (FEEDS / "site.toml").read_text("utf-8")
CLEAN = (FEEDS / "clean.csv").read_text("utf-8")
HEADER = "task,origin,destination,boxes,size,release,due"
ARRIVAL = 1_800_000_000
BOX = "TSTU2000013"


def epoch(text):
    """Winter time at the site, unless an offset is given."""
    moment = datetime.fromisoformat(text)
    return int((moment if moment.tzinfo else datetime.fromisoformat(f"{text}+01:00")).timestamp())


CLEAN_TASKS = [
    Task("A-101", "T1", "Duisburg", 12, 20, epoch("2027-03-15T06:00"), epoch("2027-03-15T21:30"), ARRIVAL),
    Task("A-102", "T4", "Köln", 5, 40, epoch("2027-03-15T00:15"), epoch("2027-03-16T12:00"), ARRIVAL),
    Task("00731", "T4", "Venlo", 1, 45, epoch("2027-03-15T13:05"), epoch("2027-04-02T08:00+02:00"), ARRIVAL),
]


def site_with(more=""):
    return parse_site(f"{SITE_TEXT}\n{more}".encode(), "site.toml")


SITE = site_with()

_SKILLS = 'skills = ["adr", "reefer"]'
_ARRIVALS = 'arrivals = [{ id = "IN", arrives = "06:00", yard = "T10", days = ["mon"] }]'
WHOLE_SITE_TEXT = (
    SITE_TEXT.replace("T4 = { T10 = 10 }", "T4 = { T10 = 10, D1 = 5 }")
    .replace('start = "T4"', f'start = "T4"\nmax_tonnes = 30\n{_SKILLS}')
    .replace("[timetable]", f"[timetable]\n{_SKILLS}\n{_ARRIVALS}")
) + '[[terminals]]\nid = "D1"\nkind = "depot"\n[planning]\ntracking = true\n'
WHOLE_SITE = parse_site(WHOLE_SITE_TEXT.encode(), "site.toml")
"""With a depot, an arrival, weights, skills and tracking."""


def read(content, name="demand.csv", feed=None, site=SITE, **more):
    """`feed` is the body of a `[[feeds]]` entry for this file."""
    if feed:
        text = WHOLE_SITE_TEXT if site is WHOLE_SITE else SITE_TEXT
        site = parse_site(f'{text}\n[[feeds]]\nmatch = "{name}"\n{feed}'.encode(), "site.toml")
    return read_bytes(name, content.encode() if isinstance(content, str) else content, site, ARRIVAL, **more)


def read_row(feed=None, site=SITE, **cells):
    """A file of one good row, with these cells changed or added. None takes a column out."""
    row = dict(zip(HEADER.split(","), CLEAN.splitlines()[1].split(","), strict=True)) | cells
    row = {column: cell for column, cell in row.items() if cell is not None}
    return read("\t".join(row) + "\n" + "\t".join(row.values()) + "\n", feed=feed, site=site)


def news(reading):
    return [entry.news for entry in reading.entries]


def errors(reading):
    return [(problem.row, problem.column) for problem in reading.problems if problem.level == "error"]


def said(reading):
    return "\n".join(problem.message for problem in reading.problems)


def interchange(*segments, kind="COPINO", reference=77):
    message = [f"UNH+1+{kind}:D:95B:UN", *segments, f"UNT+{len(segments) + 2}+1"]
    whole = (f"UNB+UNOC:3+A+B+270314:1800+{reference}", *message, f"UNZ+1+{reference}")
    return "".join(f"{segment}'\n" for segment in whole)


def codeco(function=9, document="G1", at="0600", kind=34, terminal="SOUTH", box=BOX, more=(), reference=77):
    own = (f"EQD+CN+{box}+22G1", f"DTM+7:20270315{at}:203", f"LOC+165+NLRTM:139:6+{terminal}:TER:ZZZ", "TDT+1++3")
    return interchange(f"BGM+{kind}+{document}+{function}", *more, *own, kind="CODECO", reference=reference)


def dcsa(code="GTIN", name="e1", at="06:00", updated=None, facility="SOUTH", version=3):
    event = {"eventID": name, "eventDateTime": f"2027-03-15T{at}:00+01:00"}
    kind = {"eventClassifierCode": "ACT", "equipmentEventTypeCode": code}
    box, place = {"equipmentReference": BOX}, {"facilityCode": facility}
    if version == 2:
        return event | kind | box | {"eventType": "EQUIPMENT", "eventLocation": place}
    return event | {
        "eventUpdatedDateTime": f"2027-03-15T{updated or at}:00+01:00",
        "eventClassification": kind | {"eventTypeCode": "EQUIPMENT"},
        "equipmentDetails": box,
        "eventLocation": {"UNLocationCode": "NLRTM", "facility": place},
    }


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def xlsx(*sheets, **options):
    """Each sheet is a list of rows. A cell is a value, or a value and its number format."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True, "default_date_format": "d-m-yyyy hh:mm"} | options) as workbook:
        for rows in sheets:
            sheet = workbook.add_worksheet()
            for row, cells in rows.items() if isinstance(rows, dict) else enumerate(rows):
                for column, cell in enumerate(cells):
                    value, shown = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.write(row, column, value, shown and workbook.add_format({"num_format": shown}))
    return data.getvalue()


def ods(rows):
    def cell(text):
        if text[:5] == "2027-":
            return f'<table:table-cell office:value-type="date" office:date-value="{text}{":00" * ("T" in text)}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    spaces = " ".join(f'xmlns:{s}="urn:oasis:names:tc:opendocument:xmlns:{s}:1.0"' for s in ("office", "table", "text"))
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Demand">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return data.getvalue()


def batch(sequence, moves=2, **changes):
    step = f"2027-03-01T{sequence:02}:00:00+01:00"
    move = {"step": step, "kind": "truck", "action": "drive", "resource": "truck-1", "vehicle": None}
    move |= {"from": "T4", "to": "T10", "start": step, "end": step, "boxes": ["K#1", "K#2"]}
    records = [{"id": f"{sequence}-{number}"} | move | changes for number in range(moves)]
    return Batch(sequence, step, f"20270301T{sequence:02}00Z", records, range(1, moves + 1))
