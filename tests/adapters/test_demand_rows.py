import string

import pytest
from stdnum import iso6346

from tests.adapters.samples import ARRIVAL, CLEAN, HEADER, epoch, errors, news, read, read_row, said


@pytest.mark.parametrize(
    ("size", "feet"),
    {
        "20'": 20,
        "40 FT": 40,
        "45ft": 45,
        "40.0": 40,
        "40HC": 40,
        "45' HC": 45,
        "22g1": 20,
        "45G1": 40,
        "L5G1": 45,
        "4200": 40,
        "20' Dry": 20,
        "40 ft High Cube Reefer": 40,
        "45HCPW": 45,
        "45RF": 40,
    }.items(),
)
def test_a_size_is_feet_or_an_iso_code(size, feet):
    assert news(read_row(size=size))[0].size == feet


@pytest.mark.parametrize(
    ("text", "boxes"),
    {"12,0": 12, "012": 12, "1.2E+01": 12, "1 200": 1200, "1,200.00": 1200, "10000": 10_000, "12 boxes": 12}.items(),
)
def test_a_count_may_be_spelled_as_a_spreadsheet_does(text, boxes):
    assert news(read_row(boxes=text))[0].boxes == boxes


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        ("boxes", "1.000", "could be 1000 or 1"),
        ("boxes", "", "missing"),
        ("boxes", "0", "cancelled"),
        ("boxes", "10001", "10,000"),
        ("boxes", "9" * 5000, "whole number"),
        ("size", "32G1", "ISO 6346"),
        ("size", "20 or 40", "not 20, 40 or 45"),
        ("size", "20 tonnes", "not 20, 40 or 45"),
        ("task", "1.23457E+11", "format the column as text"),
        ("task", "A\x07", "control"),
        ("task", "x" * 201, "longer"),
        ("origin", "T12", "nearest: T1"),
        ("origin", "A9@2027-03-15", "not an arrival"),
        ("destination", "north", "at T1 already"),
        ("destination", "Duisberg", "nearest: Duisburg"),
        ("priority", "0", "1 to 100"),
        ("status", "on hold", "not a status"),
        ("train", "S9", "not a slot"),
        ("train", "S2", "goes to Köln"),
        ("train", "S1@2027-02-30", "not a train"),
        ("due", "2027-03-15T06:00", "not after"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_cell_names_its_row_column_and_cause(column, text, cause):
    reading = read_row(**{column: text})
    assert (news(reading), errors(reading)) == ([], [(2, column)])
    assert cause in said(reading)


def test_all_that_is_wrong_with_a_row_is_said_at_once():
    assert errors(read_row(origin="?", size="?", due="?")) == [(2, "origin"), (2, "size"), (2, "due")]


def test_optional_columns_are_read_and_may_be_blank():
    (full,) = news(read_row(announced="2027-03-14 20:00", priority="2,5", train="s1@2027-03-15", status="New"))
    assert (full.announced, full.priority, full.train) == (epoch("2027-03-14T20:00"), 2.5, "S1@2027-03-15")
    (bare,) = news(read_row(announced="", priority="NULL", train="-", status=""))
    assert (bare.announced, bare.priority, bare.train, bare.cancelled) == (ARRIVAL, 1, None, False)


def test_a_booking_that_the_boxes_cannot_make_is_taken_with_a_warning():
    reading = read_row(train="S1@2027-03-16")
    assert (len(news(reading)), [problem.level for problem in reading.problems]) == (1, ["warning"])


@pytest.mark.parametrize(
    ("boxes", "size", "teu", "read_as"),
    [
        (None, None, "9", [(9, 20)]),
        (None, "40", "6", [(3, 40)]),
        (None, "45", "2.25", [(1, 45)]),
        ("3", "40", "6", [(3, 40)]),
    ],
)
def test_teu_stands_in_for_what_is_left_out(boxes, size, teu, read_as):
    assert [(task.boxes, task.size) for task in news(read_row(boxes=boxes, size=size, teu=teu))] == read_as


@pytest.mark.parametrize("boxes", [None, "2"])
def test_teu_that_disagrees_with_the_size_is_refused(boxes):
    assert errors(read_row(boxes=boxes, size="40", teu="5")) == [(2, "teu")]


@pytest.mark.parametrize("heading", ["Qty", "boxs", "No. of containers"])
def test_a_count_under_another_heading_is_not_read_as_one_box_a_row(heading):
    cells = {"boxes": None, heading: "12"}
    refused = read_row(**cells)
    assert (news(refused), errors(refused)) == ([], [(2, "boxes")])
    assert news(read_row(f'columns = {{ boxes = "{heading}" }}', **cells))[0].boxes == 12
    assert news(read_row('columns = { boxes = "" }', **cells))[0].boxes == 1


def test_a_misspelled_optional_heading_gets_a_warning():
    assert '"priorty"' in said(read_row(priorty="5"))


def test_a_feed_fills_in_only_what_a_row_leaves_out():
    rows = f"{HEADER}\nA,,Venlo,1,20,2027-03-27 12:00,\nB,T1,Venlo,1,20,2027-03-15,2027-03-15\n"
    tasks = news(read(rows, feed='defaults = { origin = "south" }\ndue_hours = 24'))
    assert [(t.origin, t.due) for t in tasks] == [
        ("T4", epoch("2027-03-28T13:00+02:00")),
        ("T1", epoch("2027-03-16T00:00")),
    ]


def test_a_feed_may_give_one_of_our_headings_another_meaning():
    reading = read_row('columns = { task = "Train", status = "" }', task="ignored", Train="B-7", status="FCL")
    assert [(task.id, task.train) for task in news(reading)] == [("B-7", None)]


def test_a_cancelling_row_needs_only_its_task():
    reading = read("task,status\nA,Cancelled\n")
    assert ([(task.id, task.cancelled) for task in news(reading)], reading.problems) == ([("A", True)], [])


def test_an_id_that_comes_twice_unmarked_gets_a_warning():
    reading = read(CLEAN + CLEAN.splitlines()[1])
    assert ([entry.row for entry in reading.entries], "also on row 2" in said(reading)) == ([2, 3, 4, 5], True)


def test_only_a_wrong_check_digit_gets_a_warning():
    numbers = [f"{letter * 3}U{serial * 7919:06}" for serial, letter in enumerate(string.ascii_uppercase * 3)]
    rows = (f"{number}{iso6346.calc_check_digit(number)},T1,Venlo,1,20,2027-03-15,2027-03-16" for number in numbers)
    assert read("\n".join([HEADER, *rows])).problems == []
    wrong = read_row(task="CSQU3054384")
    assert (len(news(wrong)), errors(wrong), "check digit 3" in said(wrong)) == (1, [], True)
