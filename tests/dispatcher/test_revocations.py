"""What a revocation tells its consumer, and what happens when the news behind it is taken back."""

from dataclasses import replace

import pytest

from dispatcher.engine.publishing import batch_of
from models.events import Event
from models.times import EPOCH
from tests.driven_port import cancellation, event
from tests.ports import at, make_site, slot, task

S6 = "S6@2027-03-01"
SITE = make_site([slot(min_load=0.25)])
BOTH = {"K#1", "K#2"}


def revocations(port):
    return [move for move in port.published if move.revokes]


def withdrawal(name):
    return Event.withdrawal(name, EPOCH)


@pytest.mark.parametrize(
    ("news", "reason"),
    [
        (event("outage", "truck-1", 302, id="N"), "outage"),
        (event("hold", "N", 250, id="N"), "hold"),
        (cancellation("N"), "cancelled"),
        (task("N", release=500), "revised"),
    ],
    ids=["outage", "hold", "cancelled", "revised"],
)
def test_each_move_that_hangs_on_the_news_names_it_and_not_the_other_rows_of_its_file(drive, news, reason):
    port = drive(SITE, task(boxes=1), task("N", release=300)).run_to(250)
    port.tell(250, event("outage", "shuttle-1", 250), task(boxes=1, priority=2), news)
    assert {move.kind for move in revocations(port)} == {"crane", "truck", "train"}
    assert {(move.reason, move.cause) for move in revocations(port) if move.boxes} == {(reason, "N")}
    assert {move.cause for move in revocations(port)} == {"N"}


def test_two_causes_in_one_file_are_told_apart(drive):
    port = drive(make_site([slot(min_load=0.25), slot("M6", yards=["M"], destination="Milan", min_load=0.25)]))
    port.tell(100, task(boxes=1), task("L", "M", boxes=1, destination="Milan")).run_to(300)
    port.tell(300, event("hold", "K", 300, id="E"), cancellation("L"))
    assert {(move.boxes, move.cause) for move in revocations(port)} == {(("K",), "E"), (("L",), "L")}


def test_a_delayed_departure_is_published_with_its_new_time(drive):
    port = drive(SITE, task()).tell(300, event("delay_train", S6, end=450, id="E"))
    (batch,) = [batch for batch in port.store.batches.after(0) if batch.revoked]
    record = batch_of(port.store, batch, SITE.zone).moves[0]
    assert (record["reason"], record["cause"], record["expected"]) == ("delay_train", "E", "2027-03-01T07:30:00+01:00")


@pytest.mark.parametrize(("min_load", "expected"), [(0.25, at(360)), (0.75, None)])
def test_a_departure_that_loses_a_box_is_expected_only_if_it_can_still_go(drive, min_load, expected):
    port = drive(make_site([slot(min_load=min_load)]), task(), task("L", boxes=1)).tell(300, cancellation("L"))
    assert [move.expected for move in revocations(port)] == [expected]
    assert (port.finish()["trains"], port.trains) == ((1, {S6: BOTH}) if expected else (0, {}))


def test_what_a_late_move_held_up_names_its_report(drive):
    port = drive(SITE, task()).run_to(1)
    drive_there = port.moves("drive")[0]
    port.tell(1, replace(event("move_late", drive_there.id, id="E"), end=drive_there.end + 600))
    assert [(move.reason, move.cause) for move in revocations(port)] == [("move_late", "E")]


TAKEN_BACK = {
    "a hold is lifted": (event("hold", "K", 300, id="N"), event("hold", "K", 300, 301, id="N")),
    "a hold is withdrawn": (event("hold", "K", 300, id="N"), withdrawal("N")),
    "a task is booked again": (cancellation("K"), task()),
    "a destination is put right": (task(destination="Milan"), task()),
    "a train is reinstated": (event("cancel_train", S6, id="N"), withdrawal("N")),
    "a cancellation becomes a delay": (event("cancel_train", S6, id="N"), event("delay_train", S6, end=400, id="N")),
}


@pytest.mark.parametrize("case", TAKEN_BACK)
def test_news_that_is_taken_back_gives_the_train_back_even_within_the_freeze(drive, case):
    site = make_site([slot(), slot("S9", "09:00", destination="Milan", min_load=1)])
    news, taken_back = TAKEN_BACK[case]
    port = drive(site, task()).tell(300, news)
    assert port.moves("cancel")[0].start < at(315)
    port.tell(301, taken_back)
    assert (port.finish()["delivered_teu"], port.trains) == (2, {S6: BOTH})
    assert (revocations(port)[-1].reason, revocations(port)[-1].cause) == ("taken_back", taken_back.id)


def test_a_hold_that_is_only_lengthened_does_not_stop_the_unloading(drive):
    port = drive(SITE, task()).tell(300, event("hold", "K", 300, 400, id="N"))
    before = port.published
    assert port.tell(301, event("hold", "K", 300, 500, id="N")).published == before


def test_a_train_that_was_given_up_for_a_truck_leaves_once_that_is_back(drive):
    port = drive(make_site([slot(min_load=0.75)]), task(boxes=1, size=40), task("L", boxes=1, release=300))
    port.tell(290, event("outage", "truck-1", 290, id="N")).tell(291, withdrawal("N"))
    assert (port.finish()["delivered_teu"], port.moves("cancel")) == (3, [])


def test_run_short_saves_a_train_that_was_being_given_up(drive):
    port = drive(make_site([slot(min_load=0.75)]), task(), task("L", boxes=1)).tell(300, cancellation("L"))
    assert port.moves("cancel")
    assert (port.tell(301, event("run_short", S6)).finish()["delivered_teu"], port.trains) == (2, {S6: BOTH})


def test_run_short_sends_a_train_that_no_plan_had_opened(drive):
    port = drive(make_site([slot(min_load=1)]), task(due=400)).run_to(250)
    assert port.trains == {}
    assert port.tell(250, event("run_short", S6)).finish()["delivered_teu"] == 2


def test_a_withdrawal_that_comes_too_late_says_so(drive):
    port = drive(SITE, task()).tell(300, event("cancel_train", S6, id="N")).tell(330, withdrawal("N"))
    assert port.finish(400)["trains"] == 0
    assert port.warnings == [f"train {S6} was already unloaded and cancelled, and cannot be loaded again"]


def test_a_withdrawn_event_stays_withdrawn_after_a_restart_and_can_be_sent_anew(drive):
    outage = event("outage", "truck-1", 0, id="N")
    port = drive(SITE, task(release=100), outage).tell(10, withdrawal("N")).tell(11, withdrawal("N"))
    port.restart()
    assert (port.state.events, len(port.moves("drive")), port.warnings) == ({}, 1, [])
    assert port.tell(20, outage).moves() == []


def test_assign_takes_the_job_from_another_truck(drive):
    trucks = [{"id": f"truck-{n}", "capacity_teu": 2, "start": "Q"} for n in (1, 2)]
    port = drive(make_site(trucks=trucks), task(release=60)).run_to(30)
    (chosen,) = {"truck-1", "truck-2"} - {port.moves("drive")[0].resource}
    port.send(replace(event("assign", "K", id="E"), vehicle=chosen))
    port.engine.apply_new_rows(port.now)
    assert [(move.reason, move.cause) for move in revocations(port)] == [("assign", "E")] * 3
    assert port.engine.next_attention() == port.now


def test_on_the_real_clock_demand_that_finds_the_port_idle_is_planned_at_once(drive):
    port = drive(make_site([slot(departs="03:00")])).run_to(1)
    port.store.settings.mode = "service"
    assert port.tell(60, task(due=200)).trains == {S6: BOTH}
