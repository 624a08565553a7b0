import pytest

from models.events import Event
from models.times import EPOCH, NEVER
from tests.adapters.samples import ARRIVAL, CLEAN, epoch, errors, news, read, said

HEADER = "id,event,target,start,end,announced\n"
SIX, ONE = epoch("2027-03-15T06:00"), epoch("2027-03-15T13:00")


@pytest.mark.parametrize(
    ("row", "event"),
    [
        ("outage,truck-1,2027-03-15 06:00,,", ("outage", "truck-1", SIX, NEVER, ARRIVAL)),
        ("Outage,south,,2027-03-14,2027-03-15 06:00", ("outage", "T4", EPOCH, SIX - 6 * 3600, SIX)),
        ("outage,t10/Crane-2,,,", ("outage", "T10/crane-2", EPOCH, NEVER, ARRIVAL)),
        ("hold,00731,2027-03-15 06:00,2027-03-15 13:00,", ("hold", "00731", SIX, ONE, ARRIVAL)),
        ("Cancel train,S1@2027-03-15,,,", ("cancel_train", "S1@2027-03-15", EPOCH, NEVER, ARRIVAL)),
        ("delay_train,S1@2027-03-15,,2027-03-15 13:00,", ("delay_train", "S1@2027-03-15", EPOCH, ONE, ARRIVAL)),
        ("move_late,m-1,,2027-03-15 13:00,", ("move_late", "m-1", EPOCH, ONE, ARRIVAL)),
    ],
)
def test_an_event_is_read_with_the_sites_own_names(row, event):
    reading = read(f"{HEADER}E1,{row}")
    assert (news(reading), reading.problems) == ([Event("E1", *event)], [])


@pytest.mark.parametrize(
    ("row", "column", "cause"),
    [
        ("outtage,truck-1,,", "event", "nearest: outage"),
        ("outage,T10/crane-3,,", "target", "T10/crane-2"),
        ("outage,truck-1,2027-03-15 06:00,2027-03-15 05:00", "end", "before the start"),
        ("cancel_train,S1@soon,,", "target", "write its date"),
        ("cancel_train,S7@2027-03-15,,", "target", "not a slot"),
        ("delay_train,S1@2027-03-15,,", "end", "needs an end"),
        ("delay_train,S1@2027-03-15,,2027-03-15 11:59", "end", "early"),
        ("move_late,m-1,,2027-03-15", "end", "time of day"),
        ("move_failed,,,", "target", "missing"),
    ],
)
def test_an_event_that_the_site_rules_out_is_a_problem_on_its_row(row, column, cause):
    reading = read(f"{HEADER}E1,{row}")
    assert (news(reading), errors(reading)) == ([], [(2, column)])
    assert cause in said(reading)


def test_events_may_be_json():
    reading = read('{"events": [{"id": 7, "event": "move_failed", "target": "m-1", "end": null}]}')
    assert news(reading) == [Event("7", "move_failed", "m-1", announced=ARRIVAL)]


@pytest.mark.parametrize(
    ("content", "expect"), [(CLEAN, "events"), (f"{HEADER}E1,hold,A", "demand")], ids=["demand", "events"]
)
def test_the_other_kind_of_file_is_refused_where_one_is_expected(content, expect):
    reading = read(content, expect=expect)
    assert (news(reading), f"{expect} is expected" in said(reading)) == ([], True)
