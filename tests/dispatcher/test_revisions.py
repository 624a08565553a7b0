"""Revisions, cancellations, repeated files and returning containers, through the engine."""

import pytest

from models.state.state import Stage
from tests.driven_port import cancellation, event
from tests.ports import at, make_site, slot, task

S6, S9, NEXT_S6 = "S6@2027-03-01", "S9@2027-03-01", "S6@2027-03-02"
SITE = make_site([slot(min_load=0.25), slot("S9", "09:00", destination="Milan", min_load=0.25)])
DAY = 1440


def totals(verdict):
    return verdict["demand_teu"], verdict["delivered_teu"], verdict["stranded_teu"]


def test_more_boxes_leave_the_ids_of_the_first_ones_alone(drive):
    port = drive(SITE, task(boxes=1)).tell(100, task(boxes=3))
    assert (totals(port.finish()), port.trains, port.revoked) == ((3, 3, 0), {S6: {"K", "K#2", "K#3"}}, [])


def test_fewer_boxes_drops_the_highest_numbered_and_revokes_their_moves(drive):
    port = drive(SITE, task(boxes=4, release=60)).tell(30, task(boxes=1, release=60))
    assert (totals(port.finish()), port.trains) == ((1, 1, 0), {S6: {"K#1"}})
    assert port.revoked


def test_boxes_that_have_moved_cannot_be_dropped_and_that_is_reported(drive):
    port = drive(SITE, task()).tell(100, task(boxes=1))
    assert (totals(port.finish()), port.revoked) == ((2, 2, 0), [])
    assert port.warnings == ["2 of its boxes have left their origin, so it cannot be cut to 1"]


def test_a_later_release_puts_the_job_off(drive):
    port = drive(SITE, task(release=60)).tell(30, task(release=200))
    assert (totals(port.finish()), len(port.revoked)) == ((2, 2, 0), 3)
    assert port.moves()[0].start >= at(200)


def test_another_origin_moves_the_boxes_that_are_still_on_their_quay(drive):
    port = drive(SITE, task(release=60)).tell(30, task(origin="M", release=60))
    assert totals(port.finish()) == (2, 2, 0)
    assert next(move for move in port.moves() if move.boxes).source == "M"


def test_a_revision_never_undoes_a_move_that_has_begun(drive):
    port = drive(SITE, task()).tell(100, task(origin="M"))
    assert (totals(port.finish()), port.revoked) == ((2, 2, 0), [])
    assert port.warnings == ["2 of its boxes have left their origin, and keep their origin"]


@pytest.mark.parametrize("terms", [{"destination": "Milan"}, {"train": NEXT_S6, "due": 2 * DAY}], ids=str)
def test_boxes_that_no_longer_suit_their_train_are_moved_to_one_that_does(drive, terms):
    port = drive(SITE, task()).tell(300, task(**terms))
    assert totals(port.finish(2 * DAY)) == (2, 2, 0)
    assert list(port.trains) == [terms.get("train", S9)]


def test_a_box_is_taken_off_in_time_even_if_the_departure_is_not_committed_yet(drive):
    site = make_site([slot(departs="04:00", min_load=0.25)])
    port = drive(site, task(), task("L", boxes=1)).tell(200, cancellation("L"))
    assert (totals(port.finish()), port.revoked, port.trains) == ((2, 2, 0), [], {S6: {"K#1", "K#2"}})


def test_the_row_announced_later_wins_whatever_the_order_of_arrival(drive):
    port = drive(SITE, task(boxes=3, announced=at(-10))).tell(100, task(boxes=4, announced=at(-20)))
    assert totals(port.finish()) == (3, 3, 0)
    assert port.warnings == [
        'a row for "K" that came earlier is announced later, at 2027-02-28T23:50:00+01:00, so this one changes nothing'
    ]


def test_of_two_rows_announced_together_the_later_arrival_wins(drive):
    port = drive(SITE, task(boxes=3), task(boxes=1))
    assert (totals(port.finish()), port.trains) == ((1, 1, 0), {S6: {"K"}})


def test_no_step_knows_of_a_row_before_it_is_announced(drive):
    port = drive(SITE, task(announced=at(100)))
    assert (port.run_to(240).moves(), totals(port.finish())) == ([], (2, 2, 0))


