"""Reports of ports where boxes go in every direction, and where not everything is open all day."""

import csv

import pytest
from playwright.sync_api import expect

from tests.dispatcher.board import port
from tests.ports import at

NO_TRAINS = """
format = 1
name = "two-way"
timezone = "Europe/Amsterdam"
planning = { solver = "highs", time_limit_seconds = 20, stall_seconds = 1 }
terminals = [
  { id = "R", kind = "RTR", rail_cranes = 1 },
  { id = "D", kind = "depot", hours = ["02:00-20:00"] },
]
road_minutes = { R = { D = 10 } }
trucks = [{ id = "truck", capacity_teu = 2, start = "R", hours = ["01:30-12:00"] }]
"""
ARRIVALS = '[timetable]\narrivals = [{ id = "A", arrives = "00:30", yard = "R", unloading_minutes = 10 }]\n'
YARD_TO_DEPOT = "MSCU4812009,R,D,1,40,2027-03-01T00:20,2027-03-01T03:50\n"
# In its ten minutes the one crane lifts two of the three.
IMPORTS = "=IN,A@2027-03-01,D,3,20,,2027-03-01T03:50\n"


def report_of(folder, site, rows):
    return (port.simulated(folder, site, port.HEADER + rows, None) / "report.html").as_uri()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return report_of(tmp_path_factory.mktemp("two-way"), NO_TRAINS + ARRIVALS, YARD_TO_DEPOT + IMPORTS)


def test_an_arrival_shows_what_comes_off_and_what_is_left_aboard(read, report):
    reader = read(report)
    expect(reader.lane("A@2027-03-01")).to_contain_text("2/3 TEU off")
    expect(reader.page.locator('[data-figure="At risk"]')).to_contain_text("1 missed")
    view = reader.open("Arrivals")
    assert reader.rows() == [["00:30", "A", "R", "00:40", "3", "2", "1 TEU left aboard"]]
    view.get_by_role("link", name="A").click()
    expect(view.locator(".order-text b")).to_have_text(["Unload A@2027-03-01 at R"] * 2)
    with reader.page.expect_download() as download:
        view.get_by_role("button", name="Export").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [(row["start"], row["box"][:-1]) for row in rows] == [("00:30", "'=IN#"), ("00:35", "'=IN#")]
    expect(view.locator(".order-boxes small")).to_have_text(["20 ft"] * 2)

    reader.open("Tasks").get_by_role("searchbox").fill("A@2027-03-01")
    expect(view.get_by_label("The way of =IN").locator(".place")).to_have_text(["Arrival A", "R yard", "At D"])


def test_closed_hours_are_shaded_and_stock_follows_boxes_from_a_yard_to_a_depot(read, report):
    reader = read(report)
    for lane, words, hours in (("D", "Closed", 2), ("truck", "Off shift", 1.5)):
        shade = reader.lane(lane).locator(".closed").first
        expect(shade).to_have_text(words)
        twelve_hours = reader.lane(lane).locator(".track").bounding_box()["width"]
        assert shade.bounding_box()["width"] == pytest.approx(twelve_hours * hours / 12, abs=1)

    view = reader.open("Map")
    for minute, yard, depot in ((10, 0, "Closed"), (25, 2, "Closed"), (60, 4, "Closed"), (239, 0, "")):
        view.get_by_label("Time of day").fill(str(at(minute)))
        expect(view.locator('[data-terminal="R"]')).to_have_text(f"RYard{yard}")
        expect(view.locator('[data-terminal="D"]')).to_have_text(f"D{depot}Depot0")


def test_a_port_with_no_trains_speaks_of_none_and_finds_a_box_as_it_is_painted(read, tmp_path):
    reader = read(report_of(tmp_path, NO_TRAINS.replace('"D", kind', '"D", name = "<u>Dock</u>", kind'), YARD_TO_DEPOT))
    expect(reader.page.locator('[data-figure="Delivered"]')).to_have_text("Delivered2 TEUof 2")
    expect(reader.page.get_by_role("navigation")).to_have_text("TimelineMapTasksWork listsSolvesFeeds")
    view = reader.open("Tasks")
    assert reader.rows()[0][:3] == ["MSCU4812009", "R", "<u>Dock</u> (D)"]
    view.get_by_role("searchbox").fill("MSCU 481200 9")
    expect(view.locator("summary")).to_contain_text("MSCU4812009Unloaded at <u>Dock</u> (D), Mon 1 Mar 02:")
