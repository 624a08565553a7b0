"""What each event does to a day, through the engine. Every history must pass `verify`."""

from dataclasses import replace

import pytest

from adapters.reading import Entry, Reading
from dispatcher.offline.verify import verify_moves
from models.state.state import Stage
from tests.driven_port import event, site_with
from tests.ports import at, make_site, slot, task

S6, S9 = "S6@2027-03-01", "S9@2027-03-01"
BOTH = {"K#1", "K#2"}
TWO_TRAINS = make_site([slot(), slot("S9", "09:00")])
TWO_TRUCKS = [{"id": f"truck-{n}", "capacity_teu": 2, "start": "Q"} for n in (1, 2)]


def minute(instant):
    return (instant - at(0)) / 60


def test_a_truck_that_fails_before_its_job_is_relieved_by_another(drive):
    port = drive(make_site(trucks=TWO_TRUCKS), task(release=60, due=360)).run_to(30)
    truck = port.moves("drive")[0].resource
    port.tell(30, event("outage", truck, 30))
    assert [move.action for move in port.revoked] == ["load", "drive", "unload"]
    assert (port.finish()["delivered_teu"], port.moves(carrier=truck)) == (2, [])


def test_a_truck_that_fails_with_boxes_aboard_keeps_them_until_it_is_back(drive):
    port = drive(TWO_TRAINS, task()).run_to(1)
    journey = port.moves("drive")[0]
    outage = event("outage", "truck-1", minute(journey.start) + 1)
    port.tell(minute(journey.start) + 1, outage).run_to(400)
    assert (port.moves("drive"), port.trains) == ([journey], {})
    assert {(box.stage, box.at) for box in port.explain("K").boxes} == {("aboard", "truck-1")}
    port.tell(400, replace(outage, end=at(420))).finish()
    assert (port.moves("unload")[0].start, port.trains) == (at(420), {S9: BOTH})


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_truck_that_is_back_is_emptied_even_if_its_boxes_can_no_longer_go(drive, method):
    port = drive(make_site().with_planning(method=method, step_minutes=10), task(due=360)).run_to(1)
    loaded = minute(port.moves("load", "truck-1")[0].start) + 1
    port.tell(loaded, event("outage", "truck-1", loaded, 400)).finish(480)
    assert port.state.vehicles["truck-1"].cargo == ()


def test_a_loaded_truck_that_is_back_drives_on_to_its_train_and_not_to_the_nearest_yard(drive):
    slots = [slot(yards=["M"], min_load=0.75), slot("S9", "09:00", min_load=1)]
    port = drive(make_site(slots, shuttles=[]), task(), task("L", "M")).run_to(1)
    loaded = minute(port.moves("load", "truck-1")[0].start) + 1
    port.tell(loaded, event("outage", "truck-1", loaded, loaded + 30)).finish()
    assert port.trains == {S6: BOTH | {"L#1", "L#2"}}


def test_a_box_stays_on_its_quay_rather_than_board_a_truck_that_cannot_leave(drive):
    port = drive(TWO_TRAINS, task(release=60)).run_to(1)
    port.tell(1, event("outage", "truck-1", minute(port.moves("drive")[0].start) + 1))
    assert (port.finish()["stranded_teu"], port.moves()) == (0, [])


def test_another_crane_takes_over_the_lifts_of_one_that_fails(drive):
    port = drive(make_site(), task(due=360), event("outage", "R/crane-2", 0, 300)).run_to(240.5)
    port.tell(241, event("outage", "R/crane-1", 241))
    assert [move.resource for move in port.moves("load", S6)] == ["R/crane-1", "R/crane-2"]
    assert port.finish()["delivered_teu"] == 2


def test_a_train_whose_yard_is_out_as_it_should_leave_is_unloaded_afterwards(drive):
    port = drive(TWO_TRAINS, task()).tell(300, event("outage", "R", 300, 400))
    port.finish()
    assert (port.trains, port.moves("unload", S6)[0].start) == ({S9: BOTH}, at(400))


def test_a_held_task_waits_for_the_end_of_its_hold(drive):
    port = drive(TWO_TRAINS, task(release=60)).tell(30, event("hold", "K", 30, 400))
    port.finish()
    assert port.moves()[0].start >= at(400)
    assert port.trains == {S9: BOTH}