def test_a_task_missing_from_a_later_file_stands(drive):
    assert totals(drive(SITE, task()).tell(100, task("L")).finish()) == (4, 4, 0)


@pytest.mark.parametrize("replan", [False, True])
def test_the_same_file_again_changes_nothing_at_any_time(drive, replan):
    rows = task(boxes=3), task("L", destination="Milan"), task("N"), cancellation("N")
    port = drive(SITE.with_planning(replan=replan), *rows)
    for minute in (2, 100, 242, 400, 600, 4 * DAY):
        port.tell(minute, *rows)
    assert (totals(port.finish(5 * DAY)), port.revoked, port.replans, port.warnings) == ((5, 5, 0), [], [], [])


def test_a_feed_that_repeats_its_list_does_not_lengthen_the_replay(drive):
    rows = task(), cancellation("L"), event("outage", "M")
    port = drive(SITE, *rows)
    for minute in range(10, 500, 50):
        port.tell(minute, *rows)
    assert len(port.engine.ledger.facts) == 3


def test_a_row_that_confirms_a_task_still_beats_an_older_revision_that_comes_after_it(drive):
    port = drive(SITE, task()).tell(100, task()).tell(110, task(boxes=4, announced=at(50)))
    assert totals(port.finish()) == (2, 2, 0)


def test_cancelled_boxes_on_their_quay_stay_there(drive):
    port = drive(SITE, task(release=60)).tell(30, cancellation("K"))
    assert (totals(port.finish()), port.moves()) == ((0, 0, 0), [])


@pytest.mark.parametrize("minute", [7, 100, 300], ids=["on a truck", "in the yard", "on the train"])
def test_cancelled_boxes_that_have_moved_end_in_a_yard_and_are_not_stranded(drive, minute):
    port = drive(SITE, task()).tell(minute, cancellation("K"))
    assert (totals(port.finish(DAY + 1)), port.trains) == ((0, 0, 0), {})
    assert {(box.stage, box.at) for box in port.state.boxes.values()} == {(Stage.YARD, "R")}


def test_a_train_that_loses_cancelled_boxes_is_topped_up_to_its_minimum(drive):
    site = make_site([slot(capacity_teu=2, min_load=1)])
    port = drive(site, task(priority=5), task("L")).run_to(300)
    assert port.trains == {S6: {"K#1", "K#2"}}
    assert (totals(port.tell(300, cancellation("K")).finish()), port.trains) == ((2, 2, 0), {S6: {"L#1", "L#2"}})


def test_boxes_that_have_left_cannot_be_cancelled(drive):
    port = drive(SITE, task()).tell(400, cancellation("K"))
    assert totals(port.finish()) == (2, 2, 0)
    assert port.warnings == ["2 of its boxes had left the port, and cannot be cancelled"]


def test_a_later_row_brings_a_cancelled_task_back(drive):
    port = drive(SITE, task()).tell(100, cancellation("K")).tell(200, task())
    assert totals(port.finish()) == (2, 2, 0)


def test_a_cancellation_that_overtakes_its_task_still_wins(drive):
    port = drive(SITE, cancellation("K")).tell(10, task(announced=at(-60)))
    assert totals(port.finish()) == (0, 0, 0)


@pytest.mark.parametrize("day", [1, 5], ids=["next day", "after it has left the working state"])
def test_a_container_that_returns_is_a_new_visit(drive, day):
    port = drive(SITE, task(boxes=1)).run_to(day * DAY - 60)
    assert ("K" in port.state.visits) == (day == 1)
    port.tell(day * DAY - 60, task(boxes=1, size=40, release=day * DAY, due=(day + 1) * DAY))
    port.restart()
    assert (totals(port.finish((day + 1) * DAY)), list(port.trains.values())) == ((3, 3, 0), [{"K"}, {"K"}])


def test_a_row_about_an_earlier_visit_leaves_the_present_one_alone(drive):
    port = drive(SITE, task(boxes=1)).tell(600, task(boxes=1, release=DAY, due=2 * DAY)).tell(700, task(boxes=1))
    assert totals(port.finish(2 * DAY)) == (2, 2, 0)
    assert "about that visit" in port.warnings[0]


