"""Reports of unusual runs."""

import gzip
import re
import subprocess
import sys
from base64 import b64decode

from playwright.sync_api import expect

from tests.dispatcher.board import port
from tests.dispatcher.board.port import HEADER, PLACE, QUAY, TRUCK

TABS = ("Timeline", "Map", "Departures", "Tasks", "Work lists", "Solves", "Feeds")


def test_a_run_with_no_demand_and_one_terminal_has_every_view(read, tmp_path):
    site = """
        format = 1
        name = "Bare"
        timezone = "UTC"
        terminals = [{ id = "constructor", kind = "MTRR", rail_cranes = 0 }]
        timetable = { slots = [] }
    """
    reader = read((port.simulated(tmp_path, site, HEADER, None) / "report.html").as_uri())
    for tab in set(TABS) - {"Departures"}:
        assert not re.search("NaN|undefined|null", reader.open(tab).inner_text()), tab
    expect(reader.figure("Delivered")).to_have_text("0 TEU")


def test_the_day_on_which_clocks_go_back_has_25_hours_and_unambiguous_orders(read, tmp_path):
    demand = f"{HEADER}K,{QUAY},{PLACE},1,40,2027-10-31T02:00+01:00,2027-10-31T03:00\n"
    out = port.simulated(tmp_path, demand=demand, events=None, start="2027-10-31T00:00", end="2027-10-31T04:00")
    reader = read((out / "report.html").as_uri())
    expect(reader.page.locator(".tick").nth(4)).to_be_visible()
    assert reader.page.locator(".tick").all_inner_texts()[:5] == ["Sun 31 Oct", "01:00", "02:00", "02:00", "03:00"]
    slider = reader.open("Map").get_by_label("Time of day")
    assert int(slider.get_attribute("max")) - int(slider.get_attribute("min")) == 25 * 3600 - 60
    view = reader.open("Work lists")
    expect(view.get_by_role("heading", level=2)).to_contain_text(TRUCK)
    expect(view.locator(".order-time b")).to_have_text([re.compile(r"02:\d\d CET")] * 3)


def test_departures_show_a_delayed_and_a_cancelled_train(read, tmp_path):
    events = "id,event,target,end\na,cancel_train,S3@2027-03-01,\nb,delay_train,S10@2027-03-01,2027-03-01T10:40\n"
    reader = read((port.simulated(tmp_path, events=events) / "report.html").as_uri())
    reader.open("Departures")
    rows = [(row[0], row[5], row[7]) for row in reader.rows()]
    assert rows[:2] == [("03:00", "0 / 4", "Cancelled"), ("10:40 was 10:00", "3 / 4", "Draft")]


def test_a_slot_before_the_first_step_is_not_said_to_have_stayed_empty(read, tmp_path):
    out = port.simulated(tmp_path, start="2027-03-01T04:00", end="2027-03-02T00:00")
    reader = read((out / "report.html").as_uri())
    reader.open("Departures")
    assert [row[7] for row in reader.rows()] == ["No record", "Departed", "Did not run"]


def test_a_report_holds_no_address_of_a_publisher_and_no_path(tmp_path):
    site = port.SITE + '[[publishers]]\nkind = "csv"\nfolder = "private-share"\n'
    page = (port.simulated(tmp_path, site) / "report.html").read_text()
    blocks = re.findall(r'<script type="application/gzip" id="[^"]+">([^<]+)<', page)
    text = page + "".join(gzip.decompress(b64decode(block)).decode() for block in blocks)
    assert "demand.csv" in text
    assert "private-share" not in text
    assert str(tmp_path) not in text


def test_writing_a_report_does_not_load_the_web_framework():
    check = "import sys, dispatcher.board.report; sys.exit('fastapi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
