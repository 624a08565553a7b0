from dataclasses import replace

import pytest

from adapters.reading import Entry, Reading
from dispatcher.engine.planner import Planner
from dispatcher.offline.crews import ROUND_SECONDS, Crews, Habits
from dispatcher.offline.simulate import simulate
from dispatcher.offline.verify import verify_folder
from dispatcher.views.status import status_of
from dispatcher.views.tracking import tracking_of
from models import rules
from models.events import Event
from models.history.tracking.durations import Activity, Durations, Estimate, learnt_from
from models.history.tracking.forecast import Known, Past, forecast
from models.history.tracking.retime import retimings
from models.history.tracking.slack import with_slack
from models.moves import Move
from tests.driven_port import DrivenPort, event
from tests.ports import MIDNIGHT, at, make_site, slot, state_of, task, window_of

PLANNING = {"solver": "highs", "time_limit_seconds": 5, "tracking": True, "lookahead_hours": 0}


def tracked_site(**terms):
    return make_site([slot(departs="03:00", loading_minutes=180, **terms)], planning=PLANNING)


@pytest.fixture
def port(tmp_path):
    """One truck makes two trips of 20 minutes from Q to R, for a train at 03:00."""
    port = DrivenPort(tmp_path, tracked_site(), task(boxes=2, size=40, due=200)).run_to(0.1)
    yield port
    port.close()


def report(kind, move, start=None, end=None, **more):
    return replace(event(kind, move.id, start, end), **more)


def minute(instant):
    return (instant - MIDNIGHT) / 60


def course(port, move):
    return next(m for m in port.engine.ledger.moves if m.id == move.id)


def retimes(port):
    return [move for move in port.published if move.action == "retime"]


def view(port):
    return tracking_of(port.store, port.engine.ledger, port.now)


def play(port, habits, until):
    crews = Crews(habits, 1, MIDNIGHT)
    for end in range(MIDNIGHT + ROUND_SECONDS, at(until), ROUND_SECONDS):
        crews.hear(port.published)
        reports = crews.work_until(end, port.state)
        port.run_to(minute(end))
        assert port.send(*reports) == []
        port.run_to(minute(end + 1))


def test_punctual_crews_get_no_new_orders(port):
    play(port, Habits(), 190)
    assert (port.revoked, retimes(port), port.status().delivered_teu) == ([], [], 4)
    assert (view(port).unconfirmed, port.finish(200)["delivered_teu"]) == (0, 4)


def test_slow_crews_are_retimed_and_a_restart_knows_the_same(port):
    play(port, Habits(slowness=2), 190)
    assert retimes(port) and port.revoked == [] and port.status().delivered_teu == 4
    ledger = port.engine.ledger
    port.restart()
    assert (port.engine.ledger.state, port.engine.ledger.moves) == (ledger.state, ledger.moves)
    assert port.finish(200)["delivered_teu"] == 4


@pytest.mark.parametrize(("late", "is_retimed"), [(2, False), (12, True)])
def test_a_delay_is_pushed_down_the_trucks_list_and_revokes_nothing(port, late, is_retimed):
    load, drive, unload, *_ = port.moves(carrier="truck-1")
    port.tell(minute(load.start) + 1, report("move_started", load, minute(load.start)))
    done = report("move_done", load, end=minute(load.end) + late)
    port.tell(minute(load.end) + late, done)
    assert course(port, unload).start == course(port, drive).start + 600 >= unload.start + late * 60
    assert (unload.id in {move.retimes for move in retimes(port)}, port.revoked) == (is_retimed, [])
    assert all(move.reason == "move_late" for move in retimes(port))


def test_a_later_report_implies_the_earlier_moves_and_these_may_still_come_twice(port):
    load, drive, unload, *_ = port.moves(carrier="truck-1")
    port.tell(minute(unload.end), report("move_done", unload, minute(unload.start), minute(unload.end)))
    assert [course(port, move).progress for move in (load, drive, unload)] == ["implied", "implied", "done"]
    done, started = report("move_done", load, end=minute(load.end)), report("move_started", load, minute(load.start))
    port.tell(minute(unload.end) + 1, done, started).tell(minute(unload.end) + 2, started, done)
    assert course(port, load)[6:8] == load[6:8] and course(port, load).progress == "done" and port.revoked == []


def test_a_truck_that_falls_silent_is_late_for_half_an_hour_and_then_unconfirmed(port):
    load, drive, *_ = port.moves(carrier="truck-1")
    started = report("move_started", load, minute(load.start))
    port.tell(minute(load.end), started, report("move_done", load, end=minute(load.end)))
    port.run_to(minute(drive.start) + 20)
    assert (course(port, drive).progress, view(port).silent) == (None, [])
    port.run_to(minute(drive.start) + 32)
    assert course(port, drive)[6:8] == drive[6:8]
    assert (course(port, drive).progress, view(port).silent) == ("assumed", ["truck-1"])
    status = status_of(port.engine.store, port.engine.ledger, drive.start + 32 * 60)
    assert status.concerns == ["No longer reporting: truck-1."]
    assert port.finish(200)["delivered_teu"] == 4


