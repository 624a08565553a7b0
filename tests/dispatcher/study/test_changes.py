"""Changes to a site, and the files that record the result."""

from dataclasses import replace

import pytest

from adapters.intake import read_bytes
from adapters.site.file import parse_site, read_site
from dispatcher.study.changes import Change, changed
from dispatcher.study.input_files import demand_csv, site_toml
from models.times import EPOCH
from tests.ports import CASES, make_site, random_port, slot
from tests.working_ports import working_port


def after(site, **keys):
    return changed(site, Change(**keys))


def test_a_fleet_shrinks_to_its_first_vehicles_and_grows_by_copies_with_free_names():
    trucks = [{"id": "truck-3", "capacity_teu": 2, "start": "Q"}, {"id": "big", "capacity_teu": 4, "start": "M"}]
    site = make_site(trucks=trucks)
    assert [truck.id for truck in after(site, trucks=1).trucks] == ["truck-3"]
    assert [(truck.id, truck.capacity_teu, truck.start) for truck in after(site, trucks=5).trucks[2:]] == [
        ("truck-4", 2, "Q"),
        ("truck-5", 4, "M"),
        ("truck-6", 2, "Q"),
    ]
    assert after(site, shuttles=0).shuttles == ()


def test_cranes_change_at_every_yard_unless_one_is_named():
    site = after(make_site(), cranes=3, cranes_at={"R": 0})
    assert {terminal.id: terminal.rail_cranes for terminal in site.terminals} == {"Q": 0, "M": 3, "R": 0}


def test_access_closes_and_opens():
    closed = after(make_site(), may_use={"Q": ["R"]})
    assert closed.may_use == {"Q": ("R",), "M": ("M", "R"), "R": ("M", "R")}
    assert after(closed, access="complete").may_use["Q"] == ("M", "R")


def test_a_flexible_timetable_pools_only_the_yards_that_have_slots():
    assert after(make_site(), timetable="flexible").slot["S6"].yards == ("R",)
    pooled = after(make_site([slot("A"), slot("B", yards=["M"])]), timetable="flexible")
    assert {entry.yards for entry in pooled.slot.values()} == {("M", "R")}


def test_train_size_overrides_each_slots_own():
    site = after(make_site(), train_teu=9, loading_minutes=30, max_trains_per_day=1)
    assert (site.slot["S6"].capacity_teu, site.slot["S6"].loading_minutes) == (9, 30)
    assert site.timetable.max_trains_per_day == 1


@pytest.mark.parametrize("seed", range(10))
def test_a_runs_files_read_back_as_its_inputs(seed):
    site, tasks = random_port(seed)
    site = site.model_copy(update={"name": 'Hafen "Süd" \\ \x7f 🚆', "destinations": {"Venlo": ("a.b c",)}})
    assert parse_site(site_toml(site), "site.toml").model_dump() == site.model_dump()
    assert [task for _, task in read_bytes("demand.csv", demand_csv(tasks, site), site, EPOCH).entries] == tasks


def test_working_limits_can_be_changed_and_a_fleet_counts_each_vehicle_of_an_entry():
    whole = read_site(CASES / "sites" / "whole.toml")
    shifts, hours = {"early": ["04:00-12:00"]}, {"D1": ["00:00-24:00"]}
    site = after(whole, trucks=7, shifts=shifts, hours_at=hours, truck_lanes=3, cranes=5, rush_hours=[], send_late=True)
    assert [truck.hours for truck in site.truck.values()] == [None] * 5 + [("04:00-12:00",)] * 2
    depot = site.terminal["D1"]
    assert (depot.hours, depot.truck_lanes, depot.rail_cranes) == (("00:00-24:00",), 3, 0)
    assert (site.rush_hours, site.planning.send_late) == ((), True)
    site = after(whole, cutoff_minutes=0, train_tonnes=600, places_40ft=3, unloading_minutes=45)
    assert {(s.cutoff_minutes, s.max_tonnes, s.places_40ft) for s in site.slot.values()} == {(0, 600, 3)}
    assert {arrival.unloading_minutes for arrival in site.arrival.values()} == {45}


def test_a_port_with_no_trains_can_be_changed():
    site = after(read_site(CASES / "sites" / "road-16.toml"), trucks=3, train_teu=9, timetable="flexible")
    assert (len(site.truck), site.slot) == (3, {})


@pytest.mark.parametrize("seed", range(4))
def test_a_runs_files_keep_working_limits_weights_and_needs(seed):
    site, tasks, _ = working_port(seed)
    tasks = [replace(row, kg=row.kg or 1500) for row in tasks]
    assert parse_site(site_toml(after(site)), "site.toml").model_dump() == site.model_dump()
    read = read_bytes("demand.csv", demand_csv(tasks, site), site, EPOCH).entries
    assert [(row.kg, row.needs) for _, row in read] == [(row.kg, row.needs) for row in tasks]


def test_a_runs_site_file_holds_no_password():
    site = make_site(planning={"gurobi": {"CSPassword": "swordfish"}}, publishers=[{"kind": "x", "key": "swordfish"}])
    assert b"swordfish" not in site_toml(after(site))
