"""Takes board.png: the board of a rehearsal of the packaged two-way day, with two outages.

usage: python -m docs.images.board
"""

from pathlib import Path
from tempfile import TemporaryDirectory

from dispatcher.examples import EXAMPLES
from tests.browser import chromium
from tests.service_process import Service

OUTAGES = """id,event,target,start,end,announced
tyre,outage,robot-3,2027-03-01T13:00,2027-03-01T17:30,2027-03-01T11:00
service,outage,T1/crane-2,2027-03-01T17:00,2027-03-01T21:00,2027-03-01T08:00
"""


def main() -> None:
    with TemporaryDirectory() as home:
        service = Service(home, EXAMPLES / "two-way.toml", time_limit=10)
        service.drop("demand.csv", EXAMPLES / "two-way-day.csv")
        service.drop("outages.csv", OUTAGES)
        if service.spawn(start="2027-03-01T00:00", speed=1e6, until="2027-03-01T16:00").finish(600):
            raise SystemExit(service.output())
        service.options |= {"start": "2027-03-01T14:20", "speed": 1, "until": None}
        with service, chromium() as browser:
            page = browser.new_page(viewport={"width": 1360, "height": 1010}, device_scale_factor=1.5)
            page.goto(service.url)
            page.locator(".outage b").first.wait_for()
            page.screenshot(path=Path(__file__).with_suffix(".png"))


if __name__ == "__main__":
    main()
