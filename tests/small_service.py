"""A port that is planned in a moment, as files for a real service, and a host whose clock a test can set."""

import json
import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from tests.service_process import Service, command

ZONE = ZoneInfo("Europe/Amsterdam")
START = "2027-03-01T00:00"
STILL = 0.001
"""A speed at which a rehearsal takes its first step and stays there."""

HEADER = "task,origin,destination,boxes,size,release,due\n"
DEMAND = f"{HEADER}K1,Q,Venlo,6,20,{START},2027-03-03T00:00\n"
EVENTS = "id,event,target,start,end\n"

# One crane needs every minute from 03:05 to fill the 04:45 train, so it is half loaded at the 04:00 boundary.
_SITE = """
format = 1
name = "small"
timezone = "Europe/Amsterdam"
terminals = [
  { id = "Q", kind = "MTR" },
  { id = "M", kind = "MTRR", rail_cranes = 1, transfer_minutes = 10 },
  { id = "R", kind = "RTR", rail_cranes = 2 },
]
road_minutes = { Q = { R = 10 } }
trucks = [{ id = "truck-1", capacity_teu = 2, start = "Q" }, { id = "truck-2", capacity_teu = 2, start = "Q" }]

[timetable]
slots = [
  { id = "V", departs = "03:30", yards = ["R"], destination = "Venlo", capacity_teu = 6, loading_minutes = 120 },
  { id = "W", departs = "15:30", yards = ["R"], destination = "Venlo", capacity_teu = 6, loading_minutes = 120 },
  { id = "X", departs = "04:45", yards = ["M"], destination = "Milan", capacity_teu = 20, loading_minutes = 100 },
]

[[sources]]
kind = "inbox"
still_seconds = 0
"""


def site_text(more="", **planning):
    planning = {"solver": "highs", "time_limit_seconds": 3} | planning
    return f"{_SITE}\n{more}\n[planning]\n" + "".join(f"{key} = {json.dumps(v)}\n" for key, v in planning.items())


def small_service(home, demand=DEMAND, site=None, **options):
    """Not started yet. It is a rehearsal that stands still, unless `options` say otherwise."""
    (home / "site.toml").write_text(site or site_text())
    service = Service(home, home / "site.toml", **{"start": START, "speed": STILL} | options)
    if demand:
        service.drop("demand.csv", demand)
    return service


def after(hours):
    """Elapsed hours after the start."""
    return datetime.fromtimestamp(seconds(START) + timedelta(hours=hours).total_seconds(), ZONE).isoformat()


def seconds(text):
    moment = datetime.fromisoformat(text)
    return (moment if moment.tzinfo else moment.replace(tzinfo=ZONE)).timestamp()


def verified(service):
    result = command("verify", "--dir", service.folder, "--json")
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(result.stdout)


class HostClock:
    """Give `options` to a service, and it takes this for the host's clock."""

    def __init__(self, home, time_now):
        self._file = home / "clock-offset"
        self.jump_to(time_now)
        prelude = (
            "import pathlib, time, types, dispatcher.service.clock as clock\n"
            f"offset = pathlib.Path({str(self._file)!r})\n"
            "clock.time = types.SimpleNamespace(time=lambda: time.time() + float(offset.read_text()))"
        )
        self.options = {"prelude": prelude, "start": None, "speed": None, "time_limit": 600}

    def jump_to(self, text):
        draft = self._file.with_suffix(".new")
        draft.write_text(str(seconds(text) - time.time()))
        draft.replace(self._file)