def test_a_stranded_box_goes_once_its_due_time_is_put_off(drive):
    port = drive(SITE, task()).tell(100, task(due=200)).run_to(4 * DAY)
    assert totals(port.finish(4 * DAY)) == (2, 0, 2)
    assert totals(port.tell(4 * DAY, task(due=5 * DAY)).finish(5 * DAY)) == (2, 2, 0)


def test_a_box_whose_id_is_taken_is_left_out_and_reported(drive):
    port = drive(SITE, task()).tell(100, task("K#2", boxes=1))
    assert totals(port.finish()) == (2, 2, 0)
    assert "box K#2 is left out" in port.warnings[0]


def test_a_corrected_size_never_overloads_a_train(drive):
    port = drive(SITE, task(priority=5), task("L", due=2 * DAY)).run_to(300)
    assert port.trains == {S6: {"K#1", "K#2", "L#1", "L#2"}}
    port.tell(300, task(size=40, priority=5))
    assert (totals(port.finish(2 * DAY)), port.trains) == ((6, 6, 0), {S6: {"K#1", "K#2"}, NEXT_S6: {"L#1", "L#2"}})
    assert port.warnings == [f"{S6} is now overloaded, so boxes must come off before it can depart"]


@pytest.mark.parametrize("minute", [7, 100, 300], ids=["on a truck", "in the yard", "on the train"])
def test_a_postponed_box_waits_in_a_yard(drive, minute):
    port = drive(SITE, task()).tell(minute, task(release=DAY, due=2 * DAY)).run_to(DAY)
    port.restart()
    assert {(box.stage, box.at) for box in port.explain("K").boxes} == {("yard", "R")}
    assert (totals(port.finish(2 * DAY)), port.trains) == ((2, 2, 0), {NEXT_S6: {"K#1", "K#2"}})


def test_a_box_goes_after_all_if_its_postponement_is_taken_back(drive):
    port = drive(SITE, task()).tell(300, task(release=DAY, due=2 * DAY)).tell(302, task())
    assert (totals(port.finish()), port.trains) == ((2, 2, 0), {S6: {"K#1", "K#2"}})


@pytest.mark.parametrize(("departs", "minute"), [("06:00", 358), ("04:00", 238)], ids=["committed", "drafted"])
def test_a_box_that_becomes_late_aboard_does_not_stop_its_train(drive, departs, minute):
    site = make_site([slot(departs=departs, min_load=0.75)])
    port = drive(site, task(), task("L", boxes=1)).tell(minute, task("L", boxes=1, due=200))
    verdict = port.finish()
    assert (verdict["delivered_teu"], verdict["late_teu"], port.revoked) == (2, 1, [])
    assert port.warnings == [f"1 of its boxes are aboard {S6}, which departs after their due time: they go late"]


@pytest.mark.parametrize("minute", [0, 30, 100, 300], ids=["unplanned", "on the quay", "in the yard", "on the train"])
def test_a_boxs_id_cancels_that_box_alone(drive, minute):
    port = drive(SITE, task(boxes=3, release=60)).tell(minute, cancellation("K#1"))
    port.tell(310, cancellation("K#1"), task(boxes=2, release=60)).restart()
    assert [box.outlook for box in port.explain("K").boxes if box.box == "K#1"] in ([], ["cancelled"])
    assert (port.status().at_risk, port.warnings) == ([], [])
    assert (totals(port.finish(DAY + 1)), port.trains) == ((2, 2, 0), {S6: {"K#2", "K#3"}})


def test_a_row_that_asks_for_all_the_boxes_again_brings_a_cancelled_one_back(drive):
    port = drive(SITE, task()).tell(100, cancellation("K#2")).tell(110, task())
    assert (totals(port.finish()), port.trains) == ((2, 2, 0), {S6: {"K#1", "K#2"}})


def test_an_id_that_recurs_after_its_due_time_is_a_new_visit_though_a_box_stayed_behind(drive):
    port = drive(SITE, task(boxes=3, size=40, due=400)).run_to(DAY - 60)
    port.tell(DAY - 60, task(boxes=2, release=DAY, due=2 * DAY)).restart()
    assert (totals(port.finish(2 * DAY))[:2], port.trains[NEXT_S6]) == ((8, 6), {"K#1", "K#2"})
    assert port.warnings[0].startswith("it starts a new visit; the last left 1 behind")
    assert port.status().missed_teu == 2
