"""Each view, on the board of a running rehearsal at midnight and in the report of its first period."""

import re
from datetime import datetime
from itertools import combinations
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from tests.dispatcher.board import port
from tests.dispatcher.board.port import MARKUP, NAME, PLACE, QUAY, TRUCK
from tests.dispatcher.board.reader import PHONE
from tests.ports import at
from tests.service_process import Service


class Subject(NamedTuple):
    is_live: bool
    url: str
    moves: list


@pytest.fixture(scope="module", params=["board", "report"])
def subject(request, tmp_path_factory):
    home = tmp_path_factory.mktemp(request.param)
    if request.param == "report":
        out = port.simulated(home)
        yield Subject(False, (out / "report.html").as_uri(), port.published(out / "moves"))
        return
    service = Service(home, port.write(home, "site.toml", port.SITE), start=port.START, speed=0.01)
    service.drop("demand.csv", port.DEMAND)
    service.drop("events.csv", port.EVENTS)
    with service:
        service.wait_for_steps(1)
        yield Subject(True, service.url + "/", service.moves())


@pytest.fixture
def reader(read, subject):
    return read(subject.url)


def clock(iso):
    return iso[11:16]


def test_the_top_gives_the_state_of_the_port(reader, subject):
    expect(reader.page.get_by_role("heading", level=1)).to_have_text(NAME)
    if subject.is_live:
        expected = {"Status": "Attention", "Next step": "04:00", "Delivered": "0 TEU", "Waiting": "8 TEU"}
        expected["At risk"] = "1 TEU"
    else:
        expected = {"Status": "Boxes missed", "Steps": "1", "Delivered": "4 TEU", "Waiting": "3 TEU"}
        expected["At risk"] = "0 TEU"
    for label, value in (expected | {"Gap": "0.0%"}).items():
        expect(reader.figure(label)).to_have_text(value)


def test_the_timeline_tells_committed_from_draft_and_marks_the_present_and_outages(reader, subject):
    view = reader.open("Timeline")
    view.get_by_label("Span").select_option("24")
    expect(reader.lane("S10@2027-03-01")).to_contain_text(f"{PLACE} · 3/4 TEU")
    lanes = [lane.get_attribute("data-lane") for lane in view.locator(".lane").all()]
    assert lanes == ["S3@2027-03-01", "S10@2027-03-01", "shuttle-1", TRUCK, "M/crane-1", "R/crane-1"]
    expect(view.locator(".now-flag")).to_have_text("Now 00:00" if subject.is_live else "End 04:00")

    trips = [move for move in subject.moves if move["action"] == "drive" and move["boxes"]]
    committed, drafts = (reader.lane(TRUCK).locator(f".laden{kind}") for kind in (":not(.draft)", ".draft"))
    expect(committed).to_have_count(2)
    expect(drafts).to_have_count(2)
    tip = reader.tip_of(committed.first)
    expect(tip).to_contain_text(f"Drive from {QUAY} to R{clock(trips[0]['start'])} to {clock(trips[0]['end'])}")
    expect(tip).to_contain_text(f"1 box, 2 TEU{trips[0]['boxes'][0]}")
    expect(committed.first).to_have_css("border-top-style", "none")
    expect(drafts.first).to_have_css("border-top-style", "dashed")

    outage = reader.lane("M/crane-1").locator(".outage")
    expect(reader.tip_of(outage)).to_contain_text("from Mon 1 Mar 01:00 until Mon 1 Mar 02:30")
    day = reader.lane("M/crane-1").locator(".track").bounding_box()["width"]
    assert outage.bounding_box()["width"] == pytest.approx(day * 1.5 / 24, abs=1)


def test_the_timeline_moves_and_narrows_and_a_reload_keeps_the_place(reader):
    view = reader.open("Timeline")
    view.get_by_label("Day").select_option(label="Mon 1 Mar")
    view.get_by_label("Span").select_option("4")
    view.get_by_label("Show").select_option("Trucks")
    expect(view.locator(".lane")).to_have_count(1)
    view.get_by_label("Later").click()
    expect(reader.page).to_have_url(re.compile(f"at={at(120)}"))
    reader.page.reload()
    expect(view.get_by_role("heading", level=2)).to_have_text("From Mon 1 Mar 02:00")
    expect(view.locator(".lane")).to_have_count(1)


def test_the_map_shows_stock_and_vehicles_at_the_sliders_time(reader, subject):
    view = reader.open("Map")
    quay, slider = view.locator(f'[data-terminal="{QUAY}"]'), view.get_by_label("Time of day")
    first_trip = next(move for move in subject.moves if move["action"] == "drive" and move["boxes"])
    slider.fill(str(int(datetime.fromisoformat(first_trip["start"]).timestamp()) + 120))
    expect(view.locator(".entries").last).to_contain_text(f"{TRUCK} {QUAY} → R2 TEU · {clock(first_trip['end'])}")
    expect(view.locator(".vehicle")).to_have_count(1)
    expect(quay).to_have_text(f"{QUAY}Quay2")

    slider.fill(str(at(200)))
    expect(view.locator('[data-terminal="M"]')).to_have_text("MQuay1Yard0")
    expect(quay).to_have_text(f"{QUAY}Quay0")

    view.get_by_label("Play the day").click()
    expect(view.locator("output")).not_to_have_text("03:20")
    view.get_by_label("Pause").click()
    expect(view.get_by_label("Play the day")).to_be_visible()
    assert int(slider.input_value()) > at(200)


