"""What only the running board does: refresh, act, sign in, and notice that the service has gone."""

import re

import pytest
from playwright.sync_api import expect

from tests.dispatcher.board import port
from tests.dispatcher.board.port import HEADER, MARKUP, PLACE, QUAY, TRUCK
from tests.service_process import BEARER, TOKEN, Service


@pytest.fixture
def service(tmp_path):
    service = Service(tmp_path, port.write(tmp_path, "site.toml", port.SITE), start=port.START, speed=1)
    service.drop("demand.csv", port.DEMAND)
    with service:
        service.wait_for_steps(1)
        yield service


def upload(view, name, text):
    view.get_by_label("Demand file").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    view.get_by_role("button", name="Upload").click()


def test_an_upload_needs_the_token_and_its_rejected_rows_say_why(read, service):
    reader = read(service.url)
    view = reader.open("Actions")
    times = "2027-03-01T12:00,2027-03-01T21:00"
    rows = f"{HEADER}EVENING,M,{PLACE},5,20,{times}\nODD,{MARKUP},{PLACE},1,20,{times}\n"
    upload(view, "more.csv", rows)
    expect(view).to_contain_text("Enter the API token")
    view.get_by_label("API token").fill("not-the-token")
    upload(view, "more.csv", rows)
    expect(view).to_contain_text("Refused: This needs the service's token")
    reader.expect_refusals(401)
    assert service.get("/api/status").json()["demand_teu"] == 8

    view.get_by_label("API token").fill(TOKEN)
    upload(view, "more.csv", rows)
    expect(view.get_by_role("status").first).to_contain_text("1 row taken")
    expect(view.get_by_role("status").first).to_contain_text(f'"{MARKUP}" is not')
    expect(reader.figure("Waiting")).to_have_text("13 TEU")
    feeds = reader.open("Feeds")
    expect(feeds.locator("summary").first).to_have_text(re.compile("^more.csv.*1 row taken1 rejected$"))
    level, row, column, why = reader.rows()[0]
    assert (level, row, column) == ("Rejected", "3", "origin")
    assert MARKUP in why


def test_an_outage_is_reported_in_site_time_revokes_moves_and_can_be_called_off(read, service):
    reader = read(service.url)
    view = reader.open("Actions")
    view.get_by_label("API token").fill(TOKEN)
    view.get_by_label("Out of service").select_option("R/crane-1")
    view.get_by_label("From").fill("2027-03-01T00:50")
    view.get_by_role("button", name="Report").click()
    expect(view.locator(".entries")).to_contain_text("R/crane-1 from Mon 1 Mar 00:50 until further notice")
    reader.open("Timeline")
    expect(reader.lane("R/crane-1").locator(".bar")).to_have_text(["Out of service"])

    reader.open("Actions").get_by_role("button", name="Call off").click()
    expect(view.locator(".entries li")).to_have_count(0)
    view.get_by_role("button", name="Replan").click()
    expect(view).to_contain_text("A replan is on its way")
    service.wait_for_log("replan requested")


def test_a_refresh_keeps_the_readers_place_and_a_silent_service_is_noticed(read, service):
    reader = read(service.url, viewport={"width": 1000, "height": 500})
    page, view = reader.page, reader.open("Tasks")
    view.get_by_role("searchbox").fill("NOON")
    view.get_by_text("NOON#2").click()
    view.get_by_role("searchbox").focus()
    page.evaluate("scrollTo(0, 300)")

    service.post("/api/demand", f"{HEADER}NOON,{QUAY},{PLACE},4,20,2027-03-01T06:00,2027-03-01T11:00\n")
    expect(view.locator("details.row")).to_have_count(4)
    expect(view.locator("details[open] summary")).to_contain_text("NOON#2")
    expect(view.get_by_role("searchbox")).to_be_focused()
    assert page.evaluate("scrollY") == 300

    service.kill()
    expect(page.get_by_role("alert")).to_contain_text("The service is not answering. What you see is from Mon 1 Mar")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    expect(reader.figure("Status")).to_have_text("No contact")
    expect(view.locator("details.row")).to_have_count(4)

    service.start(listen=service.url.removeprefix("http://"))
    expect(reader.figure("Status")).to_have_text("All is well")
    expect(page.get_by_role("alert")).to_be_hidden()
    reader.expect_refusals("net::ERR_")


def test_a_browser_signs_in_where_the_board_needs_the_token(read, service):
    # Chromium takes any name under .localhost to be this machine, and the service takes it to be a proxy's.
    host = service.url.replace("http://127.0.0.1", "board.localhost")
    for route in ("", "board/pulse", "board/day?date=2027-03-01", "board/tasks", "board/task?id=NOON", "board/feeds"):
        assert service.get(f"/{route}", headers={"Host": host}).status_code == 401
        assert service.get(f"/{route}", headers={"Host": host} | BEARER).status_code == 200

    reader = read(f"http://{host}/")
    reader.page.get_by_label("token").fill(TOKEN)
    reader.page.get_by_role("button", name="Sign in").click()
    expect(reader.lane(TRUCK)).to_be_visible()

    reader.page.context.clear_cookies()
    reader.page.get_by_role("alert").get_by_role("link", name="Sign in").click()
    expect(reader.page.get_by_label("token")).to_be_visible()
    reader.expect_refusals(401)
