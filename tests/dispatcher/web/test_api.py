import json

import pytest

from adapters import limits
from tests.small_service import EVENTS, HEADER, START, HostClock, site_text, small_service, verified

ROW = f"Q,Venlo,1,20,{START},2027-03-09T00:00"


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    site = site_text('[[feeds]]\nmatch = "north*"\ndefaults = { origin = "Q" }')
    with small_service(tmp_path_factory.mktemp("api"), site=site) as service:
        service.wait_for_steps(1)
        yield service


def test_posted_demand_is_stored_and_the_reply_lists_what_was_taken_and_the_problems(service):
    reply = service.post("/api/demand?name=mixed.csv", f"{HEADER}A,{ROW}\nB,{ROW.replace('Q', 'Z')}\n")
    assert (reply.status_code, reply.json()["taken"]) == (200, ["A"])
    assert [(p["level"], p["row"], p["column"]) for p in reply.json()["problems"]] == [("error", 3, "origin")]
    assert (service.folder / "rejected" / "mixed.csv.problems.csv").exists()


def test_a_body_is_read_by_its_type_and_its_name_picks_the_feed(service):
    row = {"task": "C", "destination": "Venlo", "boxes": 1, "size": 20, "release": START, "due": "2027-03-09T00:00"}
    reply = service.post("/api/demand?name=north", json.dumps([row]), "application/json")
    assert reply.json() == {"taken": ["C"], "problems": []}


@pytest.mark.parametrize(
    ("path", "body", "cause"),
    [
        ("/api/demand", b"", "empty"),
        ("/api/demand", f"{EVENTS}E,outage,truck-1,{START},\n", "demand is expected"),
        ("/api/events", f"{EVENTS}E,outage,truck-9,{START},\n", "truck-9"),
        ("/api/replan", f"{EVENTS}E,move_failed,no-such-move,,\n", "no-such-move"),
        ("/api/demand?name=../up.csv", f"{HEADER}D,{ROW}\n", "plain file name"),
    ],
)
def test_a_body_of_which_nothing_can_be_taken_is_refused_with_the_cause(service, path, body, cause):
    reply = service.post(path, body)
    assert reply.status_code == 422 and cause in reply.text


def test_a_form_and_a_file_beyond_the_limit_are_refused(service):
    assert service.post("/api/demand", b"--x--", "multipart/form-data; boundary=x").status_code == 415
    assert service.post("/api/demand", b"x" * (limits.FILE_BYTES + 1)).status_code == 413


def test_pages_of_moves_add_up_to_the_outbox(service):
    pages, after = [], 0
    while after is not None:
        page = service.get("/api/moves", params={"limit": 5, "after": after}).json()
        pages.append(page["moves"])
        after = page["next"]
    assert len(pages) > 2 and all(pages) and [move for page in pages for move in page] == service.moves()


def test_moves_are_filtered_by_resource_and_time(service):
    def found(**params):
        return service.get("/api/moves", params=params).json()["moves"]

    moves = service.moves()
    truck = next(move["resource"] for move in moves if move["kind"] == "truck")
    assert found(resource=truck) == [move for move in moves if truck in (move["resource"], move["vehicle"])]
    assert found(resource="' OR 1=1 --") == []
    lift = next(move for move in moves if move["resource"].startswith("R/crane"))
    during = [move for move in moves if move["start"] < lift["end"] and move["end"] > lift["start"]]
    assert found(start=lift["start"], end=lift["end"]) == during != moves
    assert [move["action"] for move in found(start="2027-03-01T03:30")] == ["depart"]
    for wrong in ({"start": "soon"}, {"limit": 0}, {"after": 10**30}):
        assert service.get("/api/moves", params=wrong).status_code == 422


def test_openapi_describes_every_route_of_the_contract(service):
    paths = service.get("/openapi.json").json()["paths"]
    posts = {"/api/demand", "/api/events", "/api/replan"}
    posts |= {"/api/files", "/api/what-if", "/api/clock"}
    assert paths.keys() == {"/metrics", "/healthz", "/readyz", "/api/status", "/api/moves", "/api/tracking"} | posts
    assert all(paths[path]["post"]["security"] and paths[path]["post"]["requestBody"] for path in posts)
    assert {"resource", "start", "end", "after"} < {p["name"] for p in paths["/api/moves"]["get"]["parameters"]}


def test_an_outage_revokes_moves_at_once_and_lists_the_boxes_that_it_puts_at_risk(tmp_path):
    demand = f"{HEADER}K1,Q,Venlo,6,20,2027-03-01T02:00,2027-03-01T09:00\n"
    with small_service(tmp_path, demand, **HostClock(tmp_path, "2027-03-01T01:10").options) as service:
        service.wait_for_steps(1)
        planned = service.moves()
        assert service.metrics()["itt_train_load_ratio"] == 1
        assert service.metrics()["itt_use_ratio{resource=crane}"] == pytest.approx(6 * 5 / (3 * 230), rel=0.02)
        assert service.post("/api/events", f"{EVENTS}E1,outage,Q,{START},\n").json()["taken"] == ["E1"]
        service.wait_for(lambda: len(service.outbox()) > 1)
        standing = service.get("/api/moves?standing=true").json()["moves"]
        revoked = {move.get("revokes") for move in service.moves()}
        assert not any(move["boxes"] for move in standing)
        assert {move["id"] for move in planned if move["boxes"]} <= revoked
        status = service.get("/api/status").json()
        assert [(task["task"], task["teu"]) for task in status["at_risk"]] == [("K1", 6)]
        service.wait_for(lambda: service.metrics()["itt_at_risk_teu"] == 6)
    verified(service)


def test_a_burst_of_requests_causes_one_replan_which_sends_late_demand(tmp_path):
    clock = HostClock(tmp_path, "2027-03-01T01:10")
    with small_service(tmp_path, None, **clock.options) as service:
        service.wait_for_steps(1)
        assert service.post("/api/replan", f"{HEADER}K1,Q,Venlo,6,20,{START},2027-03-01T09:00\n").json()["taken"]
        assert service.post("/api/replan").json() == {"taken": [], "problems": []}
        clock.jump_to("2027-03-01T01:15")
        service.wait_for(lambda: any(move["action"] == "depart" for move in service.moves()))
        assert service.metrics()["itt_replans_total"] == 1
    assert verified(service)["delivered_teu"] == 6