def test_the_totals_count_what_really_left(port):
    [departure] = port.moves("depart")
    assert port.run_to(181).status().delivered_teu == 4
    port.tell(182, report("move_done", departure, end=180, boxes=("K#1",)))
    assert port.status().delivered_teu == 2
    assert (port.state.boxes["K#2"].stage, port.state.boxes["K#2"].at) == ("yard", "R")


def test_a_lift_that_would_miss_its_train_is_revoked_and_the_train_leaves_without_it(port):
    drive = [move for move in port.moves("drive") if move.boxes][-1]
    port.tell(minute(drive.start) + 1, report("move_started", drive, minute(drive.start)))
    port.tell(174, report("move_done", drive, end=174))
    assert {move.action for move in port.revoked} == {"load"}
    assert port.store.ledger().state == port.state and port.finish(200)["delivered_teu"] == 2


def test_a_departure_stands_when_a_lift_fails_and_is_made_again(port):
    lift, departure = port.moves("load", "S6@2027-03-01")[-1], port.moves("depart")
    port.tell(minute(lift.end), event("move_failed", lift.id))
    assert (port.revoked, port.moves("depart")) == ([lift], departure)
    assert port.store.ledger().state == port.state and port.finish(200)["delivered_teu"] == 4


def test_a_departure_that_would_be_short_of_its_minimum_is_revoked(tmp_path):
    port = DrivenPort(tmp_path, tracked_site(min_load=1), task(boxes=2, size=40, due=200)).run_to(0.1)
    drive = [move for move in port.moves("drive") if move.boxes][-1]
    port.tell(minute(drive.start) + 1, report("move_started", drive, minute(drive.start)))
    port.tell(174, report("move_done", drive, end=174))
    assert (port.moves("depart"), port.finish(400)["delivered_teu"]) == ([], 0)
    port.close()


def test_a_punctual_crew_that_reports_only_its_ends_gets_no_new_times(tmp_path):
    site = make_site(road_minutes={"Q": {"R": 45}}, planning=PLANNING)
    port = DrivenPort(tmp_path, site, task(boxes=2, size=40, due=400)).run_to(0.1)
    for move in port.moves(carrier="truck-1"):
        port.tell(minute(move.end), report("move_done", move, end=minute(move.end)))
    assert retimes(port) == [] and view(port).silent == []
    port.close()


def test_a_move_that_was_revoked_too_late_is_taken_as_made(port):
    load = port.moves("load", "truck-1")[1]
    port.tell(minute(load.start) - 2, event("outage", "truck-1", minute(load.start)))
    assert load in port.revoked
    port.tell(minute(load.end), report("move_done", load, minute(load.start), minute(load.end)))
    assert port.state.vehicles["truck-1"].cargo == load.boxes
    assert port.store.ledger().state == port.state


def test_a_box_is_taken_off_a_truck_that_has_broken_down(port):
    load = port.moves("load", "truck-1")[0]
    [box], ends = load.boxes, minute(load.end)
    port.tell(ends - 1, event("outage", "truck-1", ends))
    port.tell(ends + 1, Event("on", "box_loaded", box, end=load.end, terminal="Q"))
    assert (course(port, load).progress, port.state.boxes[box].at) == ("ended", "truck-1")
    port.tell(ends + 30, Event("off", "box_unloaded", box, end=at(ends + 30), terminal="R"))
    assert port.state.vehicles["truck-1"].cargo == () and "is now at yard R" in port.warnings[-1]
    assert port.finish(200)["delivered_teu"] == 2


def test_a_report_is_corrected_and_withdrawn_by_its_id_and_an_older_one_loses(port):
    load = port.moves("load", "truck-1")[0]
    gate = Event("G", "box_loaded", load.boxes[0], end=at(9), terminal="Q", at_gate=True)
    port.tell(10, gate).tell(12, replace(gate, end=at(8))).tell(14, replace(gate, announced=at(11)))
    assert course(port, load).end == at(8) and "announced later" in port.warnings[-1]
    port.tell(16, Event.withdrawal("G", at(16))).restart()
    assert (course(port, load).end, course(port, load).progress, len(port.warnings)) == (load.end, "assumed", 1)


def test_a_tap_on_the_wrong_job_that_is_withdrawn_leaves_the_orders_as_they_were(port):
    orders, unload = port.engine.ledger.moves, port.moves("unload")[0]
    port.tell(9, report("move_done", unload, end=9, id="T")).tell(10, Event.withdrawal("T", at(10)))
    assert [move[:10] for move in port.engine.ledger.moves] == [move[:10] for move in orders]
    assert course(port, unload).progress is None


