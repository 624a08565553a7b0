"""A shift worked through the pages alone, by a dispatcher at a desk and a driver with a phone."""

import re

import pytest
from playwright.sync_api import expect

from dispatcher.store import Store
from tests.dispatcher.board import port
from tests.dispatcher.board.port import QUAY, TRUCK
from tests.dispatcher.board.reader import PHONE
from tests.dispatcher.board.test_live_board import confirm, preview, upload
from tests.ports import at
from tests.service_process import TOKEN, Service

SITE = port.SITE.replace("stall_seconds = 2", "stall_seconds = 1, tracking = true, replan = true")


@pytest.fixture
def service(tmp_path):
    with Service(tmp_path, port.write(tmp_path, "site.toml", SITE), start=port.START, speed=0) as service:
        yield service


def set_clock(service, minute):
    time = f"{minute // 60:02}:{minute % 60:02}"
    service.post("/api/clock", f'{{"now": "2027-03-01T{time}"}}', "application/json").raise_for_status()


def reports(service):
    with Store(service.folder) as store:
        return [(move.id, move.end) for move in store.ledger().moves if move.is_reported]


def test_a_shift(service, read):
    desk = read(service.url)
    view = desk.open("Actions")
    view.get_by_label("API token").fill(TOKEN)
    upload(view, "first.csv", port.DEMAND)
    expect(view).to_contain_text("3 rows taken")
    set_clock(service, 1)
    view.get_by_label(re.compile("^Crew")).select_option(TRUCK)
    view.get_by_role("button", name="Show link").click()
    expect(view.get_by_alt_text("QR code")).to_be_visible()
    phone = read(view.locator(".crew-link a").inner_text(), viewport=PHONE)
    page, job = phone.page, phone.page.locator(".job.next")
    expect(job).to_contain_text(f"Load {TRUCK} at {QUAY}")
    first = job.get_attribute("data-move")
    ends = next(move["end"] for move in service.moves() if move["id"] == first)[11:16]
    minute = int(ends[:2]) * 60 + int(ends[3:])
    set_clock(service, minute)
    page.reload()
    expect(job).to_contain_text("40 ft")
    page.evaluate("navigator.serviceWorker.ready")

    page.context.set_offline(True)
    # On a busy machine, a page that has just reloaded can get a request out before it is offline again.
    page.route("**/taps", lambda route: route.abort("internetdisconnected"))
    job.get_by_role("button", name="Done").click()
    page.reload()
    expect(page.get_by_role("status")).to_contain_text("1 tap will be sent later")
    expect(job).to_contain_text(f"Drive from {QUAY} to R")
    set_clock(service, minute + 3)
    assert not service.logs("file taken")
    page.unroute("**/taps")
    # The first reply is lost on its way back, so the phone sends the tap twice.
    page.route("**/taps", lambda route: (route.fetch(), route.abort()), times=1)
    with page.expect_response("**/taps"):
        page.context.set_offline(False)

    preview(view, "A breakdown", {"Out of service": TRUCK, "From": f"2027-03-01T{ends}"})
    confirm(view)
    set_clock(service, minute + 4)
    expect(page.get_by_role("status")).to_contain_text(re.compile("Your jobs have changed.Do not do: "))
    expect(page.get_by_role("button", name="Seen")).to_be_in_viewport()
    page.get_by_role("button", name="Seen").click()
    expect(page.get_by_role("status")).to_have_text(re.compile(f"^{TRUCK} is out of service from .* further notice.$"))
    ((target, end),) = reports(service)
    assert target == first and at(minute) <= end < at(minute + 1)
    assert [log["file"] for log in service.logs("file taken")].count("crew.json") == 2

    preview(view, "A train is delayed", {"Train": "S10@2027-03-01", "It now": "2027-03-01T10:30"})
    confirm(view)
    upload(view, "junk.csv", "a,b\n1,2\n")
    set_clock(service, minute + 5)
    expect(view).to_contain_text("S10@2027-03-01 is delayed until Mon 1 Mar 10:30")
    expect(desk.page.get_by_role("alert")).to_contain_text("The file junk.csv was rejected")
    desk.expect_refusals(422)

    view.get_by_role("button", name="End now").click()
    expect(view).to_contain_text("Ended")
    set_clock(service, minute + 6)
    set_clock(service, minute + 7)
    # With the truck back, both 40 ft boxes make the 03:00 train after all.
    expect(desk.open("Changes").locator("summary").first).to_contain_text("4 more TEU on time")
    second = job.get_attribute("data-move")
    job.get_by_role("button", name="Started").click()
    expect(job.locator(".badge").first).to_have_text("Started")
    service.wait_for(lambda: [log["file"] for log in service.logs("file taken")].count("crew.json") == 3)
    set_clock(service, minute + 8)
    assert second in dict(reports(service))
    job.get_by_role("button", name="Problem").click()
    with page.expect_response("**/taps"):
        job.get_by_role("button", name="It cannot be done").click()
    set_clock(service, minute + 9)
    assert second in [move.get("revokes") for move in service.moves()]
    expect(desk.open("Actions").locator(".entries").first).to_contain_text("did not happen")

    view.get_by_role("button", name="Withdraw").click()
    expect(page.locator("main")).to_have_text("This link has been withdrawn. Ask the dispatcher for a new one.")
    page.goto("about:blank")
    phone.expect_refusals(403, "net::ERR_")


def test_a_link_opens_its_own_crews_work_and_nothing_else(service):
    def link(resource, **more):
        return service.post(
            "/board/crews/link", f'{{"resource": "{resource}", "board": ""}}', "application/json", **more
        )

    def tap(path, move, event="move_started"):
        body = f'{{"move": "{move["id"]}", "event": "{event}", "at": {at(1)}}}'
        return service.post(f"{path}/taps", body, "application/json", headers=afar).status_code

    afar = {"Host": "board.example.org"}
    service.post("/api/demand", port.DEMAND)
    set_clock(service, 1)
    assert (link(TRUCK, headers={}).status_code, link("nobody").status_code) == (401, 422)
    path = link(TRUCK).json()["address"]
    assert link(TRUCK).json()["address"] == path
    own = [move for move in service.moves() if TRUCK in (move["resource"], move["vehicle"])]
    other = next(move for move in service.moves() if move not in own)
    assert [job["id"] for job in service.get(f"{path}/jobs", headers=afar).json()["jobs"]] == [m["id"] for m in own]
    assert (tap(path, own[0]), tap(path, other), tap(path, own[0], "outage")) == (204, 422, 422)
    assert (tap(path, own[-1], "move_failed"), tap("/crew/wrong", own[0])) == (204, 403)
    key = {"Authorization": f"Bearer {path.rpartition('/')[2]}"}
    assert service.get("/api/moves", headers=afar | key).status_code == 401
    assert service.post("/api/replan", headers=key).status_code == 401
    assert path not in service.output()
