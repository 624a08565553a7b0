"""Each rule refuses a move that breaks it. The same moves pass once the one fault is taken away."""

from dataclasses import replace

import pytest

from models import rules
from models.history.facts import Fact, apply_fact
from models.state.state import Stage
from models.state.totals import stranded_teu
from tests.driven_port import cancellation, event, site_with
from tests.ports import at, slot, state_of, task
from tests.written_moves import HAULED, LOADED, S6, SENT, cancel, depart, drive, handle, haul, lift, shuttle, transfer

S7 = "S7@2027-03-01"
ON_M = task("L", "M", boxes=5)
IN_M_YARD = [transfer(0, "L#1", "L#2", "L#3", "L#4", "L#5")]
ON_SHUTTLE = [*IN_M_YARD, lift("load", "shuttle-1", 10, "L#1", crane="M/crane-1")]


def port(*news, **changes):
    return state_of(site_with(**changes), task(), ON_M, *news)


def broken(state, *moves):
    """The rule that the last move breaks, or None. The others must pass, and a refusal must change nothing."""
    before = rules.after(state, moves[:-1])
    after = before.copy()
    try:
        rules.apply(after, moves[-1])
    except rules.Refusal as refusal:
        assert after == before
        return refusal.rule
    return None


def onto_shuttle(start, box):
    return lift("load", "shuttle-1", start, box, crane="M/crane-1")


def test_a_whole_journey_delivers_its_boxes():
    state = rules.after(port(), SENT)
    assert (state.totals.delivered_teu, state.totals.trains, state.boxes["K#1"].stage) == (2, 1, Stage.GONE)


FULL_SHUTTLE = [*IN_M_YARD, *(onto_shuttle(5 + 5 * n, f"L#{n}") for n in (1, 2, 3))]
AT_R_BY_RAIL = [*ON_SHUTTLE, shuttle("M", "R", 15, "L#1")]
EMPTIED = [*HAULED, lift("load", S6, 240, "K#1"), lift("unload", S6, 370, "K#1")]

