"""The proven bound on ports whose best plan is worked out by hand, and on the paper's cases.

In `make_site`, a box from Q needs 25 minutes to be aboard in R: 5 to load, 10 to drive, 5 to unload and 5 to lift.
The truck's round trip takes 30. The train leaves at minute 360, with 2 to 4 TEU.
"""

from dataclasses import replace

import pytest

from benchmarks.bound import cases_of, first_window
from models import rules
from models.events import Event
from models.history.facts import Fact, apply_fact
from models.moves import Move
from models.planning.bound.bound import Bound
from models.planning.planner import plan
from models.planning.window import Window
from models.solvers.session import SolverSettings
from tests.models.planning.tiny_ports import final_bound, next_window, solvers_of
from tests.ports import at, make_site, slot, state_of, task
from tests.working_ports import working_port

TRAIN = "S6@2027-03-01"
SECOND = 1 / 60


@pytest.fixture(scope="module")
def solvers():
    with solvers_of() as solvers:
        yield solvers
        assert solvers.warnings == []


@pytest.fixture
def bound_of(solvers):
    def bound_of(state, start=0, end=600):
        return final_bound(Window(state, at(start), at(start + 240), at(end)), solvers)

    return bound_of


def port(*news, slots=None, **tables):
    return state_of(make_site(slots, **tables), *news)


def terminals(**yard):
    return [{"id": "Q", "kind": "MTR"}, {"id": "R", "kind": "RTR", "rail_cranes": 2} | yard]


def by_road(*news, slots=None, yard=None, minutes=10, **tables):
    tables |= {"road_minutes": {"Q": {"R": minutes}}, "rail_minutes": {}, "shuttles": []}
    return port(*news, slots=slots, terminals=terminals(**yard or {}), **tables)


def hauled(state, start, boxes=("K#1", "K#2")):
    load = Move("crane", "load", "Q/stack", "truck-1", "Q", "Q", at(start), at(start + 5), boxes)
    drive = Move("truck", "drive", "truck-1", None, "Q", "R", at(start + 5), at(start + 15), boxes)
    unload = Move("crane", "unload", "R/stack", "truck-1", "R", "R", at(start + 15), at(start + 20), boxes)
    return rules.after(state, [load, drive, unload])


def half_loaded(state, *news):
    """The train has K#1 and K#2 aboard from minute 245."""
    lifts = [Move("crane", "load", f"R/crane-{n}", TRAIN, "R", "R", at(240), at(245), (f"K#{n}",)) for n in (1, 2)]
    state = rules.after(hauled(state, 0), lifts)
    for item in news:
        apply_fact(state, Fact(at(250), item))
    return state


def test_no_demand(bound_of):
    assert bound_of(port()) == 0


@pytest.mark.parametrize(("release", "bound"), [(335, 2), (335 + SECOND, 0)])
def test_a_box_counts_up_to_its_last_second(bound_of, release, bound):
    assert bound_of(port(task(release=release))) == bound


@pytest.mark.parametrize(("release", "bound"), [(340.25, 2), (340.25 + SECOND, 0)])
def test_odd_minutes_are_not_rounded_to_the_grid(bound_of, release, bound):
    assert bound_of(by_road(task(release=release), minutes=7.25, yard={"lift_minutes": 2.5})) == bound


@pytest.mark.parametrize(("due", "end", "bound"), [(360, 360, 2), (360 - SECOND, 360, 0), (360, 360 - SECOND, 0)])
def test_the_due_time_and_the_horizon_are_inclusive(bound_of, due, end, bound):
    assert bound_of(port(task(due=due)), end=end) == bound


@pytest.mark.parametrize(
    ("midnight", "departs", "minutes"),
    [(27 * 1440, "03:30", 150), (27 * 1440, "02:30", 150), (244 * 1440 - 60, "03:30", 270)],
    ids=["after a lost hour", "in a lost hour", "after a doubled hour"],
)
def test_a_clock_change_moves_the_last_second(bound_of, midnight, departs, minutes):
    def bound(release):
        boxes = task(release=midnight + release, due=midnight + 600)
        return bound_of(port(boxes, slots=[slot(departs=departs)]), midnight, midnight + 600)

    assert (bound(minutes - 25), bound(minutes - 25 + SECOND)) == (2, 0)


