"""A replan takes an order back only where that pays."""

import pytest

from dispatcher.engine.swaps import without_swaps
from models.moves import Move
from tests.driven_port import cancellation, event
from tests.ports import at, make_site, slot, state_of, task

S3 = "S3@2027-03-01"
ONE_SEAT = make_site([slot("S3", "03:00", capacity_teu=2)]).with_planning(replan=True)


def test_a_gain_that_is_less_than_the_price_of_its_revocations_is_passed_over(drive):
    """The swap would revoke a truck job of three moves, two lifts and the departure, for 0.2 TEU."""
    port = drive(ONE_SEAT, task(release=100, due=200)).tell(80, task("L", due=200, priority=1.1))
    assert (port.finish()["delivered_teu"], port.revoked, port.trains) == (2, [], {S3: {"K#1", "K#2"}})


def test_no_order_is_revoked_for_a_box_that_a_train_beyond_the_horizon_can_take(drive):
    site = ONE_SEAT.with_planning(lookahead_hours=0)
    port = drive(site, task(release=100, due=200)).tell(80, task("L", due=2000, priority=2))
    assert (port.finish(2000)["delivered_teu"], port.revoked) == (4, [])


def test_an_empty_trip_to_a_box_that_is_cancelled_is_withdrawn(drive):
    port = drive(make_site([slot("S3", "03:00", loading_minutes=180)]), task(boxes=1, size=40, due=200))
    port.send(task("L", boxes=1, size=40, release=100, due=200))
    [empty] = [move for move in port.run_to(1).moves("drive") if not move.boxes]
    port.tell(1, cancellation("L"))
    assert empty in port.revoked and port.moves("drive")[-1].boxes == ("K",)
    assert port.finish()["delivered_teu"] == 2


@pytest.mark.parametrize("origin", ["Q", "M"])
def test_boxes_whose_only_train_is_cancelled_are_not_moved(drive, origin):
    port = drive(make_site([slot("S3", "03:00")]), task(origin=origin, release=60, due=200))
    assert port.run_to(1).moves("load")
    port.tell(10, event("cancel_train", S3))
    assert (port.moves(), port.finish()["stranded_teu"]) == ([], 0)


@pytest.mark.parametrize(("minute", "starts"), [(100, 105), (153, 153)])
def test_a_new_order_gives_five_minutes_of_notice_unless_that_loses_the_box(drive, minute, starts):
    """The job and its lift take 25 minutes, and the train leaves at 180."""
    port = drive(make_site([slot("S3", "03:00")]), task(release=90, due=200), event("hold", "K", 0, 500, id="H"))
    assert port.tell(minute, event("hold", "K", 0, minute, id="H")).moves()[0].start == at(starts)
    assert port.finish()["delivered_teu"] == 2


def lift(crane, box, minute):
    return Move("crane", "load", f"R/crane-{crane}", S3, "R", "R", at(minute), at(minute + 5), (box,))


def in_the_yard(*more):
    return state_of(make_site([slot("S3", "03:00")]), task(origin="R", boxes=3), *more)


def test_equal_boxes_and_cranes_keep_their_orders_and_a_new_lift_takes_what_is_left():
    orders = [lift(1, "K#1", 100), lift(1, "K#2", 105)]
    planned = [lift(2, "K#2", 100), lift(1, "K#1", 100), lift(2, "K#3", 105)]
    assert set(without_swaps(in_the_yard(), planned, orders)) == {*orders, lift(2, "K#3", 100)}


def test_a_box_of_another_task_is_not_equal():
    planned = (lift(1, "L", 100),)
    assert without_swaps(in_the_yard(task("L", origin="R", boxes=1)), planned, [lift(1, "K#1", 100)]) == planned


def test_a_lift_does_not_go_back_to_a_crane_that_is_out():
    state = in_the_yard(event("outage", "R/crane-1", 0, 200))
    assert without_swaps(state, [lift(2, "K#2", 100)], [lift(1, "K#1", 100)]) == (lift(2, "K#1", 100),)


@pytest.mark.parametrize("replan", [False, True])
def test_a_departure_stands_if_the_repair_brings_the_same_boxes(drive, replan):
    port = drive(ONE_SEAT.with_planning(replan=replan), task(release=100, due=200)).run_to(60)
    departure = port.moves("depart")
    port.tell(60, event("outage", "truck-1", 60, 120)).restart()
    assert port.revoked
    assert (port.finish()["delivered_teu"], port.moves("depart")) == (2, departure)


def test_a_departure_that_changes_is_revoked_and_replaced_in_one_batch(drive):
    port = drive(ONE_SEAT, task(due=300)).tell(60, event("delay_train", S3, end=200, id="E"))
    revocation, departure = port.store.batches.moves_of(port.store.batches.last())
    assert (revocation.reason, revocation.cause, revocation.expected) == ("delay_train", "E", at(200))
    assert (departure.action, departure.start, port.finish()["delivered_teu"]) == ("depart", at(200), 2)


def test_a_withheld_revocation_is_published_though_the_service_died_in_the_search(drive):
    port = drive(ONE_SEAT, task(release=100, due=200)).run_to(60)
    port.send(event("outage", "truck-1", 60, 400))
    port.engine.apply_new_rows(port.now, will_plan=True)
    assert port.moves("depart")
    port.restart()
    assert (port.finish()["delivered_teu"], port.moves()) == (0, [])