WRONG_MOVES = {
    # name: the moves before, a right move, and the wrong one
    "R1 from where the box is not": ([], transfer(0, "L#1"), transfer(0, "K#1")),
    "R1 no such box": ([], transfer(0, "L#5"), transfer(0, "L#6")),
    "R1 before its release": ([], transfer(0, "L#1"), transfer(-1, "L#1")),
    "R1 before its last move ends": (IN_M_YARD, onto_shuttle(10, "L#1"), onto_shuttle(9, "L#1")),
    "R1 a drive that leaves a box out": (HAULED[:1], HAULED[1], drive("Q", "R", 5, "K#1")),
    "R1 a departure that leaves a box out": (LOADED, SENT[-1], depart("K#1")),
    "R1 a box that has left": (SENT, transfer(400, "L#1"), lift("load", "shuttle-1", 400, "K#1")),
    "R2 a truck that is busy": ([drive("Q", "R", 0)], drive("R", "Q", 10), drive("R", "Q", 9)),
    "R2 a crane that is busy": (
        LOADED[:-1],
        lift("load", S6, 244, "K#2", crane="R/crane-2"),
        lift("load", S6, 244, "K#2"),
    ),
    "R2 from where the truck is not": ([], drive("Q", "R", 0), drive("R", "Q", 0)),
    "R2 no such link": ([drive("Q", "R", 0)], drive("R", "Q", 10), drive("R", "M", 10, minutes=99)),
    "R2 a truck too fast": ([], drive("Q", "R", 0, minutes=11), drive("Q", "R", 0, minutes=9)),
    "R2 a shuttle too fast": ([], shuttle("M", "R", 0), shuttle("M", "R", 0, minutes=19)),
    "R2 a truck too full": (
        [drive("Q", "M", 0, minutes=15), handle("load", "M", 15, "L#1")],
        handle("load", "M", 20, "L#2"),
        handle("load", "M", 20, "L#2", "L#3"),
    ),
    "R2 a shuttle too full": (
        [*FULL_SHUTTLE, onto_shuttle(25, "L#4")],
        lift("unload", "shuttle-1", 30, "L#4", crane="M/crane-1"),
        onto_shuttle(30, "L#5"),
    ),
    "R2 a shuttle that leaves during a lift": (
        [*IN_M_YARD, onto_shuttle(10, "L#1"), lift("unload", "shuttle-1", 15, "L#1", crane="M/crane-1")],
        shuttle("M", "R", 20),
        shuttle("M", "R", 19),
    ),
    "R1 a truck loaded in a yard too soon": (HAULED, handle("load", "R", 20, "K#1"), handle("load", "R", 19, "K#1")),
    "R3 a truck unloaded on a quay": (HAULED[:1], HAULED[1], handle("unload", "Q", 5, "K#1")),
    "R3 handling too fast": ([], HAULED[0], handle("load", "Q", 0, "K#1", minutes=4)),
    "R4 no transfer_minutes": ([], transfer(0, "L#1"), transfer(0, "K#1", terminal="Q")),
    "R4 a transfer too fast": ([], transfer(0, "L#1"), transfer(0, "L#1", minutes=9)),
    "R5 two boxes in one lift": (HAULED, LOADED[3], lift("load", S6, 240, "K#1", "K#2")),
    "R5 a lift too fast": (HAULED, LOADED[3], lift("load", S6, 240, "K#1", minutes=4)),
    "R5 no such crane": (HAULED, LOADED[3], lift("load", S6, 240, "K#1", crane="R/crane-3")),
    "R5 from vehicle to vehicle": (
        AT_R_BY_RAIL,
        lift("unload", "shuttle-1", 240, "L#1"),
        lift("load", S6, 240, "L#1"),
    ),
    "R5 a shuttle that has not arrived": (
        [*HAULED, shuttle("M", "R", 20)],
        lift("load", "shuttle-1", 40, "K#1"),
        lift("load", "shuttle-1", 39, "K#1"),
    ),
    "R7 loaded too soon": (HAULED, LOADED[3], lift("load", S6, 239, "K#1")),
    "R7 loaded too late": (HAULED, lift("load", S6, 355, "K#1"), lift("load", S6, 356, "K#1")),
    "R7 no such slot": (HAULED, LOADED[3], lift("load", S7, 240, "K#1")),
    "R7 not the slot's yard": (IN_M_YARD, onto_shuttle(240, "L#1"), lift("load", S6, 240, "L#1", crane="M/crane-1")),
    "R7 not the slot's time": (LOADED, SENT[-1], depart("K#1", "K#2", start=361)),
    "R7 a second train in the slot": (SENT, transfer(360, "L#1"), depart()),
    "R8 below its minimum": (LOADED[:-1], LOADED[-1], depart("K#1")),
    "R8 cancelled with a box aboard": (EMPTIED[:-1], EMPTIED[-1], cancel(375)),
    "R8 cancelled during its last lift": (EMPTIED, cancel(375), cancel(374)),
    "R9 to another destination": (LOADED, SENT[-1], depart("K#1", "K#2", to="Milan")),
    "form a box twice": ([], transfer(0, "L#1"), transfer(0, "L#1", "L#1")),
    "form the wrong kind": ([], drive("Q", "R", 0), drive("Q", "R", 0)._replace(kind="crane")),
    "form no such terminal": ([], drive("Q", "R", 0), drive("X", "R", 0)),
}


@pytest.mark.parametrize("name", WRONG_MOVES)
def test_a_wrong_move_is_refused_by_its_rule(name):
    before, right, wrong = WRONG_MOVES[name]
    assert broken(port(), *before, right) is None
    assert broken(port(), *before, wrong) == name.split()[0]


def test_r2_a_train_holds_no_more_than_its_capacity():
    assert broken(port(slots=[slot(capacity_teu=2)]), *LOADED) is None
    assert broken(port(slots=[slot(capacity_teu=1)]), *LOADED) == "R2"


def test_r6_a_box_is_unloaded_only_in_a_yard_that_it_may_use():
    assert broken(port(Q={"may_use": ["R"]}), *HAULED) is None
    assert broken(port(Q={"may_use": ["M"]}), *HAULED) == "R6"


def test_r6_a_box_may_pass_through_its_own_yard_but_not_leave_from_it():
    state = port(slots=[slot(yards=["M", "R"])], M={"may_use": ["R"]})
    assert broken(state, *ON_SHUTTLE, lift("unload", "shuttle-1", 15, "L#1", crane="M/crane-1")) is None
    assert broken(state, *IN_M_YARD, lift("load", S6, 240, "L#1", crane="M/crane-1")) == "R6"


def test_r7_a_slot_carries_one_train_from_one_of_its_yards():
    state, at_m = port(slots=[slot(yards=["M", "R"])]), lift("load", S6, 250, "L#1", crane="M/crane-1")
    assert broken(state, *IN_M_YARD, at_m) is None
    assert broken(state, *IN_M_YARD, *LOADED, at_m) == "R7"


