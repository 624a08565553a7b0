"""What `auto` plans for one window."""

from collections import Counter

import pytest

from models import rules
from models.planning.assign.flows import Flows
from models.planning.params import Params
from models.planning.planner import plan
from models.planning.problem.problem import Problem
from models.rules.period import split_at
from models.solvers.session import Solvers, SolverSettings
from models.solvers.spares import SPARES
from tests.ports import at, make_site, slot, state_of, task, window_of


def planned(window, seconds=30, **params):
    result = plan(window, seconds, SolverSettings("highs"), params=Params(**params))
    assert result.quality.warnings == ()
    return result


def plan_for(site, *tasks):
    return planned(window_of(state_of(site, *tasks)))


def departures(result):
    """For each slot that is used, how many boxes of each task leave."""
    return {
        move.resource.split("@")[0]: dict(Counter(box.split("#")[0] for box in move.boxes))
        for move in result.moves
        if move.action == "depart"
    }


def next_window(window, result, *news):
    """The window a period later, from the committed moves and the draft."""
    committed, draft = split_at(result.moves, window.period_end, dict.fromkeys(window.site.truck, 0))
    state = state_of(window.site, *(visit.task for visit in window.state.visits.values()), *news)
    standing = tuple(move for move in committed if move.end > window.period_end)
    return window_of(rules.after(state, committed), 240, unfinished=standing, draft=tuple(draft))


def test_no_demand_is_an_optimal_plan_of_no_moves():
    result = plan_for(make_site())
    assert (result.moves, result.quality.outcome, result.quality.gap) == ((), "optimal", 0)


def test_two_small_boxes_share_a_truck():
    result = plan_for(make_site(), task(boxes=4))
    assert [len(move.boxes) for move in result.moves if move.action == "drive"] == [2, 0, 2]


def test_a_box_with_no_train_stays_on_its_quay():
    assert plan_for(make_site([slot(min_load=0.75)]), task(boxes=2, due=400)).moves == ()


def test_a_full_train_takes_the_boxes_of_higher_priority():
    tasks = task("low", boxes=4, due=400), task("high", boxes=3, release=60, due=400, priority=5)
    result = plan_for(make_site(), *tasks)
    assert departures(result) == {"S6": {"high": 3, "low": 1}}
    assert result.quality.objective == 16


def test_a_booking_is_kept_though_an_earlier_train_has_room():
    site = make_site([slot(), slot("S9", "09:00")])
    result = plan_for(site, task("booked", train="S9"), task("free", due=400))
    assert departures(result) == {"S6": {"free": 2}, "S9": {"booked": 2}}


def test_the_box_that_falls_due_goes_before_the_one_that_can_wait():
    site = make_site(planning={"lookahead_hours": 0})
    result = plan_for(site, task("patient", boxes=4, due=5000), task("urgent", boxes=4, release=30, due=600))
    assert departures(result) == {"S6": {"urgent": 4}}


def test_a_train_leaves_boxes_behind_so_that_the_next_reaches_its_minimum():
    site = make_site([slot(min_load=0.75), slot("S9", "09:00", min_load=0.75)])
    assert departures(plan_for(site, task(boxes=6))) == {"S6": {"K": 3}, "S9": {"K": 3}}


def test_a_flexible_slot_runs_from_the_yard_that_needs_no_vehicle():
    result = plan_for(make_site([slot(yards=("R", "M"))]), task(origin="M", boxes=4, due=400))
    assert {move.action for move in result.moves} == {"transfer", "load", "depart"}
    assert result.quality.objective == 4


def test_a_shuttle_takes_what_the_truck_has_no_time_for():
    # The truck's round trip from M takes an hour, so it brings at most 8 boxes by 04:00.
    site = make_site(
        [slot(departs="04:00", capacity_teu=12)], shuttles=[{"id": "shuttle-1", "capacity_teu": 12, "start": "M"}]
    )
    result = plan_for(site, task(origin="M", boxes=12, due=400))
    assert result.quality.objective == 12
    assert any(move.action == "shuttle" and move.boxes for move in result.moves)


