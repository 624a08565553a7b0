"""Ports and rows that can never work. Each case changes one thing in a port that does."""
# ruff: noqa: E501

import pytest

from adapters.intake import read_bytes
from adapters.site.file import read_site, site_warnings
from tests.adapters.samples import ARRIVAL, epoch, news

PORT = """
format = 1
name = "port"
timezone = "Europe/Amsterdam"
[planning]
[[terminals]]
id = "Q"
kind = "MTR"
[[terminals]]
id = "D"
kind = "depot"
[[terminals]]
id = "R"
kind = "RTR"
rail_cranes = 1
tracks = 2
[road_minutes]
Q = { R = 20 }
D = { R = 10 }
[[trucks]]
id = "t"
capacity_teu = 2
start = "R"
max_tonnes = 30
skills = ["adr", "reefer"]
[timetable]
slots = [{ id = "S", departs = "12:00", destination = "Linz", yards = ["R"], capacity_teu = 40, skills = ["adr"] }]
arrivals = [
  { id = "A", arrives = "06:00", yard = "R", unloading_minutes = 60 },
]
"""
ROW = {"task": "K", "origin": "Q", "destination": "Linz", "boxes": "1", "size": "40", "weight": "20", "needs": ""}
ROW |= {"release": "2027-03-15 06:00", "due": "2027-03-15 20:00", "announced": "", "train": ""}
SEND_LATE = {"[planning]": "[planning]\nsend_late = true"}


@pytest.fixture
def port(tmp_path):
    def changed(changes):
        text = PORT
        for old, new in changes.items():
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "site.toml").write_text(text)
        return read_site(tmp_path / "site.toml")

    changed.path = tmp_path / "site.toml"
    return changed


def reading_of(site, *rows, arrival=ARRIVAL):
    lines = [ROW, *((ROW | row).values() for row in rows)]
    return read_bytes("demand.csv", "\n".join(map(",".join, lines)).encode(), site, arrival)


def test_the_port_itself_works(port):
    assert site_warnings(port({}), port.path, ARRIVAL) == []


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"Q = { R = 20 }": ""}, "terminals[1].id", "it has no road"),
        ({'kind = "MTR"': 'kind = "MTR"\nhours = ["01:00-02:00"]', "30\n": '30\nhours = ["06:00-18:00"]\n'}, "terminals[1].id", "while it is open"),
        ({"Q = { R = 20 }": "Q = { D = 5 }", "D = { R = 10 }": ""}, "trucks[1].id", "can carry nothing"),
        ({"capacity_teu = 40": "capacity_teu = 140"}, "timetable.slots[1]", "105 TEU, and in its loading time the cranes can lift only 48 boxes"),
        ({"capacity_teu = 40": "capacity_teu = 80, places_40ft = 2"}, "timetable.slots[1]", "or 50 TEU"),
        ({"tracks = 2": 'hours = ["12:00-08:00"]'}, "timetable.slots[1]", "closed whenever the train loads"),
        ({"tracks = 2": 'hours = ["mon-sat 00:00-24:00"]'}, "timetable.slots[1]", "on some days, such as sun 2027-01-17"),
        ({"tracks = 2": "tracks = 1", '"06:00"': '"09:00"'}, "timetable.slots[1]", "arrivals hold all"),
        ({'id = "S",': 'id = "S", days = ["mon"], dates = [2027-03-16],'}, "timetable.slots[1]", "never runs"),
        ({'id = "S"': 'id = "q"'}, "timetable.slots[1]", "named like a terminal"),
        ({'"Linz"': '"D"'}, "timetable.slots[1]", "also names terminal D"),
        ({"rail_cranes = 1": "rail_cranes = 0"}, "timetable.arrivals[1]", "no rail_cranes"),
        ({"tracks = 2": 'hours = ["07:00-22:00"]'}, "timetable.arrivals[1]", "closed while it stands"),
        ({"tracks = 2": "tracks = 1", "60 },": '60 },\n{ id = "B", arrives = "06:30", yard = "R", unloading_minutes = 9 },'}, "timetable.arrivals[2]", "need 2 tracks"),
    ],
    ids=lambda value: value[-16:] if isinstance(value, str) else "",
)  # fmt: skip
def test_a_part_that_can_never_work_gets_a_warning_on_its_line(port, changes, key, cause):
    found = {
        (p.column, p.level) for p in site_warnings(port(changes), port.path, ARRIVAL) if cause in p.message and p.row
    }
    assert (key, "warning") in found


