"""A site that is changed while the port works."""

from dataclasses import replace

import pytest

from adapters.problems import InputRefused
from dispatcher.store.retention import forget_before
from models.demand import Task
from models.port.site import Site
from tests.driven_port import cancellation, event, site_with
from tests.ports import at, make_site, slot, task

S6, NEXT_S6 = "S6@2027-03-01", "S6@2027-03-02"
BOTH = {"K#1", "K#2"}
DAY = 1440
TRUCKS = [{"id": f"truck-{n}", "capacity_teu": 2, "start": "Q"} for n in (1, 2)]
ARRIVAL = {"arrivals": [{"id": "IN", "arrives": "20:00", "yard": "R"}]}


def renamed(site, *, aliases=True, **names):
    text = site.model_dump_json(exclude_unset=True)
    for old, new in names.items():
        text = text.replace(f'"{old}"', f'"{new}"')
    tables = Site.model_validate_json(text).model_dump(exclude_unset=True)
    for old, new in names.items() if aliases else ():
        if old in site.hinterland:
            tables["destinations"] = {new: [old]}
        tables["terminals"] = [t | {"aliases": [old]} if t["id"] == new else t for t in tables["terminals"]]
    return Site.model_validate(tables)


def refusal_of(port, site):
    before = port.engine.ledger
    with pytest.raises(InputRefused) as refused:
        port.change_site(site)
    assert port.engine.ledger is before and port.store.ledger().site.model_dump() == before.site.model_dump()
    return str(refused.value)


def minutes(move):
    return (move.end - move.start) / 60


def test_a_slower_road_applies_to_new_moves_and_committed_ones_stand(drive):
    port = drive(make_site(), task(release=60), task("L", release=250)).run_to(30)
    committed = port.moves()
    port.change_site(make_site(road_minutes={"Q": {"R": 25}})).restart()
    port.tell(40, event("outage", "shuttle-1", 40))
    assert (port.finish()["delivered_teu"], port.revoked, port.moves()[: len(committed)]) == (4, [], committed)
    assert [minutes(move) for move in port.moves("drive")] == [10, 25, 25]


def test_a_move_that_is_planned_again_takes_the_new_time(drive):
    port = drive(make_site(), task(release=60)).run_to(30).change_site(make_site(road_minutes={"Q": {"R": 25}}))
    port.tell(31, event("outage", "truck-1", 31, 100))
    assert (port.finish()["delivered_teu"], minutes(port.moves("drive")[0])) == (2, 25)


TIGHTER = {
    "slower lifts": {"R": {"lift_minutes": 9}},
    "fewer cranes": {"R": {"rail_cranes": 1}},
    "a closed yard": {"R": {"hours": ["sun 00:00-12:00"]}},
    "no truck": {"trucks": []},
    "a smaller truck": {"trucks": [{"id": "truck-1", "capacity_teu": 1, "start": "Q"}]},
    "a smaller train": {"slots": [slot(capacity_teu=1)]},
    "an earlier slot": {"slots": [slot(departs="05:00")]},
    "another slot": {"slots": [slot("S7", "07:00")]},
    "shorter periods": {"planning": {"solver": "highs", "commit_hours": 1}},
}


@pytest.mark.parametrize("change", TIGHTER)
def test_committed_moves_are_judged_by_the_site_that_they_were_planned_under(drive, change):
    port = drive(make_site(), task(boxes=4, release=270)).run_to(250).change_site(site_with(**TIGHTER[change]))
    port.tell(251, event("outage", "shuttle-1", 251)).restart()
    assert port.status().at_risk == []
    assert (port.finish()["delivered_teu"], port.revoked, port.moves("depart")[0].start) == (4, [], at(360))


def test_a_removed_truck_gets_no_new_job(drive):
    port = drive(make_site(trucks=TRUCKS), task(release=60), task("L", boxes=4, release=250, due=2 * DAY)).run_to(30)
    leaving = port.moves("drive")[0].resource
    port.change_site(make_site(trucks=[truck for truck in TRUCKS if truck["id"] != leaving]))
    assert (port.finish(2 * DAY)["delivered_teu"], len(port.moves(carrier=leaving))) == (6, 3)


def test_a_removed_truck_that_news_leaves_laden_is_back_until_the_next_reload(drive):
    port = drive(make_site(), task(release=60)).run_to(30).change_site(without := make_site(trucks=[]))
    loaded = (port.moves("load")[0].start - at(0)) / 60 + 1
    port.tell(loaded, event("outage", "R", loaded, loaded + 30)).restart()
    assert port.warnings == ["it leaves boxes aboard truck-1, which is back in service until the site is reloaded"]
    assert port.finish()["delivered_teu"] == 2
    assert port.change_site(without).state.vehicles.keys() == {"shuttle-1"}


def test_a_train_that_is_being_loaded_takes_a_later_time_and_refuses_one_that_has_been_planned_past(drive):
    port = drive(make_site([slot(departs="04:02")]), task(boxes=4)).run_to(235)
    assert S6 in port.state.trains and port.trains == {}
    assert S6 in refusal_of(port, make_site([slot(departs="03:58")]))
    port.change_site(make_site([slot(departs="04:30")])).finish()
    assert [(move.start, len(move.boxes)) for move in port.moves("depart")] == [(at(270), 4)]