@pytest.mark.parametrize(("departs", "tracks", "rule"), [("07:59", 1, "R7"), ("08:00", 1, None), ("07:59", 2, None)])
def test_r7_a_train_holds_a_track_for_its_whole_loading_time(departs, tracks, rule):
    state = port(slots=[slot(min_load=0.25), slot("S7", departs)], R={"tracks": tracks})
    assert broken(state, *LOADED[:-1], depart("K#1"), lift("load", S7, 400, "K#2")) == rule


@pytest.mark.parametrize(("limit", "rule"), [(1, "R7"), (2, None)])
def test_r7_a_day_has_no_more_than_its_trains(limit, rule):
    state = port(slots=[slot(min_load=0.25), slot("S7", "09:00")], timetable={"max_trains_per_day": limit})
    assert broken(state, *LOADED[:-1], depart("K#1"), lift("load", S7, 420, "K#2")) == rule


def test_r8_a_train_holds_its_track_until_it_is_empty():
    state = port(slots=[slot(), slot("S7", "08:15")], R={"tracks": 1})
    assert broken(state, *EMPTIED, cancel(375), lift("load", S7, 375, "K#2")) is None
    assert broken(state, *EMPTIED[:-1], lift("load", S7, 375, "K#2")) == "R7"


@pytest.mark.parametrize(
    ("terms", "rule"),
    [
        ({"due": 360}, None),
        ({"due": 359}, "R9"),
        ({"destination": "Milan"}, "R9"),
        ({"train": "S6"}, None),
        ({"train": S6}, None),
        ({"train": "S6@2027-03-02"}, "booking"),
    ],
)
def test_r9_a_box_boards_only_a_train_that_suits_it(terms, rule):
    assert broken(port(task(**terms)), *LOADED[:-1]) == rule


def by_step(minute, *moves):
    return [move._replace(step=at(minute)) for move in moves]


@pytest.mark.parametrize(("start", "rule"), [(239, "R10"), (240, None), (479, None), (480, "R10")])
def test_r10_a_step_commits_the_moves_that_start_in_its_period(start, rule):
    assert broken(port(), *by_step(240, transfer(start, "L#1"))) == rule


def test_r10_a_step_also_commits_the_rest_of_a_truck_job_and_no_more():
    assert broken(port(), *by_step(0, *haul(239, "K#1"))) is None
    assert broken(port(), *by_step(0, *haul(239, "K#1"), drive("R", "Q", 259))) == "R10"


@pytest.mark.parametrize(("announced", "rule"), [(0, None), (1, "R10")])
def test_r10_a_step_moves_only_the_boxes_announced_by_then(announced, rule):
    state = port()
    apply_fact(state, Fact(at(announced), task("N", "M", boxes=1)))
    assert broken(state, *by_step(0, transfer(60, "N"))) == rule


@pytest.mark.parametrize(
    ("target", "moves"),
    [("truck-1", HAULED[:1]), ("R", HAULED[:2]), ("Q", HAULED[:1]), ("R/crane-1", LOADED[:4]), ("R", SENT)],
)
def test_no_move_starts_or_runs_in_an_outage(target, moves):
    end = (max(moves[-1].end, moves[-1].start + 60) - at(0)) / 60
    assert broken(port(event("outage", target, end, end + 1)), *moves) is None
    assert broken(port(event("outage", target, end - 1, end)), *moves) == "outage"


def test_a_held_box_starts_no_move_but_to_get_off_a_vehicle():
    assert broken(port(event("hold", "K", 6, 240)), *LOADED) is None
    assert broken(port(event("hold", "K", 5, 240)), *HAULED[:2]) == "hold"
    assert broken(port(event("hold", "K", 300)), *SENT) == "hold"


def test_a_cancelled_train_is_not_loaded_and_a_cancelled_box_is_not_picked_up():
    assert broken(port(event("cancel_train", S6)), *LOADED[:-1]) == "cancel_train"
    assert broken(port(cancellation("K")), HAULED[0]) == "cancelled"


def test_a_delayed_train_is_loaded_until_its_new_time_and_leaves_then():
    state = port(event("delay_train", S6, end=450))
    assert broken(state, *LOADED[:-1], lift("load", S6, 445, "K#2"), depart("K#1", "K#2", start=450)) is None
    assert broken(state, *SENT) == "R7"


def test_boxes_aboard_a_train_that_is_delayed_stay_and_count_as_late():
    state = rules.after(port(task(due=400)), LOADED)
    apply_fact(state, Fact(at(300), replace(event("delay_train", S6, end=450), announced=at(300))))
    rules.apply(state, depart("K#1", "K#2", start=450))
    assert (state.totals.delivered_teu, stranded_teu(state, at(450))) == (0, 2)
