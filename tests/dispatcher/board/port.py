"""A port whose best plan can be worked out by hand, and whose every name tries to be markup.

MARKUP's 4 TEU fill the 03:00 train. NOON's 3 TEU take the 10:00 train, which is still a draft after the first
step. No train leaves between LATE's release and its due time. The crane in M is out from 01:00 to 02:30.
"""

import json

from tests.service_process import command

MARKUP = "<img src=x onerror=alert(1)>"
NAME = "</script><script>alert(2)</script>"
QUAY, TRUCK, PLACE = "<b>Q</b>", "<i>truck</i>", "<u>Venlo</u>"
START = "2027-03-01T00:00"

SITE = f"""
format = 1
name = "{NAME}"
timezone = "Europe/Amsterdam"
planning = {{ solver = "highs", time_limit_seconds = 20, stall_seconds = 2 }}
terminals = [
  {{ id = "{QUAY}", kind = "MTR" }},
  {{ id = "M", kind = "MTRR", rail_cranes = 1, transfer_minutes = 10 }},
  {{ id = "R", kind = "RTR", rail_cranes = 1 }},
]
road_minutes = {{ R = {{ "{QUAY}" = 10, M = 40 }} }}
rail_minutes = {{ M = {{ R = 45 }} }}
trucks = [{{ id = "{TRUCK}", capacity_teu = 2, start = "{QUAY}" }}]
shuttles = [{{ id = "shuttle-1", capacity_teu = 4, start = "M" }}]

[timetable]
destination = "{PLACE}"
capacity_teu = 4
min_load = 0.5
loading_minutes = 120
slots = [
  {{ id = "S3", departs = "03:00", yards = ["R"] }},
  {{ id = "S10", departs = "10:00", yards = ["R"] }},
  {{ id = "S20", departs = "20:00", yards = ["M", "R"], capacity_teu = 8 }},
]
"""

HEADER = "task,origin,destination,boxes,size,release,due\n"
DEMAND = f"""{HEADER}{MARKUP},{QUAY},{PLACE},2,40,2027-03-01T00:00,2027-03-01T03:00
LATE,M,{PLACE},1,20,2027-03-01T03:10,2027-03-01T03:50
NOON,{QUAY},{PLACE},3,20,2027-03-01T06:00,2027-03-01T11:00
"""
EVENTS = "id,event,target,start,end\nrepair,outage,M/crane-1,2027-03-01T01:00,2027-03-01T02:30\n"


def write(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def simulated(folder, site=SITE, demand=DEMAND, events=EVENTS, start=START, end="2027-03-01T04:00"):
    """The output folder of `simulate`."""
    files = write(folder, "site.toml", site), write(folder, "demand.csv", demand)
    more = ("--events", write(folder, "events.csv", events)) if events else ()
    result = command("simulate", *files, *more, "--start", start, "--end", end, "--out", folder / "out")
    assert result.returncode == 0, result.stderr
    return folder / "out"


def published(folder):
    return [json.loads(line) for file in sorted(folder.glob("*.jsonl")) for line in file.read_text().splitlines()]