def test_held_boxes_are_taken_off_their_train_which_leaves_with_the_others(drive):
    port = drive(TWO_TRAINS, task(), task("L", due=360)).run_to(300)
    assert port.trains == {S6: BOTH | {"L#1", "L#2"}}
    port.tell(300, event("hold", "K", 300, 400)).finish()
    assert port.trains == {S6: {"L#1", "L#2"}, S9: BOTH}


def test_a_held_box_is_taken_off_a_shuttle_so_that_the_others_can_go(drive):
    site = make_site([slot(min_load=0.25)], trucks=[])
    port = drive(site, task("K", "M", boxes=1, due=360), task("L", "M", boxes=1, due=360)).run_to(1)
    ledger = port.engine.ledger
    trip = next(move for move in ledger.moves + ledger.draft if move.action == "shuttle")
    port.tell(minute(trip.start) - 1, event("hold", "K")).finish()
    assert port.trains == {S6: {"L"}}


def test_the_boxes_of_a_cancelled_train_are_unloaded_and_sent_on_another(drive):
    port = drive(TWO_TRAINS, task()).tell(300, event("cancel_train", S6))
    assert [move.action for move in port.revoked] == ["depart"]
    assert port.finish()["delivered_teu"] == 2
    assert [move.action for move in port.moves(carrier=S6)] == ["load", "load", "unload", "unload", "cancel"]
    assert port.trains == {S9: BOTH}


def test_a_train_cancelled_before_its_first_lift_needs_no_cancel_move(drive):
    port = drive(TWO_TRAINS, task()).tell(100, event("cancel_train", S6))
    port.finish()
    assert (port.moves(carrier=S6), port.trains) == ([], {S9: BOTH})


def test_a_delayed_train_leaves_at_its_new_time_with_a_box_that_it_would_have_missed(drive):
    port = drive(make_site(), task(), task("L", boxes=1, release=380)).tell(300, event("delay_train", S6, end=450))
    port.finish()
    assert [(move.start, set(move.boxes)) for move in port.moves("depart")] == [(at(450), BOTH | {"L"})]


def test_boxes_aboard_a_delayed_train_stay_and_count_as_late(drive):
    port = drive(make_site(), task(due=400)).tell(300, event("delay_train", S6, end=450))
    verdict = port.finish()
    assert (port.trains, verdict["delivered_teu"], verdict["stranded_teu"]) == ({S6: BOTH}, 0, 2)


def test_a_delayed_train_holds_its_track_against_one_that_is_not_open_yet(drive):
    site = site_with([slot(capacity_teu=2), slot("S9", "09:00")], R={"tracks": 1})
    port = drive(site, task(due=500), task("L", release=360, due=540)).run_to(300)
    assert port.moves("load", S9)
    port.tell(300, event("delay_train", S6, end=450)).finish()
    assert port.trains == {S6: BOTH}


def test_news_of_a_train_that_has_left_changes_nothing_and_says_so(drive):
    port = drive(make_site(), task()).tell(370, event("cancel_train", S6))
    assert (port.finish()["delivered_teu"], port.revoked) == (2, [])
    assert "has already left" in port.warnings[0]


def test_a_failed_move_is_revoked_with_all_that_depended_on_it_and_done_again(drive):
    port = drive(make_site(), task(due=360)).run_to(100)
    job = port.moves(carrier="truck-1")
    assert [move.end < at(100) for move in job] == [True] * 3
    port.tell(100, event("move_failed", job[0].id))
    assert port.revoked == job
    assert port.finish()["delivered_teu"] == 2
    assert port.moves()[0].start >= at(100)


def test_a_failed_lift_leaves_the_other_lifts_standing(drive):
    port = drive(make_site(), task(boxes=3)).run_to(300)
    lifts = port.moves("load", S6)
    port.tell(300, event("move_failed", lifts[0].id))
    assert [move.action for move in port.revoked] == ["load"]
    assert (port.finish()["delivered_teu"], port.moves("load", S6)[:2]) == (3, lifts[1:])


def test_a_departure_that_failed_is_put_right_by_a_delay(drive):
    port = drive(make_site(), task()).run_to(370)
    port.tell(370, event("move_failed", port.moves("depart")[0].id), event("delay_train", S6, end=400))
    assert (port.finish()["delivered_teu"], port.moves("depart")[0].start) == (2, at(400))


