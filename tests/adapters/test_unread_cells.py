"""Every cell is used, known to be harmless, or reported."""

import pytest

from tests.adapters.samples import CLEAN, CLEAN_TASKS, HEADER, WHOLE_SITE, epoch, errors, news, read, read_row, said

EVENT = "id,event,target,start"


@pytest.mark.parametrize(
    ("cells", "column"),
    [
        ({"boxes": None, "Colli": "12"}, "boxes"),
        ({"boxes": None, "Total boxes": "twelve"}, "boxes"),
        ({"boxes": None, "size": None, "teu": "2", "Equipment": "42G1"}, "size"),
        ({"due": "2027-03-15", "Cut-off": "20:30"}, None),
        ({"Time zone": "UTC"}, None),
        ({"State": "Cancelled"}, "status"),
        ({"Cancelled?": "x"}, "status"),
        ({"Gewicht": "23"}, "weight"),
        ({"weight": "9", "IMDG": "3"}, "needs"),
        ({"weight": "9", "Special": "Reefer"}, "needs"),
    ],
    ids=lambda value: list(value)[-1] if isinstance(value, dict) else "",
)
def test_no_default_stands_in_where_an_unread_cell_could_be_the_value(cells, column):
    heading = list(cells)[-1]
    refused = read_row(site=WHOLE_SITE, **cells)
    assert (news(refused), errors(refused), heading in said(refused)) == ([], [(2, column)], True)
    taken = read_row(f'ignore = ["{heading}"]', WHOLE_SITE, **cells)
    assert (len(news(taken)), heading in said(taken)) == (1, False)


@pytest.mark.parametrize(
    "cells",
    [
        {"boxes": None, "Colli": "1"},
        {"boxes": None, "task": "TSTU2000013", "Bay": "12"},
        {"Cancelled?": "no"},
        {"Cut-off": "20:30"},
        {"Time zone": "Europe/Amsterdam"},
    ],
)
def test_an_unread_column_that_changes_nothing_gets_one_warning(cells):
    reading = read_row(**cells)
    assert (len(news(reading)), [(p.level, p.row) for p in reading.problems]) == (1, [("warning", 1)])
    assert list(cells)[-1] in said(reading)


def test_a_column_that_is_known_to_be_harmless_gets_none():
    harmless = {"Remarks": "12", "Customer name": "Acme", "Seal No.": "4711", "Gewicht": "23", "Spare": ""}
    reading = read_row(boxes=None, **harmless)
    assert ([task.boxes for task in news(reading)], reading.problems) == ([1], [])


def test_a_remark_that_would_stop_the_boxes_gets_a_warning():
    reading = read_row(Remarks="customer rang: do not ship")
    assert (len(news(reading)), [(p.level, p.row) for p in reading.problems]) == (1, [("warning", 2)])


@pytest.mark.parametrize("more", [",Back at\n{},15-3-2027 9:30", ",end,Takes\n{},,90 min", ",hours\n{},3"])
def test_an_outage_does_not_last_for_ever_beside_a_cell_that_could_end_it(more):
    reading = read(EVENT + more.format("E,outage,truck-1,2027-03-15 06:30"))
    assert (news(reading), errors(reading)) == ([], [(2, "end")])


@pytest.mark.parametrize("row", ["outage,T10,,,truck-1", "assign,K,,2027-03-15,truck-1"])
def test_a_cell_that_its_kind_of_event_does_not_take_gets_a_warning(row):
    reading = read(f"{EVENT},end,vehicle\nE,{row}")
    assert (len(news(reading)), "changes nothing" in said(reading)) == (1, True)


def test_each_date_is_completed_by_the_time_beside_it():
    reading = read("task,origin,destination,size,release,Tijd,due,Tijd\nK,T1,Venlo,20,15-3-2027,6.30,15-3-2027,2030")
    assert [(t.release, t.due) for t in news(reading)] == [(epoch("2027-03-15T06:30"), epoch("2027-03-15T20:30"))]


@pytest.mark.parametrize("line", [",,,18,,,", ",Subtotal,,18,,,", "Total: 3,,,18,,,"])
def test_a_line_of_totals_is_passed_over_with_a_warning(line):
    reading = read(CLEAN + line)
    assert (news(reading), [(p.level, p.row) for p in reading.problems]) == (CLEAN_TASKS, [("warning", 5)])


def test_rows_below_another_header_are_not_read_by_the_first():
    other = HEADER.replace("origin,destination", "destination,origin")
    reading = read(f"{CLEAN}{other}\nB,T4,T1,1,20,2027-03-15,2027-03-16")
    assert (news(reading), errors(reading)) == (CLEAN_TASKS, [(5, None)])


def test_a_title_that_names_a_zone_gets_a_warning():
    assert "not heeded" in said(read(f"All times are UTC\n{CLEAN}"))


def test_a_second_list_in_a_json_object_gets_a_warning():
    assert '"cancelled"' in said(read('{"tasks": [], "cancelled": ["A-101"]}'))
