from datetime import date, timedelta
from itertools import product
from zoneinfo import ZoneInfo

import pytest

from adapters.rows.clock import DEADLINE, Clock
from tests.adapters.samples import HEADER, epoch, errors, news, read, read_row, said

SIX = epoch("2027-03-15T06:00")


@pytest.mark.parametrize(
    "text",
    [
        *("2027/3/15 6:00", "2027.03.15 06.00", "20270315T0600", "202703150600", "2027-03-15 06:00:00.000"),
        *("15.3.2027, 06:00 Uhr", "15/03/2027 6h00", "3/15/2027 6 am", "03/15/2027 6:00:00\u202fAM"),
        *("15-Mar-27 06:00", "15 maart 2027 06:00", "15. März 2027 06:00", "Monday, March 15th, 2027 at 6:00 a.m."),
        *("Mon, 15 Mar 2027 05:00:00 GMT", "2027-03-15 05:00 UTC", "2027-03-15T00:00-0500", "2027-03-15 06:00:00+01"),
        *("2027-03-15 06:00 CET", "2027-03-15T06:00+01:00[Europe/Amsterdam]", "2027-03-15 05:00 Europe/London"),
        *("lundi 15 mars 2027 à 06:00", "ma 15-3-2027 6:00", "Mo., 15.03.2027 06:00 MEZ", "2027-03-15 06:00 (LT)"),
    ],
)
def test_a_time_in_any_usual_spelling_reads_the_same(text):
    reading = read_row(release=text)
    assert ([task.release for task in news(reading)], reading.problems) == ([SIX], [])


@pytest.mark.parametrize("text", ["46461.25", str(SIX), f"{SIX}000", "15-03-27 06:00", "2027-03-15T00:00-05:00"])
def test_a_spelling_that_needs_an_assumption_is_read_with_a_warning(text):
    reading = read_row(release=text)
    assert (news(reading)[0].release, [problem.level for problem in reading.problems]) == (SIX, ["warning"])


@pytest.mark.parametrize(
    "text",
    [
        *("06:00", "15-3", "2027-03-15T06", "2027-02-30", "2027-03-15 25:00", "2027-03-15 13:00 PM", "31/31/2027"),
        *("0001-01-01T00:00", "9999-12-31", "1900-01-01", "2027-03-15 06:00 IST", "15 jui 2027", "2027031506", "12"),
        *("Tue 15 March 2027", "2027-03-15 06:00-12:00", "15-3-2027 22:00-06:00", "2027-03-15 0600-1200"),
    ],
)
def test_what_is_not_surely_a_time_is_refused(text):
    assert errors(read_row(release=text)) == [(2, "release")]


def test_parts_of_a_second_never_widen_the_span():
    (task,) = news(read_row(release="2027-03-15T06:00:00.2", due="2027-03-15T06:00:09.9"))
    assert (task.release, task.due) == (SIX + 1, SIX + 9)


@pytest.mark.parametrize("due", ["2027-03-28", "2027-03-28T24:00"])
def test_a_day_ends_at_its_next_midnight_however_long_it_is(due):
    assert news(read_row(due=due))[0].due == epoch("2027-03-29T00:00+02:00")


def test_a_doubled_time_is_the_later_release_and_the_earlier_due():
    reading = read(
        f"{HEADER}\nA,T1,Venlo,1,20,2027-10-31 02:30,2027-11-01\nB,T1,Venlo,1,20,2027-10-30,2027-10-31 02:30"
    )
    first, second = news(reading)
    assert (first.release, second.due) == (epoch("2027-10-31T02:30+01:00"), epoch("2027-10-31T02:30+02:00"))
    assert [(p.level, p.row, p.column) for p in reading.problems] == [("warning", 2, "release"), ("warning", 3, "due")]


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/Santiago", "Australia/Lord_Howe"])
def test_the_quick_reading_agrees_with_the_full_one_all_year(zone):
    clock, quick = Clock("dmy", (), ZoneInfo(zone)), 0
    for day, time in product(range(365), ["0:00", "02:15", "11:59:59 PM"]):
        text = f"{date(2027, 1, 1) + timedelta(day):%d/%m/%Y} {time}"
        if at := clock.read_plain(text, ZoneInfo(zone)):
            assert clock.read(text, DEADLINE, ZoneInfo(zone)) == (at, None, None)
            quick += 1
    assert quick == 363 * 3


def test_dates_that_prove_both_orders_are_refused():
    reading = read_row(release="15/03/2027", due="03/16/2027")
    assert (news(reading), "date_order" in said(reading), "15/03/2027" in said(reading)) == ([], True, True)


def test_a_date_against_the_stated_order_is_refused():
    assert errors(read_row('date_order = "dmy"', release="03/15/2027")) == [(2, "release")]


def test_a_date_that_reads_the_same_both_ways_needs_no_order():
    assert news(read_row(release="3/3/2027"))[0].release == epoch("2027-03-03T00:00")


@pytest.mark.parametrize(
    ("heading", "clock"),
    {"Release (UTC)": "05:00", "releaseUtc": "05:00", "release [UTC+2]": "07:00", "Release CET": "06:00"}.items(),
)
def test_a_heading_may_name_the_zone(heading, clock):
    reading = read_row(release=None, **{heading: f"2027-03-15 {clock}"})
    assert ([task.release for task in news(reading)], reading.problems) == ([SIX], [])


def test_winter_time_in_summer_is_taken_at_its_word_with_a_warning():
    reading = read_row(due="2027-07-01 12:00 CET")
    assert (news(reading)[0].due, "an hour off" in said(reading)) == (epoch("2027-07-01T12:00+01:00"), True)


def test_a_date_and_its_time_may_stand_in_two_columns():
    (task,) = news(read_row(due=None, **{"Due date": "15-3-2027", "Due time": "21:30"}))
    assert task.due == epoch("2027-03-15T21:30")
