"""Planning again between steps."""

from dispatcher.engine.planner import Planner
from tests.driven_port import event
from tests.ports import at, make_site, slot, task

S3, S6 = "S3@2027-03-01", "S6@2027-03-01"
FIXED = make_site([slot("S3", "03:00", min_load=0.25), slot(min_load=0.25)])
SITE = FIXED.with_planning(replan=True)


def test_news_waits_for_the_next_step_unless_the_site_replans(drive):
    assert drive(FIXED).tell(60, task(due=200)).finish()["delivered_teu"] == 0
    port = drive(SITE).tell(60, task(due=200))
    assert (port.finish()["delivered_teu"], port.revoked) == (2, [])


def test_a_replan_can_be_asked_for_and_survives_a_restart(drive):
    port = drive(FIXED).tell(60, task(due=200))
    port.engine.request_replan(port.now)
    port.restart()
    assert port.finish()["delivered_teu"] == 2


def test_a_request_that_comes_during_a_replan_gets_one_of_its_own(drive):
    posts = [task("L", due=200)]

    def post_once(*_):
        if posts and port.now > at(60):
            port.send(posts.pop())
            port.engine.request_replan(port.now)
        return False

    port = drive(FIXED, planner=Planner(watch=post_once))
    port.tell(60, task(due=200))
    port.engine.request_replan(port.now)
    assert (port.finish()["delivered_teu"], len(port.replans)) == (4, 2)


def test_a_burst_of_news_causes_one_replan_and_revocations_do_not_wait_for_it(drive):
    port = drive(SITE, task(boxes=1, destination="R", release=100, due=200)).run_to(60)
    for second, news in enumerate([event("outage", "truck-1", 60, 120), task("L", due=200), event("hold", "L", 0, 70)]):
        port.run_to(60 + second / 20).send(news)
    assert (len(port.run_to(60.2).revoked), port.replans) == (3, [])
    assert (port.finish()["delivered_teu"], len(port.replans)) == (3, 1)


def test_the_regular_steps_keep_their_times(drive):
    port = drive(SITE).tell(60, task(due=200)).tell(250, task("L")).run_to(720)
    steps = [batch.step for batch in port.store.batches.after(0) if batch.kind == "step"]
    assert (steps, len(port.replans)) == ([at(0), at(240), at(480)], 2)


def test_news_that_nothing_in_this_period_can_serve_waits_for_the_next_step(drive):
    port = drive(SITE).run_to(60)
    port.send(task(release=250))
    port.engine.apply_new_rows(port.now)
    assert port.engine.next_attention() is None
    assert port.finish()["delivered_teu"] == 2


def test_demand_that_the_next_step_can_serve_as_well_changes_only_the_draft(drive):
    port = drive(SITE).tell(60, task(due=400))
    assert (port.published, {box.outlook for box in port.explain("K").boxes}) == ([], {"drafted"})
    assert port.finish()["delivered_teu"] == 2


def test_a_box_that_a_replan_could_not_place_is_at_risk_at_once(drive):
    site, first = rivals(15)
    port = drive(site, first).tell(80, task("L", due=190))
    assert [(row.task, row.reason.code) for row in port.status().at_risk] == [("L", "trains_full")]


def test_later_boxes_that_would_fill_a_train_set_the_waiting_ones_going_now(drive):
    site = make_site([slot(departs="04:40", capacity_teu=8, min_load=1)]).with_planning(replan=True)
    port = drive(site, task(boxes=6, due=300)).tell(60, task("L", release=240, due=300))
    assert port.finish()["delivered_teu"] == 8


def rivals(freeze_minutes):
    """One seat, and the truck is committed to fetch a box for it at 100."""
    site = make_site([slot("S3", "03:00", capacity_teu=2)]).with_planning(replan=True, freeze_minutes=freeze_minutes)
    return site, task(release=100, due=200)


def test_a_move_beyond_the_freeze_is_revoked_for_a_gain(drive):
    port = drive(*rivals(15)).tell(80, task("L", due=200, priority=2))
    assert (port.finish()["stranded_teu"], port.trains) == (0, {S3: {"L#1", "L#2"}})


def test_a_move_within_the_freeze_stands_and_so_does_the_rest_of_its_truck_job(drive):
    port = drive(*rivals(21)).run_to(80)
    job = port.moves(carrier="truck-1")
    port.tell(80, task("L", due=200, priority=2)).finish()
    assert (job[0].start, port.moves(carrier="truck-1")[:3]) == (at(100), job)


def test_no_move_is_revoked_for_a_plan_that_is_only_as_good(drive):
    port = drive(*rivals(15)).tell(80, task("L", due=190))
    assert (port.finish()["delivered_teu"], port.revoked) == (2, [])


def test_a_train_takes_a_new_box_at_the_cost_of_one_revoked_departure(drive):
    port = drive(SITE, task(release=100, due=200)).tell(60, task("L", boxes=1, release=110, due=200))
    assert (port.finish()["delivered_teu"], [move.action for move in port.revoked]) == (3, ["depart"])


def test_boxes_that_have_lost_their_train_are_left_on_their_quay(drive):
    port = drive(*rivals(15)).tell(60, event("cancel_train", S3))
    assert (port.finish()["stranded_teu"], port.moves()) == (0, [])


def test_a_replan_reaches_into_a_period_that_is_published_but_has_not_begun(drive):
    port = drive(SITE, lead=600).tell(232, task(due=400))
    assert port.finish()["delivered_teu"] == 2
    assert {move.step for move in port.moves()} == {at(232.25), at(240)}


def test_a_repairs_bound_covers_the_plans_that_would_revoke_moves(drive):
    """K has the only seat, and stands. Giving it to L would send a worth of 4, and M's is 1 either way."""
    site = make_site([slot("S3", "03:00", capacity_teu=2), slot("W", "03:50", destination="Milan", min_load=0)])
    port = drive(site, task(release=100, due=200)).run_to(20)
    port.send(task("L", due=200, priority=2), task("M", boxes=1, destination="Milan", due=235))
    replan = port.tell(20, event("outage", "truck-1", 1000, 1010)).status().last_replan
    assert (replan.objective, replan.bound, replan.outcome) == (3, 5, "stalled")
