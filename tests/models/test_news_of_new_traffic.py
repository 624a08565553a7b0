"""News about boxes that start in a yard or aboard an arrival, or end at a terminal. The moves are written out."""

from dataclasses import replace

import pytest

from models.events import Event
from models.history.audit import audit
from models.history.facts import Fact
from models.history.ledger import Ledger
from models.history.revoke import repair
from models.rules.trains import must_come_off
from models.state.state import Stage, State
from models.state.totals import tally_at
from tests.driven_port import cancellation, event, site_with
from tests.ports import at, slot, task
from tests.written_moves import HAULED, S6, depart, drive, handle, lift, published

IN = "IN@2027-03-01"
DAY = 1440
SITE = site_with(timetable={"arrivals": [{"id": "IN", "arrives": "03:00", "yard": "R", "unloading_minutes": 30}]})
IMPORT = task(origin=IN, boxes=1, release=180, destination="Q")
LIFTED = [lift("unload", IN, 185, "K")]
TO_THE_SHIP = [
    drive("Q", "R", 180),
    *LIFTED,
    handle("load", "R", 190, "K"),
    drive("R", "Q", 195, "K"),
    handle("unload", "Q", 205, "K"),
]


def ledger_of(rows, moves, site=SITE):
    return Ledger.replaying(0, State(site), [Fact(at(0), row) for row in rows], published(moves))


def told(ledger, minute, *news):
    """The ledger, the actions that are revoked, and the warnings."""
    after, revoked, notes = repair(ledger, [Fact(at(minute), row) for row in news], at(minute))
    assert Ledger.replaying(after.since, after.base, after.facts, after.moves).state == after.state
    return after, [move.action for move in revoked], [note for _, note in notes]


def test_a_delayed_arrival_revokes_its_lifts_and_what_follows_them():
    after, revoked, notes = told(ledger_of([IMPORT], TO_THE_SHIP), 100, event("delay_train", IN, end=300))
    assert (revoked, notes) == (["unload", "load", "drive", "unload"], [])
    assert [tally_at(after.state, at(minute)).left_aboard_teu for minute in (329, 330)] == [0, 1]


def test_the_boxes_of_an_early_arrival_are_ready_when_it_is_until_that_news_is_withdrawn():
    after, _, _ = told(ledger_of([IMPORT], []), 50, event("delay_train", IN, end=100, id="E"))
    assert after.followed_by([lift("unload", IN, 100, "K")]).state.boxes["K"].stage is Stage.YARD
    assert told(after, 60, Event.withdrawal("E", at(60)))[0].state.boxes["K"].ready == at(180)


def test_a_cancelled_arrival_names_its_tasks_and_strands_nothing():
    after, revoked, notes = told(ledger_of([IMPORT], TO_THE_SHIP), 100, event("cancel_train", IN))
    assert len(revoked) == 4 and notes[0].endswith("give them another origin, or cancel them: K")
    tally = tally_at(after.state, at(DAY))
    assert (tally.missed_teu, tally.stranded_teu) == (1, 0)
    assert told(after, 110, replace(IMPORT, id="L"))[2] == [
        f"its origin, {IN}, is cancelled, so its boxes will not come"
    ]
    rebooked, _, notes = told(after, 110, replace(IMPORT, origin="IN@2027-03-02", due=at(2 * DAY)))
    assert (rebooked.state.boxes["K"].at, notes) == ("IN@2027-03-02", [])


def test_news_of_an_arrival_that_has_been_unloaded_undoes_nothing_and_says_so():
    _, revoked, notes = told(ledger_of([IMPORT], TO_THE_SHIP), 187, event("cancel_train", IN))
    assert revoked == [] and "1 boxes have come off" in notes[0]


def test_a_box_is_delivered_where_it_stands_if_that_becomes_its_destination_and_no_longer_once_that_is_put_right():
    ledger = ledger_of([task()], [*HAULED, lift("load", S6, 240, "K#1")])
    after, revoked, notes = told(ledger, 100, task(destination="R"))
    assert (revoked, tally_at(after.state, at(100)).delivered_teu) == (["load"], 2)
    assert notes == ["2 of its boxes are in the yard of R already, and count as delivered there"]
    put_right, _, notes = told(after, 110, task())
    assert (put_right.state.totals.delivered_teu, put_right.state.boxes["K#1"].stage, notes) == (0, Stage.YARD, [])