def test_a_train_below_its_minimum_counts_for_nothing(bound_of):
    assert bound_of(port(task(boxes=1))) == 0


def test_a_forty_foot_box_is_not_split(bound_of):
    assert bound_of(port(task(boxes=3, size=40), slots=[slot(capacity_teu=5)])) == 4


@pytest.mark.parametrize("priority", [7, 2.5, 1.23456])
def test_the_weightiest_boxes_take_the_room(bound_of, priority):
    bound = bound_of(port(task("A", boxes=3), task("B", boxes=3, priority=priority)))
    assert 0 <= round(bound - (3 * priority + 1), 9) < 1e-4


def test_a_booked_box_takes_only_its_train(bound_of):
    slots = [slot(), slot("S8", "08:00")]
    assert bound_of(port(task("A", boxes=6, train="S8"), task("B", boxes=2), slots=slots)) == 6


@pytest.mark.parametrize(("tracks", "a_day", "bound"), [(2, 2, 8), (1, 2, 4), (2, 1, 4)])
def test_tracks_and_the_days_limit(bound_of, tracks, a_day, bound):
    timetable = {"slots": [slot(), slot("S7", "07:00")], "max_trains_per_day": a_day}
    assert bound_of(by_road(task(boxes=8), yard={"tracks": tracks}, timetable=timetable)) == bound


def test_two_trains_share_their_cranes(bound_of):
    slots = [slot(name, loading_minutes=15) for name in "AB"]
    assert bound_of(by_road(task(boxes=8), slots=slots)) == 2 * 3


def test_one_truck_limits_the_bound_where_an_unlimited_fleet_would_not(bound_of, solvers):
    # The twelfth haul is in the yard at minute 350, and a thirteenth would be too late.
    state = by_road(task(boxes=40), slots=[slot(capacity_teu=40)])
    assert Bound(Window(state, at(0), at(240), at(600)), solvers, 60).value == 40
    assert bound_of(state) == 24


def test_the_fleet_may_be_asked_for_after_the_bound_without_it_is_done(solvers):
    state = by_road(task(boxes=40), slots=[slot(capacity_teu=40)])
    bound, values = Bound(Window(state, at(0), at(240), at(600)), solvers, 60), []
    for with_fleet in (False, True):
        bound.start(with_fleet=with_fleet)
        while not bound.done:
            bound.wait(1)
        values.append(bound.value)
    assert values == [40, 24]


def test_a_truck_does_no_work_on_a_box_before_its_release(bound_of):
    # Six hauls fit from minute 172 to the last lift, whatever the truck does before.
    assert bound_of(by_road(task(boxes=40, release=172), slots=[slot(capacity_teu=40, min_load=0)])) in (12, 13)


def test_boxes_from_nearby_cannot_meet_the_due_time_of_those_from_afar(bound_of):
    # From F, a haul takes 70 minutes and the way there 65, so one box is in time. All six of Q's are.
    places = [*terminals(), {"id": "F", "kind": "MTR"}]
    site = {"terminals": places, "road_minutes": {"R": {"Q": 5, "F": 60}}, "rail_minutes": {}, "shuttles": []}
    far, near = task("A", "F", 6, 40, due=150, destination="R"), task("B", "Q", 6, 40, due=600, destination="R")
    assert bound_of(port(far, near, **site)) in (14, 16)


def test_one_shuttle_limits_the_bound(bound_of):
    # M's crane could lift 70 boxes. A round with four takes 20 + 20 + 10 + 20 minutes, and five rounds fit.
    assert 20 <= bound_of(port(task(origin="M", boxes=60), slots=[slot(capacity_teu=60, min_load=0)], trucks=[])) <= 22