def test_a_report_on_a_box_that_comes_between_two_looks_still_confirms_its_move(port):
    load = port.run_to(6).moves("load", "truck-1")[0]
    port.send(Event("G", "box_loaded", load.boxes[0], end=at(6), terminal="Q"))
    port.engine.apply_new_rows(port.now)
    assert (course(port.run_to(7), load).progress, port.warnings) == ("ended", [])


def test_a_report_that_is_set_aside_says_why(port):
    load = port.moves("load")[0]
    problems = port.send(
        event("move_done", "nothing", end=0),
        report("move_done", load, end=60),
        report("move_started", load, -5000),
        Event("B", "box_loaded", "nobox", end=at(0), terminal="Q"),
    )
    causes = "not the id of a committed move", "still to come", "was planned", "not a box"
    assert [(p.level, cause in p.message) for p, cause in zip(problems, causes, strict=True)] == [("error", True)] * 4


def test_moves_that_were_only_implied_keep_their_times_as_hours_pass(tmp_path):
    port = DrivenPort(tmp_path, make_site(planning=PLANNING), task(boxes=2, size=40, release=45, due=400)).run_to(0.1)
    load, drive, unload, *_ = port.moves(carrier="truck-1")
    port.tell(59, report("move_started", load, 59)).tell(68, report("move_done", load, end=68))
    port.tell(85, report("move_done", unload, 80, 85))
    implied = course(port, drive)
    assert (implied.progress, implied.start) == ("implied", at(68))
    assert course(port.run_to(361), drive) == implied
    port.close()


@pytest.mark.parametrize(("slowness", "teu"), [(1, 4), (4.5, 2)])
def test_a_simulation_counts_what_imprecise_crews_deliver(tmp_path, slowness, teu):
    """The second box is in the yard after 50 of the site's minutes: at 4.5 times that, its train has left."""
    demand = Reading("demand.csv", [Entry(2, task(boxes=2, size=40, due=200))])
    summary = simulate(tracked_site(), [demand], tmp_path, at(0), at(240), habits=Habits(0.02, slowness))
    assert (summary["delivered_teu"], verify_folder(tmp_path)["violations"]) == (teu, [])


def test_a_few_absurd_reports_do_not_spoil_what_is_learnt():
    site = tracked_site()
    minutes = [9, 15] * 15 + [0, 600, 900]
    learnt = learnt_from(site, [Move("truck", "drive", "truck-1", None, "Q", "R", at(0), at(m), ()) for m in minutes])
    assert learnt.estimate(Activity("drive", "Q", "R")) == pytest.approx((1.2, 0.3, 30))
    cautious = with_slack(state_of(site), learnt, at(0), at(480))
    assert (cautious.site.roads["Q", "R"], cautious.departure("S6@2027-03-01").closes) == (12.5, at(159))


def test_a_lift_onto_a_shuttle_is_retimed_before_it_passes_the_lift_that_makes_room():
    def lift(action, box, published):
        times = at(published + 6), at(published + 11)
        return Move("crane", action, "M/crane-1", "shuttle-1", "M", "M", *times, (box,), box, ordered=at(published))

    [retime] = retimings(tracked_site(), [lift("unload", "A", 20), lift("load", "B", 25)], {}, at(21))
    assert (retime.retimes, retime.start) == ("B", at(31))


def test_no_train_is_given_up_for_the_sake_of_slack():
    """The last box needs 25 minutes, and has 26: too few with a buffer, or with longer moves."""
    state = state_of(tracked_site(min_load=1), task(origin="R", boxes=1, size=40), task("L", boxes=1, size=40))
    rules.apply(state, Move("crane", "load", "R/crane-1", "S6@2027-03-01", "R", "R", at(10), at(15), ("K",)))
    planner = Planner(strict=True, durations=Durations(overall=Estimate(1, 0.5, 100)))
    moves = planner.plan(window_of(state, 154), 5).moves
    assert [set(move.boxes) for move in moves if move.action == "depart"] == [{"K", "L"}]


@pytest.mark.parametrize(("size", "starts"), [(20, 22), (40, 25)])
def test_a_lift_onto_a_shuttle_waits_for_a_lift_off_it_only_if_it_needs_the_room(size, starts):
    """The shuttle holds 4 TEU. One stays aboard, and two come off by minute 25."""
    state = state_of(tracked_site(), task("A", boxes=1, size=40), task("B", boxes=1, size=size), task("C", boxes=1))
    off = Move("crane", "unload", "R/crane-1", "shuttle-1", "R", "R", at(20), at(25), ("A",), "off")
    on = Move("crane", "load", "R/crane-2", "shuttle-1", "R", "R", at(22), at(27), ("B",), "on")
    past = Past(set(), {}, {"shuttle-1": ("A", "C")})
    assert forecast(state, [off, on], past, Known(Durations(), {}), at(0))[-1].start == at(starts)
