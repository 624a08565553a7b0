"""Rows for traffic in every direction, with weights and needs, and the events that go with it."""

import json

import pytest

from adapters.intake import read_bytes
from models.events import Event
from models.times import EPOCH, NEVER
from tests.adapters.samples import ARRIVAL, WHOLE_SITE, epoch, errors, news, read, read_row, said

SIX, SEVEN = epoch("2027-03-15T06:00"), epoch("2027-03-15T07:00")


def whole_row(**cells):
    return read_row(site=WHOLE_SITE, **{"boxes": "1", "weight": "10"} | cells)


def event_row(**cells):
    return read_bytes("events.json", json.dumps([{"id": "E"} | cells]).encode(), WHOLE_SITE, ARRIVAL)


@pytest.mark.parametrize(
    ("origin", "destination", "read_as"),
    [
        ("t10", "Duisburg", ("T10", "Duisburg")),
        ("D1", "south", ("D1", "T4")),
        ("in@2027-03-15", "T10", ("IN@2027-03-15", "T10")),
    ],
)
def test_boxes_start_at_any_terminal_or_aboard_an_arrival_and_may_end_at_a_terminal(origin, destination, read_as):
    reading = whole_row(origin=origin, destination=destination)
    assert ([(task.origin, task.destination) for task in news(reading)], reading.problems) == ([read_as], [])


def test_boxes_aboard_an_arrival_need_no_release():
    assert news(whole_row(origin="IN@2027-03-15", release=""))[0].release == SIX


def test_an_arrival_that_does_not_run_that_day_is_an_error():
    reading = whole_row(origin="IN@2027-03-14")
    assert (errors(reading), "runs on mon" in said(reading)) == ([(2, "origin")], True)


@pytest.mark.parametrize(
    ("heading", "cell", "kg"),
    [
        ("weight", "23.1", 23_100),
        ("weight", "23,1", 23_100),
        ("weight", "23.100", 23_100),
        ("weight", "7.0001", 7_001),
        ("weight", "23100 kg", 23_100),
        ("weight", "23 100KG", 23_100),
        ("Weight (kg)", "23.100", 23_100),
        ("gross_weight_kg", "23,100.5", 23_101),
        ("weightKg", "23.1 t", 23_100),
        ("Weight [lbs]", "10000", 4_536),
    ],
)
def test_a_weight_is_tonnes_unless_its_heading_or_cell_says_otherwise(heading, cell, kg):
    reading = whole_row(**{"weight": None, heading: cell})
    assert ([task.kg for task in news(reading)], reading.problems) == ([kg], [])


@pytest.mark.parametrize(("heading", "cell"), [("weight", "23100"), ("weight kg", "23.1"), ("weight", "-3")])
def test_a_weight_that_no_box_has_is_an_error(heading, cell):
    assert errors(whole_row(**{"weight": None, heading: cell})) == [(2, heading)]


def test_missing_weights_get_one_warning_a_file():
    rows = [f"K{n},T1,Venlo,20,2027-03-15,2027-03-16,{weight}" for n, weight in enumerate(["9", "", "0", "-"])]
    reading = read("\n".join(["task,origin,destination,size,release,due,weight", *rows]), site=WHOLE_SITE)
    assert [task.kg for task in news(reading)] == [9000, None, None, None]
    assert [(p.row, "2 more" in p.message and "12 tonnes" in p.message) for p in reading.problems] == [(3, True)]


@pytest.mark.parametrize("cell", ["Reefer ADR", "adr, reefer;adr", '["reefer", "ADR"]'])
def test_needs_are_lower_case_words_in_order(cell):
    assert news(whole_row(needs=cell))[0].needs == ("adr", "reefer")


def test_a_site_with_no_such_limits_passes_over_weight_and_needs():
    reading = read_row(weight="heavy", Weight="?", needs="[1")
    assert ([(task.kg, task.needs) for task in news(reading)], reading.problems) == ([(None, ())], [])


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        ({"event": "assign", "target": "K", "vehicle": "Truck-1"}, {"vehicle": "truck-1"}),
        ({"event": "run_short", "target": "S1@2027-03-15"}, {}),
        ({"event": "cancel_train", "target": "IN@2027-03-15"}, {}),
        ({"event": "delay_train", "target": "IN@2027-03-15", "end": "2027-03-15 07:00"}, {"end": SEVEN}),
        ({"event": "move_started", "target": "m", "start": "2027-03-15 06:00"}, {"start": SIX}),
        ({"event": "move_done", "target": "m", "end": "2027-03-15 07:00"}, {"end": SEVEN}),
        (
            {"event": "box_unloaded", "target": "K#1", "terminal": "south", "end": "2027-03-15 07:00"},
            {"terminal": "T4", "end": SEVEN},
        ),
    ],
    ids=lambda cells: cells.get("event", ""),
)
def test_each_kind_of_event_is_read(cells, fields):
    reading = event_row(**cells)
    expected = Event("E", cells["event"], cells["target"], **{"start": EPOCH, "end": NEVER} | fields, announced=ARRIVAL)
    assert (news(reading), reading.problems) == ([expected], [])


@pytest.mark.parametrize(
    ("boxes", "read_as"), [("K#1 K#2", ("K#1", "K#2")), (["K 1", 731], ("K 1", "731")), ([], ()), (None, None)]
)
def test_what_really_left_is_a_list_or_words(boxes, read_as):
    assert news(event_row(event="move_done", target="m", end="2027-03-15 07:00", boxes=boxes))[0].boxes == read_as


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"event": "assign", "target": "K"}, "vehicle"),
        ({"event": "assign", "target": "K", "vehicle": "T4"}, "vehicle"),
        ({"event": "run_short", "target": "IN@2027-03-15"}, "target"),
        ({"event": "move_started", "target": "m"}, "start"),
        ({"event": "move_done", "target": "m"}, "end"),
        ({"event": "box_loaded", "target": "K", "end": "2027-03-15 07:00"}, "terminal"),
    ],
)
def test_an_event_without_what_its_kind_needs_is_an_error(cells, column):
    assert errors(event_row(**cells)) == [(1, column)]


def test_a_site_without_tracking_refuses_reports():
    reading = read("id,event,target,end\nE,move_done,m,2027-03-15 07:00")
    assert (news(reading), "tracking = true" in said(reading)) == ([], True)


def test_an_event_is_withdrawn_by_its_id_alone():
    reading = read("id,status\nE,cancelled")
    assert ([(event.id, event.cancelled) for event in news(reading)], reading.problems) == ([("E", True)], [])
