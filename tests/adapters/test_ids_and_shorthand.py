"""Ids, trains and times as people type them, and rows that give only what changes."""

import pytest

from adapters.intake import read_bytes
from adapters.problems import Problem
from adapters.revisions import revised
from models.events import Event
from tests.adapters.samples import ARRIVAL, CLEAN_TASKS, HEADER, SITE, WHOLE_SITE, epoch, errors, news, read, said

REST = "T1,Venlo,1,20,2027-03-15,2027-03-16"


def test_a_container_number_keeps_the_spelling_that_came_first():
    reading = read(f"{HEADER},status\ntstu 500001-7,{REST},\nTSTU5000017,,,,,,,cancelled")
    assert [task.id for task in news(reading)] == ["tstu 500001-7"] * 2


@pytest.mark.parametrize("other", ["bk-0090", "BK 0090", "BK-90"])
def test_another_id_that_only_looks_alike_is_a_task_of_its_own_with_a_warning(other):
    reading = read(f"{HEADER}\nBK-0090,{REST}\n{other},{REST}")
    assert ([task.id for task in news(reading)], [p.row for p in reading.problems]) == (["BK-0090", other], [3])


@pytest.mark.parametrize(
    ("column", "first", "second", "outcome"),
    [
        ("status", "confirmed", "confirmed", "replaces"),
        ("status", "", "cancelled", "withdraws"),
        ("announced", "2027-03-01", "2027-03-01", "replaces"),
        ("announced", "2027-03-02", "2027-03-01", "overrules this one"),
    ],
)
def test_a_task_that_comes_twice_gets_a_warning_that_says_which_row_stands(column, first, second, outcome):
    reading = read(f"{HEADER},{column}\nK,{REST},{first}\nK,{REST.replace(',20,', ',40,')},{second}")
    assert [(p.row, outcome in p.message) for p in reading.problems] == [(3, True)]


def test_two_events_with_one_id_get_a_warning_and_a_plain_repeat_none():
    assert [p.row for p in read("id,event,target\n1,outage,T1\n1,outage,T1\n1,outage,T4").problems] == [4]


def event_at(now, row):
    return read_bytes("e.csv", f"id,event,target,start,end\nE,{row}".encode(), WHOLE_SITE, epoch(f"2027-03-15T{now}"))


@pytest.mark.parametrize(
    ("now", "row", "target", "end"),
    [
        ("00:00", "delay_train,s3,,20:40", "S3@2027-03-15", "2027-03-15T20:40"),
        ("20:10", "delay_train,S3,,0:40", "S3@2027-03-15", "2027-03-16T00:40"),
        ("09:00", "delay_train,S3,,2027-03-18 01:00", "S3@2027-03-17", "2027-03-18T01:00"),
        ("09:00", "delay_train,S1@17-3-2027,,1:15 pm", "S1@2027-03-17", "2027-03-17T13:15"),
        ("05:00", "delay_train,IN,,08:40", "IN@2027-03-15", "2027-03-15T08:40"),
        ("09:00", "outage,truck-1,22:00,02:00", "truck-1", "2027-03-16T02:00"),
        ("09:00", "hold,K,,17:00", "K", "2027-03-15T17:00"),
        ("00:05", "move_done,m,,23:58", "m", "2027-03-14T23:58"),
    ],
)
def test_a_train_or_time_with_no_date_is_read_where_only_one_can_be_meant(now, row, target, end):
    reading = event_at(now, row)
    assert ([(e.target, e.end) for e in news(reading)], "is read as" in said(reading)) == ([(target, epoch(end))], True)


@pytest.mark.parametrize(
    ("now", "row", "cause"),
    [
        ("23:00", "cancel_train,EARLY,,", "EARLY@2027-03-15 or EARLY@2027-03-16"),
        ("00:10", "cancel_train,LATE,,", "LATE@2027-03-15 or LATE@2027-03-14"),
        ("09:00", "delay_train,S1,,11:00", "cannot leave early"),
        ("23:00", "outage,truck-1,06:00,", "today's or tomorrow's"),
    ],
)
def test_where_two_could_be_meant_it_is_an_error(now, row, cause):
    slots = [{"id": "EARLY", "departs": "06:00"}, {"id": "LATE", "departs": "23:30"}, {"id": "S1", "departs": "12:00"}]
    timetable = {"slots": slots, "yards": ["T1"], "capacity_teu": 9, "destination": "Venlo"}
    site = SITE.model_validate(SITE.model_dump(exclude_unset=True) | {"timetable": timetable})
    reading = read_bytes("e.csv", f"id,event,target,start,end\nE,{row}".encode(), site, epoch(f"2027-03-15T{now}"))
    assert (news(reading), len(errors(reading)), cause in said(reading)) == ([], 1, True)


def test_an_arrival_with_no_date_is_that_of_the_release_and_never_one_of_1970():
    rows = f"{HEADER},weight\nA,in,T4,1,20,2027-03-22 06:30,2027-03-22,9\nB,IN,T4,1,20,,2027-03-22,9"
    reading = read_bytes("demand.csv", rows.encode(), WHOLE_SITE, 0)
    assert ([task.origin for task in news(reading)], "day is not known" in said(reading)) == (["IN@2027-03-22"], True)


def revise(known, content, **more):
    (revision,) = read(content, **more).revisions
    return revised(revision, known, "demand.csv", SITE)


def test_what_a_partial_row_leaves_out_or_empty_keeps_its_value():
    feed = 'defaults = { origin = "T4" }\ndue_hours = 2'
    task = revise(CLEAN_TASKS[0], "task,boxes,size,release\nA-101,3,,2027-03-15 08:00", feed=feed)
    assert (task.origin, task.boxes, task.size, task.due) == ("T1", 3, 20, CLEAN_TASKS[0].due)
    assert task.release == epoch("2027-03-15T08:00")


@pytest.mark.parametrize(
    ("known", "cause"), [(None, "there is no origin column"), (CLEAN_TASKS[0], "is not after the release")]
)
def test_a_partial_row_is_refused_if_it_makes_no_sound_task(known, cause):
    problem = revise(known, "task,due\nA-101,2027-03-15 05:00")
    assert (type(problem), problem.row, cause in problem.message) == (Problem, 2, True)


def test_boxes_aboard_an_arrival_need_no_release_column():
    task = revise(None, "task,origin,destination,size,due\nK,IN@2027-03-15,T4,20,2027-03-15", site=WHOLE_SITE)
    assert task.release == epoch("2027-03-15T06:00")


def test_an_outage_is_ended_by_its_id_and_an_end():
    known = Event("E", "outage", "T1", start=ARRIVAL)
    assert revise(known, "id,end\nE,2027-03-15 09:30") == Event(
        "E", "outage", "T1", ARRIVAL, epoch("2027-03-15T09:30"), ARRIVAL
    )


@pytest.mark.parametrize(
    ("known", "content", "cause"),
    [
        (Event("E", "outage", "T1"), "id,event,end\nE,hold,2027-03-15 09:30", "another event"),
        (Event("E", "outage", "T1"), "id,target\nE,T4", "another event"),
        (Event("E", "delay_train", "S1@2027-03-15"), "id,end\nE,2027-03-15 09:30", "cannot leave early"),
    ],
)
def test_a_partial_event_is_refused_if_it_makes_no_sound_event(known, content, cause):
    assert cause in revise(known, content).message