def test_a_minimum_load_is_judged_by_the_sizes_in_the_demand(port):
    site = port({"capacity_teu = 40": "capacity_teu = 80"})
    short, long = (news(reading_of(site, {"size": size})) for size in ("20", "40"))
    assert ["20 ft boxes" in p.message for p in site_warnings(site, port.path, ARRIVAL, short)] == [True]
    assert site_warnings(site, port.path, ARRIVAL, short + long) == []


@pytest.mark.parametrize(
    ("changes", "row", "column", "cause"),
    [
        ({"Q = { R = 20 }": ""}, {}, "origin", "no road"),
        ({'kind = "MTR"': 'kind = "MTR"\nmay_use = []'}, {}, "destination", "may_use"),
        ({"capacity_teu = 2": "capacity_teu = 1"}, {}, "size", "40 ft box"),
        ({}, {"weight": "30.001"}, "weight", "too heavy"),
        ({}, {"needs": "oog", "destination": "D"}, "needs", "needs oog"),
        ({}, {"needs": "reefer"}, "needs", "needs reefer"),
        ({}, {"due": "2027-03-15 11:59"}, "due", "S@2027-03-15, at 2027-03-15T12:00:00+01:00, so they cannot go"),
        (SEND_LATE, {"due": "2027-03-15 11:59"}, "due", "they will go late"),
        ({}, {"release": "2027-03-15 11:26"}, "due", "the first that they can catch is S@2027-03-16"),
        ({}, {"train": "S@2027-03-14"}, "train", "no S@2027-03-14"),
        ({'id = "S",': 'id = "S", dates = [2029-03-16],'}, {}, "due", "S@2029-03-16"),
        ({}, {"destination": "D", "due": "2027-03-15 06:39"}, "due", "before 2027-03-15T06:40"),
        ({}, {"announced": "2027-03-15 20:00"}, "due", "overdue when the row is announced"),
        ({}, {"release": "2026-03-15", "due": "2026-03-16"}, "due", "overdue when the row arrives"),
        (SEND_LATE, {"release": "2026-03-15", "due": "2026-03-16"}, "due", "they will go late"),
        ({}, {"origin": "A@2027-03-15", "release": "2027-03-15 06:56"}, "release", "too late to be lifted off"),
        ({"tracks = 2": 'hours = ["07:00-22:00"]'}, {"origin": "A@2027-03-15"}, "origin", "no crane of R works"),
        ({'"Linz"': '"D"'}, {"destination": "D"}, "destination", "the slot's destination"),
    ],
    ids=lambda value: value[-16:] if isinstance(value, str) else "",
)
def test_a_row_that_no_plan_can_serve_is_taken_with_a_warning(port, changes, row, column, cause):
    reading = reading_of(port(changes), row)
    assert [(p.level, p.row, p.column) for p in reading.problems] == [("warning", 2, column)]
    assert (len(reading.entries), cause in reading.problems[0].message) == (1, True)


@pytest.mark.parametrize(
    "row",
    [
        {"weight": "30", "needs": "adr"},
        {"release": "2027-03-15 11:25", "due": "2027-03-15 12:00"},
        {"destination": "D", "due": "2027-03-15 06:40", "needs": "reefer"},
        {"origin": "A@2027-03-15", "release": "2027-03-15 06:55", "destination": "R", "due": "2027-03-15 07:00"},
        {"origin": "R", "weight": "99"},
    ],
)
def test_a_row_that_can_just_be_served_gets_none(port, row):
    assert reading_of(port({}), row).problems == []


def test_a_shuttle_takes_what_no_truck_can(port):
    yard = (
        '[[terminals]]\nid = "Y"\nkind = "MTRR"\nrail_cranes = 1\ntransfer_minutes = 5\n[rail_minutes]\nY = { R = 9 }'
    )
    site = port({"[road_minutes]": f'{yard}\n[[shuttles]]\nid = "s"\ncapacity_teu = 9\nstart = "R"\n[road_minutes]'})
    assert (reading_of(site, {"origin": "Y", "weight": "35"}).problems, site_warnings(site, port.path, ARRIVAL)) == (
        [],
        [],
    )


def test_a_row_that_comes_too_late_for_the_last_train_gets_a_warning(port):
    reading = reading_of(port({}), {}, arrival=epoch("2027-03-15T11:26"))
    assert ["due before any train" in problem.message for problem in reading.problems] == [True]


def test_more_boxes_than_the_cranes_can_take_off_an_arrival_get_a_warning(port):
    rows = [{"task": f"K{n}", "origin": "A@2027-03-15", "boxes": boxes} for n, boxes in enumerate(("8", "4", "1"))]
    reading = reading_of(port({}), *rows)
    assert [(p.row, "13 boxes" in p.message, "take off 12" in p.message) for p in reading.problems] == [(4, True, True)]