@pytest.mark.parametrize("reported", [-5, 20], ids=["while it runs", "afterwards"])
def test_a_late_move_puts_off_what_follows_it(drive, reported):
    port = drive(make_site(), task()).run_to(1)
    journey = port.moves("drive")[0]
    port.tell(minute(journey.end) + reported, event("move_late", journey.id, end=minute(journey.end) + 30))
    assert [move.action for move in port.revoked] == ["unload"]
    assert (port.finish()["delivered_teu"], port.moves("unload")[0].start) == (2, journey.end + 30 * 60)


def test_a_late_move_that_is_reported_after_its_train_has_left_does_not_call_the_train_back(drive):
    port = drive(make_site(), task()).run_to(400)
    report = event("move_late", port.moves("drive")[0].id, end=100, announced=at(400))
    assert (port.tell(400, report).finish()["delivered_teu"], port.revoked) == (2, [])
    assert port.warnings[0].startswith(f"{S6} has left since")
    files = [Reading("file.csv", [Entry(2, task()), Entry(3, report)])]
    assert verify_moves(port.site, files, port.published, port.now)["violations"] == []


def test_a_move_that_ended_after_its_trains_time_undoes_that_departure(drive):
    port = drive(TWO_TRAINS, task()).run_to(400)
    port.tell(400, event("move_late", port.moves("drive")[0].id, end=390)).finish()
    assert port.trains == {S9: BOTH}


def test_a_late_move_that_holds_nothing_up_revokes_nothing(drive):
    port = drive(make_site(), task()).run_to(100)
    port.tell(100, event("move_late", port.moves("unload")[0].id, end=90))
    assert (port.finish()["delivered_teu"], port.revoked) == (2, [])


def test_a_train_that_falls_below_its_minimum_is_topped_up(drive):
    site = make_site([slot(capacity_teu=4, min_load=1)])
    port = drive(site, task(boxes=1, size=40, priority=5), task("L", release=300, priority=5), task("N")).run_to(270)
    assert port.trains == {S6: {"K", "L#1", "L#2"}}
    port.tell(270, event("hold", "L")).finish()
    assert port.trains == {S6: {"K", "N#1", "N#2"}}


def test_a_train_that_cannot_reach_its_minimum_is_unloaded_and_cancelled(drive):
    port = drive(make_site([slot(min_load=0.75)]), task(boxes=1, size=40), task("L", boxes=1, release=300))
    port.tell(290, event("outage", "truck-1", 290)).finish()
    assert [move.action for move in port.moves(carrier=S6)] == ["load", "unload", "cancel"]
    assert (port.state.boxes["K"].stage, port.state.boxes["L"].stage) == (Stage.YARD, Stage.QUAY)


def test_an_event_known_in_advance_revokes_nothing(drive):
    port = drive(TWO_TRAINS, task(), event("outage", "truck-1", 0, 350))
    assert (port.finish()["delivered_teu"], port.revoked, port.trains) == (2, [], {S9: BOTH})


def test_the_same_events_twice_change_nothing(drive):
    events = event("cancel_train", S6), event("outage", "truck-1", 300, 400)
    port = drive(TWO_TRAINS, task()).tell(300, *events).run_to(400)
    before = port.published
    assert (port.tell(400, *events).published, port.warnings) == (before, [])


def test_an_unknown_target_is_a_problem_on_its_row_and_the_other_rows_are_taken(drive):
    port = drive(make_site(), task()).run_to(1)
    journey = port.moves("drive")[0]
    problems = port.send(
        event("hold", "nobody"),
        event("move_failed", "no-move"),
        event("move_late", journey.id, end=minute(journey.end) - 1),
        event("hold", "K"),
    )
    assert [(problem.level, problem.row, problem.column) for problem in problems] == [
        ("error", row, "target") for row in (2, 3, 4)
    ]
    assert port.finish()["delivered_teu"] == 0


def test_a_move_of_days_ago_can_no_longer_be_reported(drive):
    port = drive(make_site(), task()).run_to(4 * 1440)
    (problem,) = port.send(event("move_failed", port.moves()[0].id))
    assert "can no longer be changed" in problem.message


def test_a_restart_between_a_revocation_and_its_repair_loses_neither(drive):
    port = drive(TWO_TRAINS, task()).run_to(300)
    port.send(event("cancel_train", S6))
    port.engine.apply_new_rows(port.now)
    port.restart()
    assert [move.resource for move in port.run_to(301).moves("cancel")] == [S6]
    assert port.finish()["delivered_teu"] == 2
