"""CODECO and DCSA Track & Trace, one file at a time."""

import json

import pytest

from tests.adapters.samples import BOX, SITE, WHOLE_SITE, codeco, dcsa, epoch, errors, interchange, news, read, said

SIX = epoch("2027-03-15T06:00")


def read_reports(content, feed=None, site=WHOLE_SITE):
    return read(content if isinstance(content, str) else json.dumps(content), "reports", feed, site, expect="events")


def facts(reading):
    return [(event.kind, event.target, event.terminal, event.end, event.at_gate) for event in news(reading)]


@pytest.mark.parametrize(
    ("code", "kind"), {34: "box_unloaded", 36: "box_loaded", 109: "box_unloaded", 111: "box_loaded"}.items()
)
def test_a_gate_in_sets_a_box_down_and_a_gate_out_takes_it_on(code, kind):
    reading = read_reports(codeco(kind=code))
    assert (facts(reading), reading.problems, reading.is_broadcast) == ([(kind, BOX, "T4", SIX, True)], [], True)


def test_the_header_gives_the_terminal_and_never_the_time():
    header = ("BGM+109+G1+9", "DTM+137:202703151200:203", "TDT+20++1", "LOC+9+NORTH", "LOC+175+SOUTH")
    own = (f"EQD+CN+{BOX}", "DTM+7:20270315060000:204", "TDT+10++3+++++TRUCK1")
    reading = read_reports(interchange(*header, *own, "EQD+CN+TSTU2000029", kind="CODECO"))
    assert (facts(reading), news(reading)[0].vehicle) == ([("box_unloaded", BOX, "T4", SIX, True)], "truck-1")
    assert (errors(reading), "no DTM+7" in said(reading)) == ([(11, None)], True)


def test_a_feed_may_change_the_qualifiers_and_give_the_terminal():
    text = interchange("BGM+34+G1+9", f"EQD+CN+{BOX}", "DTM+178:202703150600:203", kind="CODECO")
    reading = read_reports(text, 'columns = { end = "DTM+178" }\ndefaults = { terminal = "north" }')
    assert facts(reading) == [("box_unloaded", BOX, "T1", SIX, True)]


@pytest.mark.parametrize("content", [codeco(terminal="ELSEWHERE"), [dcsa(facility="ELSEWHERE")] * 3])
def test_reports_from_other_places_get_one_warning(content):
    reading = read_reports(content)
    assert (news(reading), [(p.level, "ELSEWHERE" in p.message) for p in reading.problems]) == ([], [("warning", True)])


@pytest.mark.parametrize("content", [codeco(), [dcsa()]])
def test_a_site_without_tracking_refuses_them(content):
    reading = read_reports(content, site=SITE)
    assert (news(reading), "tracking = true" in said(reading)) == ([], True)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("code", "kind"),
    {"GTIN": "un", "DISC": "un", "DROP": "un", "GTOT": "", "LOAD": "", "PICK": ""}.items(),
)
def test_an_actual_equipment_event_is_a_report(version, code, kind):
    events = [dcsa(code, version=version)]
    reading = read_reports(events if version == 2 else {"events": events})
    assert (facts(reading), reading.problems) == ([(f"box_{kind}loaded", BOX, "T4", SIX, code[0] == "G")], [])


def test_estimates_other_events_and_lifts_of_a_ship_are_no_reports():
    ship = dcsa("LOAD", version=2) | {"transportCall": {"modeOfTransport": "VESSEL"}}
    others = [dcsa(version=2) | change for change in ({"eventClassifierCode": "EST"}, {"eventType": "TRANSPORT"})]
    reading = read_reports([*others, ship, dcsa("STUF")])
    assert (news(reading), errors(reading), len(reading.problems)) == ([], [], 1)


@pytest.mark.parametrize("spoilt", [{"eventDateTime": "soon"}, {"eventDateTime": None}, {"equipmentDetails": 7}])
def test_a_bad_event_spoils_only_itself(spoilt):
    reading = read_reports([dcsa(name="a") | spoilt, dcsa(name="b"), "text"])
    assert ([event.id for event in news(reading)], [row for row, _ in errors(reading)]) == (["b"], [1, 3])