def test_many_flexible_slots_are_narrowed_to_trains_that_take_everything():
    slots = [slot(f"S{hour}", f"{hour:02}:00", ("R", "M"), min_load=1) for hour in range(3, 23)]
    tasks = [task(f"K{n}", "QM"[n % 2], boxes=3, release=100 * n) for n in range(8)]
    result = plan_for(make_site(slots), *tasks)
    assert (result.quality.objective, result.quality.outcome) == (24, "optimal")


def test_the_trains_near_one_in_use_are_its_other_yard_and_the_slots_beside_it():
    slots = [slot(f"S{hour}", f"{hour:02}:00", ("R", "M")) for hour in range(3, 9)]
    problem = Problem(window_of(state_of(make_site(slots), task(boxes=4, due=600))), Params())
    name = {train: f"{train.departure.id[:2]} {train.yard}" for train in problem.trains if problem.riders(train)}
    near = Flows(problem).near([train for train in name if name[train] == "S5 R"])
    assert sorted(map(name.get, near)) == ["S4 R", "S5 M", "S5 R", "S6 R"]


def test_the_solvers_pivots_use_up_a_steps_work(monkeypatch):
    solved, start = [], Solvers.start
    monkeypatch.setattr(Solvers, "start", lambda *args, **more: solved.append(args[1].name) or start(*args, **more))
    slots = [slot(f"S{hour}", f"{hour:02}:00", ("R", "M"), capacity_teu=10, min_load=0.8) for hour in (4, 5, 6)]
    window = window_of(state_of(make_site(slots), *(task(f"K{n}", boxes=5, release=20 * n, due=400) for n in range(6))))
    rounds = []
    for price in (0, 1e12):
        solved.clear()
        assert planned(window, work_to_branch=price, growth=1).quality.objective > 0
        rounds.append(solved.count("assignment"))
    assert rounds[0] > rounds[1] == 1


def test_a_draft_is_not_changed_for_no_gain():
    site = make_site([slot("S12", "12:00"), slot("S15", "15:00")])
    window = window_of(state_of(site, task(boxes=6, release=300)))
    following = next_window(window, planned(window))
    assert following.draft
    assert planned(following).moves == following.draft


def test_an_open_train_is_finished_though_better_boxes_could_take_the_days_only_train():
    slots = [slot(loading_minutes=300, min_load=1), slot("S7", "07:00", min_load=1, destination="Milan")]
    site = make_site(timetable={"slots": slots, "max_trains_per_day": 1})
    window = window_of(state_of(site, task(due=400), task("late", release=280, due=400)))
    rival = task("rival", boxes=4, release=240, due=500, destination="Milan", priority=50)
    following = next_window(window, planned(window), rival)
    assert following.state.trains
    assert departures(planned(following)) == {"S6": {"K": 2, "late": 2}}


@pytest.mark.parametrize("trucks", [[{"id": "truck-1", "capacity_teu": 2, "start": "Q"}], []], ids=["road", "rail"])
def test_with_no_solver_the_rule_of_thumb_still_sends_a_train(trucks, monkeypatch):
    SPARES.end_all()
    monkeypatch.setattr("sys.executable", "/nonexistent")
    window = window_of(state_of(make_site(trucks=trucks), task(origin="M", boxes=4, due=400)))
    result = plan(window, 30, SolverSettings("highs"))
    assert (result.quality.objective, result.quality.outcome) == (4, "fallback")
    assert "did not start" in result.quality.warnings[0]


def test_no_move_starts_before_its_window():
    result = planned(window_of(state_of(make_site(), task(boxes=4)), start=250))
    assert result.quality.objective == 4
    assert min(move.start for move in result.moves) == at(250)


def test_boxes_with_times_of_their_own_are_planned_in_few_groups():
    yard = {"id": "M", "kind": "MTRR", "rail_cranes": 8, "transfer_minutes": 10}
    slots = [slot(f"S{hour}", f"{hour:02}:00", ("M",), capacity_teu=100) for hour in range(2, 23, 2)]
    site = make_site(slots, terminals=[yard], road_minutes={}, rail_minutes={}, trucks=[], shuttles=[])
    window = window_of(state_of(site, *(task(f"K{n}", "M", 1, release=n, due=n + 700) for n in range(700))))
    quality = planned(window).quality
    assert (quality.objective, quality.columns < 1000) == (700, True)