@pytest.mark.parametrize("target", ["truck-1", "Q"])
@pytest.mark.parametrize(("end", "bound"), [(335, 2), (335 + SECOND, 0)])
def test_an_outage_counts_until_it_ends(bound_of, target, end, bound):
    assert bound_of(port(task(), Event("E", "outage", target, end=at(end)))) == bound


def test_a_crane_that_is_out_lifts_nothing(bound_of):
    outage = Event("E", "outage", "R/crane-1", at(0), at(355))
    assert bound_of(port(task(boxes=4), outage, slots=[slot(loading_minutes=10)])) == 3


@pytest.mark.parametrize(("start", "end", "bound"), [(0, 335, 2), (0, 336, 0), (100, 355, 2), (359, 361, 0)])
def test_a_hold(bound_of, start, end, bound):
    assert bound_of(port(task(), Event("E", "hold", "K", at(start), at(end)))) == bound


def test_a_delay_lets_later_boxes_board_and_a_cancellation_none(bound_of):
    assert bound_of(port(task(release=400), Event("E", "delay_train", TRAIN, end=at(425)))) == 2
    assert bound_of(port(task(), Event("E", "cancel_train", TRAIN))) == 0


@pytest.mark.parametrize(("start", "bound"), [(305, 4), (305 + SECOND, 2)])
def test_a_truck_under_way_delivers_and_comes_back(bound_of, start, bound):
    assert bound_of(hauled(port(task(boxes=4)), start), 310) == bound


def test_boxes_aboard_count_towards_the_minimum_and_take_room(bound_of):
    assert bound_of(half_loaded(port(task(boxes=9), slots=[slot(min_load=1)])), 250) == 4


def test_a_weightier_box_may_take_the_place_of_one_aboard(bound_of):
    state = half_loaded(port(task(), slots=[slot(capacity_teu=2)]), task("A", boxes=1, priority=9))
    assert bound_of(state, 250) == 10


def test_boxes_that_a_delay_made_late_help_the_train_to_leave(bound_of):
    news = Event("E", "delay_train", TRAIN, end=at(400)), task("A", boxes=1)
    assert bound_of(half_loaded(port(task(due=360), slots=[slot(min_load=0.75)]), *news), 250) == 1


def test_a_cancelled_train_gives_up_its_boxes_its_track_and_its_place_in_the_day(bound_of):
    timetable = {"slots": [slot(), slot("S7", "07:00")], "max_trains_per_day": 1}
    state = by_road(task(), yard={"tracks": 1}, timetable=timetable)
    assert bound_of(half_loaded(state, Event("E", "cancel_train", TRAIN)), 250) == 2


def test_a_cancelled_box_counts_for_nothing(bound_of):
    assert bound_of(half_loaded(port(task()), replace(task(), cancelled=True)), 250) == 0


def test_a_train_that_is_committed_to_leave_counts(bound_of):
    leaves = Move("train", "depart", TRAIN, None, "R", "Venlo", at(360), at(360), ("K#1", "K#2"))
    state = rules.after(half_loaded(port(task(priority=3))), [leaves])
    assert (bound_of(state, 300), bound_of(state, 361)) == (6, 0)


@pytest.mark.parametrize("case", cases_of("paper"), ids=lambda case: case["case"])
def test_on_the_papers_cases_it_is_no_worse_than_an_unlimited_fleet(case):
    with solvers_of() as solvers:
        bound = Bound(first_window(case), solvers, 60)
        while bound.value > int(case["upper_bound"]) and not bound.done:
            bound.wait(1)
        assert int(case["best_known"]) <= bound.value <= int(case["upper_bound"])


@pytest.mark.parametrize("seed", range(4))
def test_no_plan_of_a_working_port_beats_the_bound_with_its_fleet(seed, solvers):
    site, tasks, start = working_port(seed)
    planning = site.planning
    window = Window(state_of(site, *tasks), start, start + planning.commit_seconds, start + planning.horizon_seconds)
    for _ in range(2):
        made = plan(window, 1, SolverSettings("highs", strict=True))
        assert made.score.delivered <= final_bound(window, solvers) + 1e-6
        window = next_window(window, made.moves)