def test_terminals_without_positions_stand_as_far_apart_as_their_travel_times(reader):
    view = reader.open("Map")
    quay, far, yard = (view.locator(f'[data-terminal="{name}"]').bounding_box() for name in (QUAY, "M", "R"))
    near_way, far_way = (abs(complex(box["x"] - yard["x"], box["y"] - yard["y"])) for box in (quay, far))
    assert far_way > 2 * near_way
    for a, b in combinations((quay, far, yard), 2):
        assert abs(a["x"] - b["x"]) > a["width"] or abs(a["y"] - b["y"]) > max(a["height"], b["height"])


def test_departures_give_each_slots_load_against_its_minimum_and_capacity(reader, subject):
    view = reader.open("Departures")
    assert [row[:8] for row in reader.rows()] == [
        ["03:00", "S3", "R", PLACE, "", "4 / 4", "2", "Committed" if subject.is_live else "Departed"],
        ["10:00", "S10", "R", PLACE, "", "3 / 4", "2", "Draft"],
        ["20:00", "S20", "any of M, R", PLACE, "", "0 / 8", "4", "No train"],
    ]
    gauge = view.get_by_label("3 of 4 TEU; the minimum is 2")
    assert gauge.locator(".gauge-load").bounding_box()["width"] == pytest.approx(
        gauge.bounding_box()["width"] * 0.75, 0.01
    )


def test_a_task_named_like_markup_is_found_and_shown_as_text(reader, subject):
    view = reader.open("Tasks")
    view.get_by_role("searchbox").press_sequentially("<IMG SRC")
    expect(view.get_by_role("heading", name=MARKUP)).to_be_visible()
    expect(view.locator(".card").first).to_contain_text("2 committed" if subject.is_live else "2 delivered")
    chart = view.get_by_label(f"The way of {MARKUP}")
    expect(chart.locator(".place")).to_have_text([f"{QUAY} quay", "R yard", "Train S3"])
    expect(chart.locator(".travel")).to_have_count(2)
    expect(chart).to_contain_text("2 boxes, 03:00")

    view.get_by_role("searchbox").fill(f"{MARKUP}#2")
    legs = view.locator("details[open] tbody tr")
    own = [move for move in subject.moves if f"{MARKUP}#2" in move["boxes"]]
    expect(legs.locator("td:first-child")).to_have_text([f"Mon 1 Mar {clock(move['start'])}" for move in own])
    expect(legs.last).to_contain_text(f"Depart from R for {PLACE}")


def test_a_task_that_stays_behind_comes_first_and_says_why(reader, subject):
    view = reader.open("Tasks")
    assert [row[0] for row in reader.rows()] == ["LATE", "NOON", MARKUP]
    expect(view.locator("tbody .badge").first).to_have_text("1 at risk" if subject.is_live else "1 missed")
    view.get_by_role("link", name="LATE").click()
    expect(view.locator(".reason")).to_contain_text("after the last train that meets its due time")
    view.get_by_role("searchbox").fill("%")
    expect(view).to_contain_text("No announced task matches “%”")


def test_a_work_list_holds_the_published_moves_of_its_resource(reader, subject):
    view = reader.open("Work lists")
    for resource in (TRUCK, "R/crane-1", "S3@2027-03-01"):
        view.get_by_label("Resource").select_option(resource)
        own = [move for move in subject.moves if resource in (move["resource"], move["vehicle"])]
        expect(view.locator(".move-id")).to_have_text([move["id"] for move in own])
        expect(view.locator(".order-time b")).to_have_text([clock(move["start"]) for move in own])
        expect(view.locator(".order-boxes a")).to_have_text([box for move in own for box in move["boxes"]])


def test_a_printed_work_list_has_no_controls_and_marks_its_drafts(reader):
    view = reader.open("Work lists")
    view.get_by_label("Resource").select_option("R/crane-1")
    view.get_by_label("With the draft").check()
    reader.page.emulate_media(media="print")
    expect(view.locator(".badge:visible")).to_have_text(["Draft"] * 3)
    expect(view.get_by_role("heading", level=2)).to_have_text("Work list: R/crane-1")
    expect(reader.page.locator("nav:visible, button:visible, select:visible, .figures:visible")).to_have_count(0)


def test_solves_and_feeds_list_what_was_done(reader):
    reader.open("Solves")
    ((step, outcome, solver, _, objective, bound, gap, seconds),) = reader.rows()
    assert (step, outcome, solver) == ("Mon 1 Mar 00:00", "Optimal", "highs, auto")
    assert (objective, bound, gap) == ("7", "7", "0.0%")
    assert re.fullmatch(r"[\d.]+ s", seconds)
    files = reader.open("Feeds").locator("summary")
    expect(files.filter(has_text="demand.csv")).to_have_text(re.compile("^demand.csv.*3 rows taken1 warning$"))
    expect(files.filter(has_text="events.csv")).to_contain_text("1 row taken")


def test_every_view_fits_a_phone_and_its_controls_take_the_keyboard(read, subject):
    reader = read(subject.url, viewport=PHONE)
    expect(reader.page.locator(".view")).to_be_visible()
    tabs = reader.page.get_by_role("navigation").get_by_role("link").all_inner_texts()
    assert ("Actions" in tabs) == subject.is_live
    for tab in tabs:
        view = reader.open(tab)
        mouse_only = "all => all.filter(n => (n.onclick || n.oninput || n.onchange) && n.tabIndex < 0).length"
        assert view.locator("*:not(.fields)").evaluate_all(mouse_only) == 0, tab
        assert reader.page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], tab
        parts = view.locator(".card, td, select, svg")
        assert max(parts.evaluate_all("all => all.map(p => p.getBoundingClientRect().right)")) <= PHONE["width"], tab
