"""`explain` and the boxes at risk. For each reason, a port where it is given, and the same port without that cause."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple, get_args

import pytest

from dispatcher.views.explain import explain_all
from dispatcher.views.explain.answers import STILL_OPEN, Cause
from tests.driven_port import cancellation, event, site_with
from tests.ports import at, make_site, random_port, slot, task
from tests.working_ports import working_port

S6 = "S6@2027-03-01"
SITE = make_site()
K = task(due=600)
ONE_BOX = task(boxes=1, due=600)
TRUCKS = [{"id": f"truck-{n}", "capacity_teu": 2, "start": "Q"} for n in (1, 2)]


def day(site, *news, later=()):
    """`later` has pairs of a minute and its news."""
    return site, news, later


class Case(NamedTuple):
    """Task K stays behind on the day `stays`, and goes on the day `goes`. It is asked about at minute `asked`."""

    code: str
    words: str
    stays: tuple
    goes: tuple
    proven: bool = True
    asked: int = 1


TWO_SLOTS = [slot(), slot("S7", "07:00", destination="Milan")]
MILAN = task("L", destination="Milan", due=600, priority=5)
EITHER_YARD = [slot(yards=["M", "R"])]
SHORT_LOADING = [slot(loading_minutes=5, min_load=0.25)]
RUSH = task(release=335, due=600), task("L", release=335, due=600, priority=5)
EARLY_AND_LATE = make_site([slot("S3", "03:00", min_load=1), slot(min_load=1)])
SHARED = task(release=200, due=600), task("L", due=600, priority=5)
FROM_M = make_site([slot(yards=["M"])])
ON_HOLD = task("L", due=600), task("K", "M", due=600), event("hold", "K", id="hold")
HOLD_ENDS = [(300, event("hold", "K", end=300, id="hold"))]
LAST_MINUTE = task(release=335, due=600)
TO_M = task(destination="M", due=600)
A2 = "A2@2027-03-01"
OFF_A2 = task(origin=A2, destination="Q", release=120, due=600)


def with_truck(**keys):
    return make_site(trucks=[TRUCKS[0] | keys])


def with_arrival(**keys):
    return site_with(timetable={"arrivals": [{"id": "A2", "arrives": "02:00", "yard": "R"} | keys]})


def with_lanes(lanes):
    return site_with(Q={"truck_lanes": lanes}, R={"rail_cranes": 4}, trucks=TRUCKS)


def assignment(truck):
    return replace(event("assign", "K"), vehicle=truck)


ONE_FAR_AWAY = make_site(trucks=[TRUCKS[0], TRUCKS[1] | {"start": "M", "hours": ["08:00-16:00"]}])
ADR_SLOT = [slot(skills=["adr"])]
DANGEROUS = task(due=600, needs=("adr",))

CASES = [
    Case("cancelled", "is cancelled", day(SITE, K, cancellation("K")), day(SITE, K)),
    Case(
        "no_yard",
        "No yard that it may use (M) has a slot to Venlo",
        day(site_with(Q={"may_use": ["M"]}), K),
        day(site_with(Q={"may_use": ["M", "R"]}), K),
    ),
    Case("no_way", "from Q to a crane in R", day(make_site(trucks=[]), K), day(SITE, K)),
    Case(
        "no_train",
        "after the last train that meets its due time: S6@2027-03-01 at 1 Mar 06:00",
        day(SITE, task(release=361, due=600)),
        day(SITE, task(release=300, due=600)),
    ),
    Case(
        "no_train",
        "booked on S6@2027-03-02",
        day(SITE, task(due=600, train="S6@2027-03-02")),
        day(SITE, task(due=600, train=S6)),
    ),
    Case("train_cancelled", f"{S6} is cancelled", day(SITE, K, event("cancel_train", S6)), day(SITE, K)),
    Case(
        "train_delayed",
        "is delayed to 1 Mar 10:01, past its due time",
        day(SITE, K, event("delay_train", S6, end=601)),
        day(SITE, K, event("delay_train", S6, end=600)),
    ),
    Case(
        "train_delayed",
        f"It was aboard {S6} when that was delayed",
        day(SITE, K, later=[(300, event("delay_train", S6, end=601))]),
        day(SITE, K, later=[(300, event("delay_train", S6, end=600))]),
        asked=302,
    ),
    Case(
        "too_far",
        "No truck or shuttle can bring it in time: it is in R at 1 Mar 05:56 at best",
        day(SITE, task(release=336, due=600)),
        day(SITE, task(release=335, due=600)),
    ),
    Case(
        "announced_late",
        "the next step, at 1 Mar 08:00, is too late",
        day(SITE, later=[(250, K)]),
        day(SITE.with_planning(replan=True), later=[(250, K)]),
        proven=False,
        asked=252,
    ),
    Case(
        "announced_late",
        "announced at 1 Mar 05:40: too late",
        day(SITE, later=[(340, K)]),
        day(SITE, later=[(230, K)]),
        asked=342,
    ),
    Case(
        "held",
        "on hold until 1 Mar 05:36",
        day(SITE, K, event("hold", "K", end=336)),
        day(SITE, K, event("hold", "K", end=335)),
    ),
    Case(
        "outage",
        "truck-1 is out until further notice",
        day(SITE, K, event("outage", "truck-1"), event("outage", "R/crane-1")),
        day(SITE, K, event("outage", "R/crane-1")),
    ),
    Case(
        "other_yard",
        "leaves from M",
        day(site_with(EITHER_YARD, Q={"may_use": ["R"]}, M={"may_use": ["M"]}), K, task("L", "M", 4, due=600)),
        day(site_with(EITHER_YARD, Q={"may_use": ["R"]}, M={"may_use": ["M"]}), K),
    ),
    Case(
        "no_track",
        "no track of R is free",
        day(site_with(TWO_SLOTS, R={"tracks": 1}), K, MILAN),
        day(site_with(TWO_SLOTS, R={"tracks": 2}), K, MILAN),
    ),
    Case(
        "daily_limit",
        "the most trains allowed, 1",
        day(site_with(TWO_SLOTS, {"max_trains_per_day": 1}), K, MILAN),
        day(site_with(TWO_SLOTS, {"max_trains_per_day": 2}), K, MILAN),
    ),
    Case(
        "below_minimum",
        "would be 1 TEU short of its minimum of 2, even with every known box",
        day(SITE, ONE_BOX),
        day(SITE, ONE_BOX, task("L", boxes=1)),
    ),
    Case(
        "below_minimum",
        "2 TEU short of its minimum of 4, as the other boxes take other trains",
        day(EARLY_AND_LATE, *SHARED, task("N", due=200, priority=5)),
        day(EARLY_AND_LATE, *SHARED),
        proven=False,
    ),
    Case(
        "trains_full",
        "is full, with 4 of 4 TEU",
        day(SITE, K, task("L", boxes=4, due=600, priority=5)),
        day(make_site([slot(capacity_teu=6)]), K, task("L", boxes=4, due=600, priority=5)),
    ),
    Case(
        "cranes_busy",
        "The cranes of R have too little time",
        day(site_with(SHORT_LOADING), K, task("L", due=600, priority=5)),
        day(site_with(SHORT_LOADING, R={"rail_cranes": 4}), K, task("L", due=600, priority=5)),
        proven=False,
    ),
    Case(
        "fleet_busy",
        "No truck or shuttle is free",
        day(site_with(R={"rail_cranes": 4}), *RUSH),
        day(site_with(R={"rail_cranes": 4}, trucks=TRUCKS), *RUSH),
        proven=False,
    ),
    Case(
        "not_found",
        f"no way to get it onto {S6}",
        day(FROM_M, *ON_HOLD, later=HOLD_ENDS),
        day(FROM_M.with_planning(replan=True), *ON_HOLD, later=HOLD_ENDS),
        proven=False,
        asked=302,
    ),
    Case(
        "not_running",
        "S6 does not run on 2027-03-01, by its not_on",
        day(make_site([slot(not_on=[date(2027, 3, 1)])]), K),
        day(make_site([slot(not_on=[date(2027, 3, 2)])]), K),
    ),
    Case(
        "needs",
        "It needs adr, and no vehicle",
        day(make_site(ADR_SLOT), DANGEROUS),
        day(make_site(ADR_SLOT, trucks=[TRUCKS[0] | {"skills": ["adr"]}]), DANGEROUS),
    ),
    Case(
        "assigned",
        "assigned to truck-2",
        day(ONE_FAR_AWAY, K, assignment("truck-2")),
        day(ONE_FAR_AWAY, K, assignment("truck-1")),
    ),
    Case(
        "cutoff", "ends at 1 Mar 05:59", day(make_site([slot(cutoff_minutes=1)]), LAST_MINUTE), day(SITE, LAST_MINUTE)
    ),
    Case(
        "rush_hours",
        "it is in R at 1 Mar 06:05 at best",
        day(make_site(rush_hours=[{"hours": ["05:00-07:00"], "factor": 2}]), LAST_MINUTE),
        day(make_site(rush_hours=[{"hours": ["06:00-07:00"], "factor": 2}]), LAST_MINUTE),
    ),
    Case(
        "closed",
        "Q is open only 05:36-22:00",
        day(site_with(Q={"hours": ["05:36-22:00"]}), K),
        day(site_with(Q={"hours": ["05:35-22:00"]}), K),
    ),
    Case(
        "off_shift",
        "on duty in time",
        day(with_truck(hours=["06:00-14:00"]), K),
        day(with_truck(hours=["05:00-14:00"]), K),
    ),
    Case(
        "returns",
        "end its shift at home",
        day(with_truck(hours=["01:00-01:25"], returns=True), K),
        day(with_truck(hours=["01:00-01:25"]), K),
        proven=False,
    ),
    Case(
        "weight",
        "It weighs 14 tonnes",
        day(with_truck(max_tonnes=13), task(due=600, kg=14_000)),
        day(with_truck(max_tonnes=14), task(due=600, kg=14_000)),
    ),
    Case(
        "places_40ft",
        "no place for a 40 or 45 ft box",
        day(make_site([slot(places_40ft=0)]), task(boxes=1, size=40, due=600)),
        day(make_site([slot(places_40ft=1)]), task(boxes=1, size=40, due=600)),
    ),
    Case("lanes_busy", "every lane of Q", day(with_lanes(1), *RUSH), day(with_lanes(2), *RUSH), proven=False),
    Case(
        "too_far",
        "it is in M at 1 Mar 10:01 at best, too late for its due time",
        day(SITE, replace(TO_M, release=at(576))),
        day(SITE, replace(TO_M, release=at(575))),
    ),
    Case("outage", "from reaching M in time", day(SITE, TO_M, event("outage", "truck-1")), day(SITE, TO_M)),
    Case(
        "train_cancelled",
        f"{A2}, which was to bring it, is cancelled",
        day(with_arrival(), OFF_A2, event("cancel_train", A2)),
        day(with_arrival(), OFF_A2),
    ),
    Case(
        "train_delayed",
        f"{A2} now arrives at 1 Mar 09:50",
        day(with_arrival(), OFF_A2, event("delay_train", A2, end=590)),
        day(with_arrival(), OFF_A2, event("delay_train", A2, end=500)),
    ),
    Case(
        "no_way",
        f"No crane of R can lift it off {A2}",
        day(with_arrival(unloading_minutes=4), OFF_A2),
        day(with_arrival(unloading_minutes=5), OFF_A2),
    ),
]


def lived(drive, site, news, later):
    port = drive(site, *news)
    for minute, row in later:
        port.tell(minute, row)
    return port


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.code)
def test_a_box_stays_for_the_reason_given_and_goes_once_that_is_removed(drive, case):
    port = lived(drive, *case.stays).run_to(case.asked)
    (why,) = {box.reason.model_dump_json(): box.reason for box in port.explain("K").boxes}.values()
    assert (why.code, why.proven, why.text.endswith("(not proven).")) == (case.code, case.proven, not case.proven)
    assert case.words in why.text
    at_risk = [row.reason for row in port.status().at_risk if row.task == "K"]
    assert at_risk == ([] if case.code == "cancelled" else [why])

    port.finish(720)
    afterwards = {(box.outlook, box.reason.code) for box in port.explain("K").boxes}
    assert afterwards in [{(outlook, case.code)} for outlook in ("missed", "left_late", "cancelled")]

    port = lived(drive, *case.goes)
    port.finish(720)
    assert {box.outlook for box in port.explain("K").boxes} == {"delivered"}


def test_every_reason_has_its_case():
    assert {case.code for case in CASES} == set(get_args(Cause)) - {*STILL_OPEN, "move_late"}


def test_a_late_move_that_loses_the_train_is_named(drive):
    port = drive(SITE, K).run_to(10)
    port.tell(10, event("move_late", port.moves("drive")[0].id, end=358)).finish(720)
    assert {(box.outlook, box.reason.code) for box in port.explain("K").boxes} == {("missed", "move_late")}


def test_a_box_is_followed_from_its_arrival_to_its_terminal(drive):
    port = drive(with_arrival(), replace(OFF_A2, boxes=1))
    (before,), (after,) = (port.run_to(minute).explain("K").boxes for minute in (1, 600))
    assert (before.stage, before.at, before.train) == ("aboard", A2, None)
    assert (after.stage, after.at, after.outlook, after.arrives) == ("gone", "Q", "delivered", after.way[-1].end)


@pytest.mark.parametrize(
    ("code", "row"), [("beyond_horizon", task(release=2000, due=3400)), ("not_planned_yet", task(due=600))]
)
def test_a_box_that_no_plan_has_weighed_is_not_at_risk_and_goes_once_one_has(drive, code, row):
    port = drive(SITE).tell(60, row)
    assert {(box.outlook, box.reason.code) for box in port.explain("K").boxes} == {("waiting", code)}
    assert port.status().at_risk == []
    assert port.finish(3400)["delivered_teu"] == 2


def test_a_box_is_followed_from_its_quay_to_its_train(drive):
    port, seen = drive(SITE, task(boxes=1, size=40, release=10)), []
    for minute in (1, 17, 100, 300, 361, 5 * 1440):
        (box,) = port.run_to(minute).explain("K").boxes
        assert [leg.action for leg in box.way] == ["load", "drive", "unload", "load", "depart"]
        assert (box.train, box.departs) == (S6, "2027-03-01T06:00:00+01:00")
        seen.append((box.stage, box.at, box.outlook, box.way[1].status, box.way[-1].status))
    assert seen == [
        ("quay", "Q", "drafted", "committed", "draft"),
        ("aboard", "truck-1", "drafted", "under_way", "draft"),
        ("yard", "R", "drafted", "done", "draft"),
        ("aboard", S6, "committed", "done", "committed"),
        *[("gone", S6, "delivered", "done", "done")] * 2,
    ]


def test_a_late_move_is_shown_with_the_time_at_which_it_ends(drive):
    port = drive(SITE, K).run_to(10)
    port.tell(10, event("move_late", port.moves("drive")[0].id, end=45)).run_to(30)
    leg = port.explain("K").boxes[0].way[1]
    assert (leg.status, leg.end) == ("under_way", "2027-03-01T00:45:00+01:00")


def test_a_reason_is_still_known_days_later(drive):
    port = drive(SITE, K, event("outage", "truck-1", 0, 400)).run_to(6 * 1440)
    assert "K" not in port.state.visits
    assert {(box.outlook, box.reason.code) for box in port.explain("K").boxes} == {("missed", "outage")}


def test_a_returning_container_shows_its_last_visit_only(drive):
    port = drive(SITE, K).tell(700, task(release=1440, due=2000)).run_to(1900)
    assert [leg.start[:10] for leg in port.explain("K").boxes[0].way] == ["2027-03-02"] * 5


def test_status_counts_a_train_only_once_it_has_left(drive):
    port = drive(SITE, K, task("L", boxes=1, release=400, due=600))
    counts = [
        (status.delivered_teu, status.waiting_teu, status.at_risk_teu, status.trains)
        for status in (port.run_to(minute).status() for minute in (300, 361, 601))
    ]
    assert counts == [(0, 3, 1, 0), (2, 1, 1, 1), (2, 0, 0, 1)]


def test_status_counts_a_box_on_a_delayed_train_as_stranded_from_its_due_time(drive):
    port = drive(SITE, task(due=400)).tell(300, event("delay_train", S6, end=450))
    counts = [(s.waiting_teu, s.stranded_teu) for s in (port.run_to(minute).status() for minute in (399, 401, 451))]
    assert counts == [(2, 0), (0, 2), (0, 2)]


RIVALRY = {"other_yard", "no_track", "daily_limit", "trains_full"}


@pytest.mark.parametrize("seed", range(2, 6))
def test_a_box_with_a_proven_obstacle_never_goes_and_all_tasks_read_as_each_does(drive, seed):
    site, tasks = random_port(seed, time_limit_seconds=1)
    port = drive(
        site, *(replace(row, announced=at(0)) for row in tasks), event("outage", site.yards[0], 200, 500)
    ).run_to(1)
    boxes = [box for name in port.state.visits for box in port.explain(name).boxes]
    doomed = {
        box.box
        for box in boxes
        if box.outlook == "at_risk"
        and box.reason.proven
        and RIVALRY.isdisjoint(m.reason.code for m in box.trains_missed)
    }
    port.finish(4 * 1440)
    assert doomed
    assert doomed.isdisjoint(box for train in port.trains.values() for box in train)
    every = {found.task: found for found in explain_all(port.store, port.engine.ledger, port.now)}
    assert every == {row.id: port.explain(row.id) for row in tasks}


@pytest.mark.parametrize("seed", [4, 8])
def test_under_working_limits_a_box_with_a_proven_obstacle_is_never_delivered(drive, seed):
    site, tasks, start = working_port(seed, time_limit_seconds=1)
    port = drive(site, *(replace(row, announced=at(0)) for row in tasks)).run_to((start - at(0)) / 60)
    doomed = {
        box.box
        for name in port.state.visits
        for box in port.explain(name).boxes
        if box.outlook == "at_risk"
        and box.reason.proven
        and (RIVALRY | {"weight", "places_40ft"}).isdisjoint(m.reason.code for m in box.trains_missed)
    }
    port.finish(3 * 1440)
    boxes = [box for found in explain_all(port.store, port.engine.ledger, port.now) for box in found.boxes]
    assert doomed
    assert doomed.isdisjoint(box.box for box in boxes if box.outlook == "delivered")
    assert all(box.reason for box in boxes if box.outlook != "delivered")