@pytest.mark.parametrize("minute", [30, 67, 100, 300], ids=["on the quay", "on a truck", "in the yard", "on the train"])
def test_stored_tasks_events_and_moves_follow_a_rename(drive, minute):
    later = task("L", release=DAY - 60, due=2 * DAY, announced=at(700))
    port = drive(make_site(), task(release=60), later, event("outage", "R/crane-1", 1000, 2 * DAY)).run_to(minute)
    port.change_site(renamed(make_site(), Q="Quay", R="Rail", Venlo="Venlo Noord")).restart()
    assert port.explain("K").destination == "Venlo Noord"
    assert (port.finish(2 * DAY)["delivered_teu"], port.revoked, port.warnings) == (4, [], [])
    assert {move.resource for move in port.moves("load", NEXT_S6)} == {"Rail/crane-2"}


def test_a_revocation_copies_the_names_under_which_its_move_was_published(drive):
    port = drive(make_site(), task(release=60)).run_to(30).change_site(renamed(make_site(), Q="Quay"))
    port.tell(31, event("hold", "K", 31, 100))
    sent = [move for batch in port.store.batches.after(0) for move in port.store.batches.moves_of(batch)]
    loads = [(move.action, move.resource) for move in sent if move.resource.startswith("Q")]
    assert loads == [("load", "Q/stack"), ("revoke", "Q/stack"), ("load", "Quay/stack")]
    assert port.finish()["delivered_teu"] == 2


def test_a_finished_task_follows_two_renames_and_the_history_still_verifies_once_it_is_cut(drive):
    site = make_site(planning={"solver": "highs", "commit_hours": 24, "window_hours": 24, "lookahead_hours": 0})
    port = drive(site, task("A"), task(release=400, due=500)).run_to(4 * DAY - 1)
    assert "K" not in port.state.visits
    port.change_site(once := renamed(site, Q="Q2")).change_site(renamed(once, Q2="Q3"))
    assert port.explain("K").origin == "Q3"
    port.tell(4 * DAY - 1, task(origin="Q3", release=400, due=5 * DAY)).run_to(8 * DAY)
    assert forget_before(port.store, port.engine.ledger, at(6 * DAY), 99)
    assert port.finish(8 * DAY)["delivered_teu"] == 4


ORPHANS = {
    "a terminal": (task(release=600), renamed(make_site(), Q="Quay", aliases=False), "terminal Q is needed by task K"),
    "one of a row that is not announced yet": (
        task(origin="M", announced=at(600)),
        renamed(make_site(), M="Maas", aliases=False),
        "terminal M is needed by task K",
    ),
    "a destination": (task(release=600), make_site([slot(destination="Wels")]), "a slot to Venlo is needed by task K"),
    "a booked slot": (task(release=600, train="S6"), make_site([slot("S7")]), "S6 to Venlo is needed by task K"),
    "a booked date": (
        task(train=NEXT_S6, due=2 * DAY),
        make_site([slot(not_on=["2027-03-02"])]),
        f"{NEXT_S6} to Venlo is needed by task K",
    ),
    "an arrival": (task(origin="IN@2027-03-01", announced=at(600)), make_site(), "arrival IN@2027-03-01 is needed"),
    "a truck": (event("outage", "truck-1", 600, id="E"), make_site(trucks=[]), "truck-1 is needed by event E"),
    "a crane": (
        event("outage", "R/crane-2", id="E"),
        site_with(R={"rail_cranes": 1}),
        "R/crane-2 is needed by event E",
    ),
    "an event's slot": (event("cancel_train", S6, id="E"), make_site([slot("S7")]), "S6 of the timetable is needed"),
}


@pytest.mark.parametrize("case", ORPHANS)
def test_a_change_that_would_orphan_a_stored_row_is_refused_and_names_it(drive, case):
    row, site, said = ORPHANS[case]
    port = drive(site_with(timetable=ARRIVAL), row).run_to(30)
    assert said in refusal_of(port, site)
    ends = cancellation(row.id) if isinstance(row, Task) else row.withdrawal(row.id, row.announced)
    port.tell(30, replace(ends, announced=row.announced)).run_to(100).change_site(site).finish()


def test_a_terminal_stays_while_committed_moves_use_it(drive):
    port = drive(make_site(), task(release=60)).run_to(30)
    tables = make_site().model_dump(exclude_unset=True)
    no_quay = [tables["terminals"][0] | {"kind": "RTR", "rail_cranes": 1}, *tables["terminals"][1:]]
    assert "committed moves use Q until" in refusal_of(port, make_site(terminals=no_quay))
    port.run_to(100).change_site(make_site(terminals=no_quay))
    (problem,) = port.send(event("move_failed", port.moves("load")[0].id))
    assert "has lost the quay or yard of Q" in problem.message


def test_a_row_that_an_earlier_release_orphaned_stops_no_step(drive):
    port = drive(renamed(make_site(), Q="Quay"), task("A", origin="Q"), task("B", origin="Gone"))
    assert (port.finish()["delivered_teu"], list(port.state.visits)) == (2, ["A"])
    assert port.warnings[0].startswith("its origin, Gone, is no longer in the site")
