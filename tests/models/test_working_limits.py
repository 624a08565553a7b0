"""Traffic in every direction, and R11 to R14. Each wrong move stands beside one that differs only in its fault."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from models import rules
from models.history.audit import audit
from models.history.facts import Fact
from models.port.hours import Hours
from models.port.network import Network
from models.port.timetable import arrival_named, departure_named
from models.state.state import State
from models.state.totals import tally_at
from models.times import EPOCH, instant
from tests.driven_port import event, site_with
from tests.models.test_rules import broken
from tests.ports import at, slot, state_of, task
from tests.written_moves import HAULED, S6, drive, handle, haul, lift, published, transfer

IN = "IN@2027-03-01"
ARRIVAL = {"arrivals": [{"id": "IN", "arrives": "03:00", "yard": "R", "unloading_minutes": 30}]}
ZONE = ZoneInfo("Europe/Amsterdam")


def truck(**keys):
    return [{"id": "truck-1", "capacity_teu": 2, "start": "Q"} | keys]


def port(*news, **changes):
    return state_of(site_with(**changes), *(news or [task()]))


def second_truck(move):
    return move._replace(vehicle="truck-2")


WRONG_MOVES = {
    # name: the port, the moves before, a right move, and the wrong one
    "R2 a drive that starts in a rush hour": (
        port(rush_hours=[{"hours": ["01:00-02:00"], "factor": 2}, {"hours": ["mon 01:00-01:30"], "factor": 1.5}]),
        [],
        drive("Q", "R", 59),
        drive("Q", "R", 60, minutes=19),
    ),
    "R2 a place that a crane has not yet cleared": (
        port(
            task(origin="M", boxes=2, size=40),
            M={"rail_cranes": 2},
            shuttles=[{"id": "s", "capacity_teu": 2, "start": "M"}],
        ),
        [
            transfer(0, "K#1", "K#2"),
            *(lift(a, "s", t, "K#1", crane="M/crane-1") for a, t in (("load", 10), ("unload", 15))),
        ],
        lift("load", "s", 20, "K#2", crane="M/crane-2"),
        lift("load", "s", 19, "K#2", crane="M/crane-2"),
    ),
    "R3 a quay that is not its destination": (
        port(task("A", "R", 1, destination="Q"), task("B", "R", 1, destination="M"), trucks=truck(start="R")),
        [handle("load", "R", 0, "A", "B"), drive("R", "Q", 5, "A", "B")],
        handle("unload", "Q", 15, "A"),
        handle("unload", "Q", 15, "B"),
    ),
    "R7 a lift after the cut-off": (
        port(slots=[slot(cutoff_minutes=30)]),
        HAULED,
        lift("load", S6, 325, "K#1"),
        lift("load", S6, 326, "K#1"),
    ),
    "R7 a track that an arrival holds": (
        port(slots=[slot(departs="05:29"), slot("S7", "05:30")], timetable=ARRIVAL, R={"tracks": 1}),
        HAULED,
        lift("load", "S7@2027-03-01", 240, "K#1"),
        lift("load", S6, 240, "K#1"),
    ),
    "R9 loading a box that is overdue at its terminal": (
        port(task(destination="R", due=60)),
        [],
        handle("load", "Q", 55, "K#1"),
        handle("load", "Q", 56, "K#1"),
    ),
    "R11 a closed terminal": (
        port(Q={"hours": ["23:00-01:00"]}),
        [],
        handle("load", "Q", 55, "K#1"),
        handle("load", "Q", 56, "K#1"),
    ),
    "R11 a truck that is off duty": (
        port(trucks=truck(hours=["00:00-01:00", "01:00-02:00", "02:01-03:00"])),
        [],
        drive("Q", "R", 55),
        drive("Q", "R", 115),
    ),
    "R12 a lane that is taken": (
        port(Q={"truck_lanes": 1}, trucks=truck(id="truck", count=2)),
        [handle("load", "Q", 0, "K#1")],
        second_truck(handle("load", "Q", 5, "K#2")),
        second_truck(handle("load", "Q", 4, "K#2")),
    ),
    "R13 too heavy, at the default weight": (
        port(trucks=truck(max_tonnes=23.9)),
        [],
        handle("load", "Q", 0, "K#1"),
        handle("load", "Q", 0, "K#1", "K#2"),
    ),
    "R13 a train that is too heavy": (
        port(task(kg=10_000), task("L", "R", 1, kg=10_001), slots=[slot(max_tonnes=20)]),
        [*HAULED, lift("load", S6, 240, "K#1")],
        lift("load", S6, 245, "K#2"),
        lift("load", S6, 245, "L"),
    ),
    "R13 no 40 ft place": (
        port(task("A", "R", 2, 45), task("B", "R", 1), slots=[slot(places_40ft=1)]),
        [lift("load", S6, 240, "A#1")],
        lift("load", S6, 245, "B"),
        lift("load", S6, 245, "A#2"),
    ),
    "R13 a need that the truck lacks": (
        port(
            task("A", boxes=1, needs=("adr",)),
            task("B", boxes=1, needs=("adr", "reefer")),
            trucks=truck(skills=["ADR"]),
        ),
        [],
        handle("load", "Q", 0, "A"),
        handle("load", "Q", 0, "B"),
    ),
    "R14 after the arrival has left": (
        port(task(origin=IN, release=180), timetable=ARRIVAL),
        [],
        lift("unload", IN, 205, "K#1"),
        lift("unload", IN, 206, "K#1"),
    ),
    "R14 before a delayed arrival has come": (
        port(task(origin=IN, release=180), event("delay_train", IN, end=240), timetable=ARRIVAL),
        [],
        lift("unload", IN, 265, "K#1"),
        lift("unload", IN, 239, "K#1"),
    ),
    "R14 loading an arrival": (
        port(task(origin=IN, release=180), timetable=ARRIVAL, slots=[slot(loading_minutes=200)]),
        [lift("unload", IN, 180, "K#1")],
        lift("load", S6, 185, "K#1"),
        lift("load", IN, 185, "K#1"),
    ),
}


@pytest.mark.parametrize("name", WRONG_MOVES)
def test_the_rule_refuses_the_move(name):
    state, before, right, wrong = WRONG_MOVES[name]
    assert (broken(state, *before, right), broken(state, *before, wrong)) == (None, name.split()[0])


def test_a_site_with_no_skills_passes_over_needs():
    assert broken(port(task(needs=("adr",))), *HAULED) is None


def test_may_use_binds_no_box_that_is_bound_for_a_terminal():
    state = port(task(destination="M"), task("L"), Q={"may_use": ["M"]})
    assert (broken(state, *HAULED), broken(state, *haul(0, "L#1"))) == (None, "R6")


def test_a_box_for_the_arrivals_own_terminal_is_delivered_by_the_lift_and_the_rest_are_left_aboard():
    state = rules.after(
        port(task(origin=IN, boxes=3, release=180, destination="R"), timetable=ARRIVAL),
        [lift("unload", IN, 180, "K#1")],
    )
    before, after = tally_at(state, at(184)), tally_at(state, at(210))
    assert (before.delivered_teu, before.stranded_teu, before.waiting_teu) == (0, 0, 3)
    assert (after.delivered_teu, after.stranded_teu, after.left_aboard_teu) == (1, 2, 2)
    assert (after.missed_teu, tally_at(state, at(1440)).missed_teu) == (0, 2)


def violations(site, tasks, moves):
    facts = [Fact(EPOCH, row) for row in tasks]
    result = audit(State(site), facts, published(moves), at(240))
    return [violation.rule for violation in result.violations], tally_at(result.state, at(240))


@pytest.mark.parametrize(("send_late", "faults", "stranded"), [(False, ["R9", "R9"], 2), (True, [], 0)])
def test_a_late_delivery_is_a_fault_and_stranded_unless_the_site_sends_late(send_late, faults, stranded):
    found, tally = violations(site_with(planning={"send_late": send_late}), [task(destination="R", due=19)], HAULED)
    assert (found, tally.late_teu, tally.missed_teu, tally.stranded_teu) == (faults, 2, 2, stranded)


def test_a_truck_that_returns_must_be_home_when_its_shift_ends():
    site = site_with(trucks=truck(hours=["00:00-01:00"], returns=True))
    assert violations(site, [task()], HAULED)[0] == ["R11"]
    assert violations(site, [task()], [*HAULED, drive("R", "Q", 50)])[0] == []


@pytest.mark.parametrize(("night", "hours"), [("2027-03-06", 8), ("2027-03-27", 7), ("2027-10-30", 9)])
def test_a_night_shift_follows_the_wall_clock_through_both_clock_changes(night, hours):
    begins = instant(datetime.fromisoformat(f"{night}T22:00"), ZONE)
    assert Hours(["Sat 22:00 - 06:00"], ZONE).end_of_spell(begins - 3600) == begins + hours * 3600


def test_hours_that_never_close_have_no_end_and_a_working_week_has_one():
    assert Hours(["00:00-24:00"], ZONE).end_of_spell(at(0)) is None
    assert Hours(["mon-fri 00:00-00:00"], ZONE).end_of_spell(at(0)) == at(5 * 1440)


def test_dates_and_not_on_choose_the_days_of_slots_and_arrivals():
    days = {"dates": ["2027-03-01", "2027-03-02"], "not_on": ["2027-03-02"]}
    site = site_with([slot(**days)], {"arrivals": [ARRIVAL["arrivals"][0] | days]})
    for named, entry in ((departure_named, "S6"), (arrival_named, "IN")):
        assert [bool(named(site, f"{entry}@2027-03-0{day}")) for day in (1, 2, 3)] == [True, False, False]


def test_the_network_waits_out_a_rush_hour_or_takes_one_long_link_before_it():
    roads = {"Q": {"M": 10, "R": 25}, "M": {"R": 10}}
    network = Network.roads(site_with(road_minutes=roads, rush_hours=[{"hours": ["01:00-02:00"], "factor": 3}]))
    assert network.arrival("Q", "M", at(110)) == at(130)
    assert [network.arrival("Q", "R", at(leaves)) for leaves in (0, 55)] == [at(20), at(80)]
