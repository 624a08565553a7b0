"""What the board lists under Changes and In force."""

import json
from dataclasses import replace

import pytest

from adapters.intake import read_delivery
from adapters.protocols import Delivery
from dispatcher.board.in_force import in_force
from dispatcher.board.records import changes_of
from tests.driven_port import event
from tests.ports import make_site, slot, task

SITE = make_site([slot(max_tonnes=100, skills=["adr", "reefer"])])


def test_a_replan_that_only_adds_moves_has_its_cause_and_its_gain(drive):
    port = drive(SITE.with_planning(replan=True), task(due=400)).tell(250, task("NEW", "M", 1, release=250, due=400))
    assert [(change["causes"], change["gain"]) for change in changes_of(port.store)] == [([("demand", "NEW")], 1)]
    port.tell(260, event("cancel_train", "S6@2027-03-01"))
    assert changes_of(port.store)[0]["causes"] == [("cancel_train", "S6@2027-03-01")]


def post(port, name, row):
    reading = read_delivery(Delivery(name, json.dumps([row]).encode(), "application/json"), SITE, port.now)
    assert [p for p in port.engine.receive(reading, "api", port.now).problems if p.level == "error"] == []
    port.engine.apply_new_rows(port.now)


def wanted(port):
    tasks = (visit.task for visit in port.state.visits.values())
    return [replace(one, announced=0) for one in tasks if not one.cancelled], port.status().demand_teu


@pytest.mark.parametrize(
    ("row", "kind"),
    [
        ({"task": "K", "status": "cancelled"}, "cancelled"),
        ({"task": "K#2", "status": "cancelled"}, "revised"),
        ({"task": "K", "priority": 9, "train": "S6", "weight": 3, "needs": "adr"}, "revised"),
        (
            {"task": "N", "origin": "Q", "destination": "Venlo", "size": 40, "boxes": 1}
            | {"release": "2027-03-01T01:00", "due": "2027-03-01T09:00"},
            "new",
        ),
    ],
)
def test_a_demand_form_is_taken_back_to_the_terms_before_it(drive, row, kind):
    port = drive(SITE, task(boxes=3, release=300, kg=1234, needs=("adr", "reefer"))).run_to(10)
    before = wanted(port)
    post(port, "board.json", row)
    assert wanted(port) != before
    (entry,) = in_force(port.store, port.engine.ledger, port.now)
    post(port, "board-undo.json", entry["undo"])
    assert (entry["kind"], wanted(port), in_force(port.store, port.engine.ledger, port.now)) == (kind, before, [])
