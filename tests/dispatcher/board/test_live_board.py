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
    view.get_by_label("Demand or events").set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
    )
    view.get_by_role("button", name="Upload").click()


def test_an_upload_needs_the_token_and_its_rejected_rows_say_why(service, read):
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
    expect(view).to_contain_text("1 row taken")
    expect(view).to_contain_text(f'"{MARKUP}" is not')
    expect(reader.figure("Waiting")).to_have_text("13 TEU")
    upload(view, "junk.csv", "a,b\n1,2\n")
    needs = reader.page.get_by_role("alert").get_by_role("listitem")
    expect(needs).to_contain_text(["The file junk.csv was rejected", "1 row of more.csv rejected", "at risk"])
    reader.expect_refusals(422)
    feeds = reader.open("Feeds")
    expect(feeds.locator("summary").nth(1)).to_have_text(re.compile("^more.csv.*1 row taken1 rejected$"))
    level, row, column, why = feeds.locator("details").nth(1).locator("td").all_inner_texts()
    assert (level, row, column) == ("Rejected", "3", "origin")
    assert MARKUP in why


def preview(view, kind, fields):
    view.get_by_label("What is it?").select_option(kind)
    for label, value in fields.items():
        field = view.get_by_label(re.compile(f"^{label}"))
        (field.select_option if field.evaluate("node => node.tagName") == "SELECT" else field.fill)(value)
    view.get_by_role("button", name="Preview").click()


def confirm(view):
    view.get_by_role("button", name="Confirm").click()
    expect(view.get_by_role("status").first).to_have_text("Confirmed")


def test_an_outage_is_previewed_confirmed_in_site_time_listed_as_a_change_and_taken_back(service, read):
    reader = read(service.url)
    view = reader.open("Actions")
    view.get_by_label("API token").fill(TOKEN)
    preview(view, "A breakdown", {"Out of service": "R/crane-1", "From": "2027-03-01T00:05"})
    expect(view.get_by_role("button", name="Confirm")).to_be_visible()
    assert ["TEU delivered", "7", "0"] in reader.rows()
    assert [file["name"] for file in service.get("/board/feeds").json()] == ["demand.csv"]
    confirm(view)
    expect(view.locator(".entries").first).to_contain_text(
        "R/crane-1 is out of service from Mon 1 Mar 00:05 until further"
    )
    reader.open("Timeline")
    expect(reader.lane("R/crane-1").locator(".bar")).to_have_text(["Out of service"])

    change = reader.open("Changes").locator("details").last
    expect(change.locator("summary")).to_contain_text("Breakdown (R/crane-1)")
    expect(view.locator("tr", has_text=f"Depart from R for {PLACE}")).to_contain_text("revoked")

    reader.open("Actions").get_by_role("button", name="Take back").click()
    expect(view.locator(".entries li")).to_have_count(0)
    view.get_by_role("button", name="Replan").click()
    expect(view).to_contain_text("A replan is on its way")
    service.wait_for_log("replan requested")


def test_every_form_says_what_its_row_would_and_an_edit_needs_a_new_preview(service, read):
    reader = read(service.url)
    view = reader.open("Actions")
    view.get_by_label("API token").fill(TOKEN)
    preview(view, "A train is cancelled", {"Train": MARKUP})
    expect(view.locator(".reason")).to_contain_text(f'"{MARKUP}"')
    preview(view, "A task is urgent", {"Task": "MOON", "Priority": "2"})
    expect(view.locator(".reason")).to_have_text("No task is called “MOON”. Search for it under Tasks.")
    reader.expect_refusals(422)
    preview(view, "A train is cancelled", {"Train": "S10@2027-03-01"})
    expect(view.locator("tr", has_text="S10@")).to_contain_text("3 TEU at 10:00does not run")
    view.get_by_label("Train", exact=True).fill("S20@2027-03-01")
    expect(view.get_by_role("button", name="Confirm")).to_have_count(0)

    times = {"Released": "2027-03-01T05:00", "Due": "2027-03-01T21:00"}
    for kind, fields in {
        "A train is cancelled": {},
        "A train is delayed": {"Train": "S10@2027-03-01", "It now": "2027-03-01T10:30"},
        "Let a train go short": {"Train": "S3@2027-03-01"},
        "Hold a task": {"Task": "NOON", "Until": "2027-03-01T07:00"},
        "Give a task to a truck": {"Task": "NOON", "Truck": TRUCK},
        "A new box": {"Task": "MSCU4812009", "Origin": "M", "Destination": PLACE, "Size": "40"} | times,
        "A task is urgent": {"Task": "MSCU 481200 9", "Priority": "9"},
        "A task is cancelled": {"Task": "late"},
    }.items():
        preview(view, kind, fields)
        confirm(view)
    expect(view.locator(".entries li > span:first-child")).to_have_text(
        [
            "S20@2027-03-01 is cancelled",
            "S10@2027-03-01 is delayed until Mon 1 Mar 10:30",
            "S3@2027-03-01 may leave below its minimum",
            "NOON is held until Mon 1 Mar 07:00",
            f"NOON is given to {TRUCK}",
            "MSCU4812009 now has priority 9",
            "LATE is cancelled",
        ]
    )
    expect(reader.figure("Waiting")).to_have_text("9 TEU")
    reader.open("Tasks").get_by_role("searchbox").fill("mscu 481200 9")
    expect(view.locator(".facts")).to_contain_text("Priority9")

    view.get_by_role("link", name="Change").click()
    expect(view.get_by_label("Task or container")).to_have_value("MSCU4812009")
    view.get_by_role("button", name="Take back: LATE").click()
    expect(reader.figure("Waiting")).to_have_text("10 TEU")
    view.get_by_role("button", name="Take back: MSCU4812009").click()
    expect(view.locator(".entries li")).to_have_count(5)
    task = service.get("/board/task?id=MSCU4812009").json()
    assert (task["priority"], task["size"], task["cancelled"]) == (1, 40, False)


