"""Takes board.png: the board of a rehearsal of the packaged two-way day, with two outages, beside a driver's page.

usage: python -m docs.images.board
"""

import json
from base64 import b64encode
from pathlib import Path
from tempfile import TemporaryDirectory

from dispatcher.examples import EXAMPLES
from tests.browser import chromium
from tests.service_process import Service

OUTAGES = """id,event,target,start,end,announced
tyre,outage,robot-3,2027-03-01T13:00,2027-03-01T17:30,2027-03-01T11:00
service,outage,T1/crane-2,2027-03-01T17:00,2027-03-01T21:00,2027-03-01T08:00
"""
SIDE_BY_SIDE = """<body style="margin: 0; display: flex; align-items: center; gap: 12px; background: #f2f5f8">
<img width="1360" src="data:image/png;base64,{}">
<img width="340" src="data:image/png;base64,{}" style="border: 12px solid #14212f; border-radius: 32px">
"""


def link_of_the_next_to_start(service: Service) -> str:
    """Of the truck whose first job is nearest to the present."""
    waits = {}
    for truck in service.get("/board/pulse").json()["site"]["trucks"]:
        wanted = json.dumps({"resource": truck, "board": ""})
        path = service.post("/board/crews/link", wanted, "application/json").json()["address"]
        work = service.get(f"{path}/jobs").json()
        if work["jobs"] and not work["outages"]:
            waits[service.url + path] = abs(work["jobs"][0]["start"] - work["now"])
    return min(waits, key=waits.__getitem__)


def main() -> None:
    with TemporaryDirectory() as home:
        site = Path(home) / "site.toml"
        site.write_text((EXAMPLES / "two-way.toml").read_text("utf-8") + "\n[planning]\ntracking = true\n", "utf-8")
        service = Service(home, site, time_limit=10)
        service.drop("demand.csv", EXAMPLES / "two-way-day.csv")
        service.drop("outages.csv", OUTAGES)
        if service.spawn(start="2027-03-01T00:00", speed=1e6, until="2027-03-01T16:00").finish(600):
            raise SystemExit(service.output())
        service.options |= {"start": "2027-03-01T14:20", "speed": 1, "until": None}
        with service, chromium() as browser:
            page = browser.new_page(viewport={"width": 1360, "height": 1010}, device_scale_factor=1.5)
            page.goto(service.url)
            page.locator(".outage b").first.wait_for()
            page.get_by_text("Checking…").wait_for(state="detached")
            desk = page.screenshot()
            page.set_viewport_size({"width": 340, "height": 720})
            page.goto(link_of_the_next_to_start(service))
            page.locator(".job.next").wait_for()
            pictures = (b64encode(picture).decode() for picture in (desk, page.screenshot()))
            page = browser.new_page(viewport={"width": 1756, "height": 1010}, device_scale_factor=1.25)
            page.set_content(SIDE_BY_SIDE.format(*pictures))
            page.screenshot(path=Path(__file__).with_suffix(".png"))


if __name__ == "__main__":
    main()
