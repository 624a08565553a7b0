"""What-if, on a port that is an hour into its day."""

import pytest

from adapters.problems import InputRefused
from adapters.reading import Entry, Reading
from dispatcher.offline.what_if import WhatIf
from dispatcher.store import Store
from tests.driven_port import cancellation, event, site_with
from tests.ports import make_site, slot, task

S3, S6 = "S3@2027-03-01", "S6@2027-03-01"
SLOTS = [slot("S3", "03:00"), slot()]


@pytest.fixture
def port(drive):
    return drive(make_site(SLOTS), task(release=100, due=400)).run_to(60)


def ask(port, *news, site=None):
    with Store(port.folder) as store:
        question = WhatIf(store)
        if site:
            question.change_site(site, "changed.toml")
        return question.compare([Reading("more.csv", [Entry(2, row) for row in news])], port.planner, 10)


def runs(found):
    return [(c.train, c.before and c.before.teu, c.after and c.after.teu) for c in found.trains]


def test_no_change_makes_no_difference(port):
    found = ask(port)
    assert (found.after, found.trains, found.tasks) == (found.before, [], [])
    assert (found.before.delivered_teu, found.before.trains, found.before.moves) == (2, 1, 6)


def test_more_demand_shows_its_teu_its_train_and_its_moves_and_nothing_is_stored(port):
    stored = (port.folder / "state.db").read_bytes()
    found = ask(port, task("L", boxes=1, size=40, release=200, due=400))
    assert (found.after.waiting_teu, found.after.delivered_teu, found.after.revoked_moves) == (4, 4, 0)
    assert (found.after.trains, found.after.moves, runs(found)) == (2, 12, [(S6, None, 2)])
    assert [(change.task, change.before, change.after) for change in found.tasks] == [("L", 0, 2)]
    assert (port.folder / "state.db").read_bytes() == stored


def test_a_cancelled_train_shows_the_train_that_takes_its_boxes(port):
    found = ask(port, event("cancel_train", S3))
    assert (runs(found), found.tasks, found.after.revoked_moves) == ([(S3, 2, None), (S6, None, 2)], [], 3)


def test_a_site_without_the_truck_revokes_its_moves_and_delivers_nothing(port):
    after = ask(port, site=make_site(SLOTS, trucks=[])).after
    assert (after.delivered_teu, after.revoked_moves, after.moves) == (0, 6, 0)


def test_another_slot_delivers_a_box_that_had_no_train(drive):
    port = drive(make_site(), task(release=400, due=600)).run_to(60)
    found = ask(port, site=make_site([slot(), slot("S9", "09:00")]).with_planning(window_hours=4, lookahead_hours=0))
    assert runs(found) == [("S9@2027-03-01", None, 2)]


def test_a_site_with_no_place_for_boxes_that_are_in_the_port_is_refused(port):
    with pytest.raises(InputRefused, match="the quay of Q still holds boxes"):
        ask(port, site=site_with(SLOTS, Q={"kind": "RTR", "rail_cranes": 1}))


def test_rows_that_wait_to_be_taken_in_count_on_both_sides(port):
    port.send(cancellation("K"))
    found = ask(port, task("L", due=400))
    assert (found.before.delivered_teu, found.after.delivered_teu) == (0, 2)


def test_boxes_that_would_be_left_in_a_yard_count_as_stranded_and_a_revision_that_cannot_apply_is_reported(port):
    port.run_to(121)
    found = ask(port, task(boxes=1, release=100, due=400), event("outage", "R", 130))
    assert (found.before.stranded_teu, found.after.stranded_teu) == (0, 2)
    assert found.warnings == ["K: 2 of its boxes have left their origin, so it cannot be cut to 1"]


def test_an_event_with_an_unknown_target_is_refused(port):
    with pytest.raises(InputRefused, match=r"more\.csv, row 2, target"):
        ask(port, event("hold", "nobody"))


def test_an_outage_of_an_arrivals_yard_shows_its_boxes_left_aboard(drive):
    site = site_with(timetable={"arrivals": [{"id": "A2", "arrives": "02:00", "yard": "R"}]})
    port = drive(site, task(origin="A2@2027-03-01", destination="Q", release=120, due=600)).run_to(60)
    found = ask(port, event("outage", "R"))
    figures = [(f.delivered_teu, f.missed_teu, f.stranded_teu, f.left_aboard_teu) for f in (found.before, found.after)]
    assert figures == [(2, 0, 0, 0), (0, 2, 2, 2)]


def test_where_boxes_are_sent_late_a_lost_train_makes_them_late_and_not_stranded(drive):
    port = drive(make_site(SLOTS).with_planning(send_late=True), task(release=100, due=200)).run_to(60)
    after = ask(port, event("cancel_train", S3)).after
    assert (after.delivered_teu, after.missed_teu, after.late_teu, after.stranded_teu) == (0, 2, 2, 0)


@pytest.mark.parametrize(("replan", "teu", "waits_until"), [(True, 2, None), (False, 0, "2027-03-01T04:00:00+01:00")])
def test_a_train_before_the_next_step_is_promised_only_if_the_site_replans(drive, replan, teu, waits_until):
    port, urgent = drive(make_site(SLOTS).with_planning(replan=replan)).run_to(60), task(release=60, due=200)
    found = ask(port, urgent)
    assert (found.after.delivered_teu, found.waits_until) == (teu, waits_until)
    assert port.tell(60, urgent).finish(300)["delivered_teu"] == teu