def test_a_link_that_is_followed_just_after_typing_is_not_undone(service, read):
    reader = read(service.url + "/#tasks")
    expect(reader.page.get_by_role("searchbox")).to_be_visible()
    reader.page.evaluate("""() => {
      const [field, usual, timers] = [document.querySelector("[type=search]"), setTimeout, []];
      setTimeout = (action) => timers.push(action);
      field.value = "NOON";
      field.dispatchEvent(new Event("input"));
      setTimeout = usual;
      location.hash = "#feeds";
      timers[0]();
    }""")
    expect(reader.page.locator(".view")).to_have_attribute("data-view", "feeds")


def test_a_failed_move_is_reported_from_its_work_list_by_keyboard_alone(service, read):
    reader = read(service.url + "/#work")
    page, view = reader.page, reader.page.locator(".view")

    def tab_to(element):
        expect(element).to_be_visible()
        for _ in range(60):
            page.keyboard.press("Tab")
            if element.evaluate("node => node === document.activeElement"):
                return
        raise AssertionError(f"Tab never reaches {element}")

    def press(element):
        tab_to(element)
        page.keyboard.press("Enter")

    press(view.get_by_role("link", name="Report").first)
    tab_to(view.get_by_label("API token"))
    page.keyboard.type(TOKEN)
    press(view.get_by_role("button", name="Preview"))
    expect(view.get_by_role("button", name="Confirm")).to_be_visible()
    expect(view.get_by_role("button", name="Preview")).to_be_focused()
    press(view.get_by_role("button", name="Confirm"))
    expect(view.locator(".entries li")).to_contain_text(f"“Load {TRUCK} at {QUAY}”, did not happen")
    first = next(move for move in service.moves() if move["vehicle"] == TRUCK)
    service.wait_for(lambda: any(move.get("revokes") == first["id"] for move in service.moves()))
    press(view.get_by_role("button", name="Take back"))
    expect(view.locator(".entries li")).to_have_count(0)


def test_a_refresh_keeps_the_readers_place_and_a_silent_service_is_noticed(service, read):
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
    expect(reader.figure("Status")).to_have_text("Attention")
    expect(page.get_by_role("alert").get_by_role("listitem")).to_have_text(["1 TEU at risk of being late: LATE."])
    reader.expect_refusals("net::ERR_")


def test_a_browser_signs_in_where_the_board_needs_the_token(service, read):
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


def test_the_read_token_opens_every_get_and_the_board_but_no_post(read, tmp_path):
    site, watcher = port.write(tmp_path, "site.toml", port.SITE), {"Authorization": "Bearer only-watching"}
    with Service(tmp_path, site, start=port.START, speed=1, env={"ITT_READ_TOKEN": "only-watching"}) as service:
        host = service.url.replace("http://127.0.0.1", "board.localhost")
        for route in ("/", "/api/status", "/api/moves", "/board/changes"):
            assert service.get(route, headers={"Host": host}).status_code == 401
            assert service.get(route, headers={"Host": host} | watcher).status_code == 200
        for route in ("/api/demand", "/api/files", "/api/what-if", "/api/replan", "/login"):
            assert service.post(route, port.DEMAND, headers=watcher).status_code == 401
        reader = read(f"http://{host}/")
        reader.page.get_by_label("token").fill("only-watching")
        reader.page.get_by_role("button", name="Sign in").click()
        expect(reader.lane(TRUCK)).to_be_visible()
        reader.page.goto("about:blank")
    reader.expect_refusals(401)