def test_a_box_on_its_way_to_a_yard_is_delivered_by_the_unload_if_that_becomes_its_destination():
    after, revoked, _ = told(ledger_of([task()], HAULED), 7, task(destination="R"))
    assert (revoked, after.state.totals.delivered_teu) == ([], 2)


@pytest.mark.parametrize(
    ("minute", "send_late", "revoked", "late"), [(186, False, 3, 0), (186, True, 0, 1), (191, False, 0, 1)]
)
def test_a_box_that_can_no_longer_reach_its_terminal_in_time_goes_only_if_it_is_aboard_or_may_be_late(
    minute, send_late, revoked, late
):
    ledger = ledger_of([IMPORT], TO_THE_SHIP, SITE.with_planning(send_late=send_late))
    after, gone, _ = told(ledger, minute, replace(IMPORT, due=at(208)))
    assert (len(gone), after.state.totals.late_teu) == (revoked, late)


def test_a_corrected_weight_stops_the_departure_until_the_least_urgent_box_is_off():
    site = site_with([slot(min_load=0.25, max_tonnes=30)])
    rows = [task(name, "R", boxes=1, kg=10_000, priority=priority) for name, priority in (("K", 1), ("L", 2))]
    moves = [lift("load", S6, 240, "K"), lift("load", S6, 245, "L"), depart("K", "L")]
    after, revoked, _ = told(ledger_of(rows, moves, site), 300, replace(rows[1], kg=21_000))
    assert (revoked, [box.id for box in must_come_off(after.state, after.state.trains[S6])]) == (["depart"], ["K"])


def test_a_box_that_starts_in_a_yard_is_not_free_before_the_lift_that_brings_it_back_has_ended():
    row = task(origin="R", boxes=1)
    ledger = ledger_of([row], [lift("load", S6, 240, "K"), lift("unload", S6, 250, "K")])
    assert told(ledger, 251, replace(row, priority=2))[0].state.boxes["K"].ready == at(255)


def test_a_cancelled_box_that_its_truck_sets_down_in_its_destinations_yard_arrives_when_it_is_booked_again():
    row = task(destination="R")
    cancelled, revoked, _ = told(ledger_of([row], HAULED), 7, cancellation("K"))
    assert (revoked, cancelled.state.totals[:2]) == ([], (0, 0))
    assert told(cancelled, 100, row)[0].state.totals[:2] == (2, 2)


@pytest.mark.parametrize(("send_late", "archived"), [(False, {"K", "missed", "cancelled"}), (True, {"K", "cancelled"})])
def test_compaction_keeps_what_could_still_go_or_is_stranded_and_changes_no_figure(send_late, archived):
    rows = [IMPORT, replace(IMPORT, id="aboard"), task("missed", "R"), replace(IMPORT, id="cancelled")]
    rows += [cancellation("cancelled"), replace(event("assign", "to come", id="E"), vehicle="truck-1")]
    ledger = ledger_of(rows, TO_THE_SHIP, SITE.with_planning(send_late=send_late))
    compacted, finished = ledger.compacted(at(4 * DAY))
    assert ({task.visit.task.id for task in finished}, list(compacted.state.events)) == (archived, ["E"])
    assert tally_at(compacted.state, at(4 * DAY)) == tally_at(ledger.state, at(4 * DAY))


@pytest.mark.parametrize(("hours", "faults"), [("00:00-06:00", []), ("00:00-12:00", ["R8"])])
def test_a_cancelled_train_need_not_be_unloaded_while_its_yard_is_closed(hours, faults):
    facts = [Fact(at(0), task(origin="R")), Fact(at(359), event("cancel_train", S6))]
    moves = published([lift("load", S6, 240, "K#1")])
    found = audit(State(site_with(R={"hours": [hours]})), facts, moves, at(1000)).violations
    assert [violation.rule for violation in found] == faults