def test_trains_beyond_the_models_budget_are_filled_by_rule_of_thumb():
    slots = [slot(min_load=0.75), slot("S9", "09:00", min_load=0.75), slot("S12", "12:00")]
    assert planned(window_of(state_of(make_site(slots), task(boxes=12))), most_flows=0).quality.objective == 12


def test_with_no_time_at_all_the_rule_of_thumb_still_sends_a_train(monkeypatch):
    monkeypatch.setattr("models.planning.schedule.scheduler._GRACE_SECONDS", 60)
    result = planned(window_of(state_of(make_site(), task(boxes=4))), seconds=0)
    assert (result.quality.objective, result.quality.outcome) == (4, "fallback")


def test_a_search_that_breaks_leaves_the_plan_in_hand(monkeypatch):
    monkeypatch.setattr("models.planning.auto.AssignmentSolver", None)
    window = window_of(state_of(make_site(), task(boxes=4)))
    quality = plan(window, 30, SolverSettings("highs")).quality
    assert (quality.objective, quality.outcome) == (4, "fallback")
    assert quality.warnings[0].startswith("The search failed: TypeError")
    with pytest.raises(TypeError):
        plan(window, 30, SolverSettings("highs", strict=True))


def test_on_a_small_port_one_truck_collects_from_two_quays():
    # Two jobs would take over an hour. With both boxes aboard, the truck is unloaded by 00:40.
    terminals = [{"id": "P", "kind": "MTR"}, {"id": "Q", "kind": "MTR"}, {"id": "R", "kind": "RTR", "rail_cranes": 2}]
    links = {"road_minutes": {"Q": {"P": 5}, "P": {"R": 20}}, "rail_minutes": {}}
    site = make_site([slot(departs="00:45")], terminals=terminals, shuttles=[], **links)
    result = plan_for(site, task("near", "P", boxes=1, due=45), task("far", "Q", boxes=1, due=45))
    assert departures(result) == {"S6": {"near": 1, "far": 1}}
    assert result.quality.outcome == "optimal"


def test_a_late_slot_is_found_though_the_earlier_ones_fill_the_models_budget():
    """The day's only train must wait for the last boxes, where the rule of thumb sends the first two."""
    slots = [slot(f"S{hour}", f"{hour:02}:00") for hour in range(3, 21)]
    site = make_site(timetable={"max_trains_per_day": 1, "slots": slots})
    tasks = task("early", boxes=2), task("late", boxes=2, release=900)
    result = planned(window_of(state_of(site, *tasks)), most_flows=12)
    assert list(departures(result).values()) == [{"early": 2, "late": 2}]


def test_a_train_that_has_its_minimum_leaves_its_other_lifts_to_the_next_step():
    site = make_site([slot(loading_minutes=300, min_load=0.75), slot("S9", "09:00", min_load=0.75)])
    window = window_of(state_of(site, task(boxes=4)))
    following = next_window(window, planned(window), task("new", boxes=2, release=240))
    assert [len(train.cargo) for train in following.state.trains.values()] == [3]
    assert [sum(boxes.values()) for boxes in departures(planned(following)).values()] == [3, 3]


def test_each_yard_gets_a_whole_number_of_trains_where_many_slots_are_alike():
    """M's own ten boxes need two trains, which only Q's can make up. Parts of trains hide that from the relaxation."""
    slots = [slot(f"S{hour}", f"{hour:02}:00", ("R", "M"), capacity_teu=8, min_load=0.75) for hour in range(3, 23)]
    terminals = [
        {"id": "Q", "kind": "MTR"},
        {"id": "R", "kind": "RTR", "rail_cranes": 2},
        {"id": "M", "kind": "MTRR", "rail_cranes": 2, "transfer_minutes": 10, "may_use": ["M"]},
    ]
    site = make_site(terminals=terminals, timetable={"max_trains_per_day": 3, "slots": slots})
    tasks = [task(f"K{n}", "QM"[n % 2], boxes=2, release=90 * n) for n in range(10)]
    assert planned(window_of(state_of(site, *tasks)), fruitless_rounds=0).quality.objective == 20
