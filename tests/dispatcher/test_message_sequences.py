"""Messages that refer to earlier ones, from their bytes to what stands."""
# ruff: noqa: E501

import json

import pytest

from adapters.intake import read_bytes
from adapters.revisions import standing_events, standing_tasks
from dispatcher.engine.admission.rows import Admission
from models.times import NEVER
from tests.adapters.samples import BOX, HEADER, WHOLE_SITE, codeco, dcsa, epoch, interchange, zipped

NOW = epoch("2027-03-15T05:00")
OTHER = "TSTU2000029"
DEMAND = f"{HEADER},weight\ntstu 200001-3,T4,Venlo,1,20,2027-03-15,2027-03-16,9"


def admitted(*files, knows_all=False, name="file.edi"):
    admission = Admission(WHOLE_SITE, knows_all=knows_all)
    contents = (json.dumps({"events": file}) if isinstance(file, list) else file for file in files)
    data = (content.encode() if isinstance(content, str) else content for content in contents)
    return [admission.admit(read_bytes(name, one, WHOLE_SITE, NOW), NOW) for one in data]


def at(clock):
    return epoch(f"2027-03-15T{clock}")


def copino(function, *boxes, document="N1", mode=2, more=()):
    head = (f"BGM+661+{document}+{function}", *more, f"TDT+1++{mode}", "LOC+88+T1", "LOC+7+NLVEN")
    return interchange(*head, "DTM+132:202703150600:203", *(f"EQD+CN+{box}+22G1" for box in boxes))


@pytest.mark.parametrize(
    ("later", "left"),
    [
        ([copino(5, OTHER)], [OTHER]),
        ([copino(5, OTHER, document="N2", more=["RFF+ACW:N1"])], [OTHER]),
        ([copino(5, OTHER, document="N2")], [BOX, OTHER]),
        ([copino(5, BOX, document="N2", mode=3)], [OTHER]),
        ([copino(5, BOX, OTHER).replace("22G1", "99G1", 1)], [BOX, OTHER]),
        ([copino(9, BOX, document="N2", mode=3)], [BOX, OTHER]),
        ([copino(3, BOX)], [OTHER]),
        ([copino(1)], []),
        ([copino(1, BOX, mode=3, document="N2")], [BOX, OTHER]),
        ([copino(2, "TSTU2000034"), copino(5, BOX)], [BOX]),
        ([copino(3, BOX), copino(9, BOX, OTHER)], [OTHER]),
    ],
    ids=str.split("replace by-reference other-document other-mode bad-row new-by-road delete cancel-all cancel-by-road add resend"),
)  # fmt: skip
def test_a_later_copino_withdraws_just_what_it_takes_back(later, left):
    assert [task.id for *_, task in standing_tasks(admitted(copino(9, BOX, OTHER), *later))] == left


def test_a_copino_change_keeps_what_it_does_not_name():
    change = interchange("BGM+661+N1+4", f"EQD+CN+{BOX}", "LOC+7+DEDUI")
    ((*_, task),) = standing_tasks(admitted(copino(9, BOX), change))
    assert (task.destination, task.release, task.size) == ("Duisburg", at("06:00"), 20)


@pytest.mark.parametrize(
    ("later", "ends"),
    [
        ([codeco(reference=78)], ["06:00"]),
        ([codeco(5, "G2", "0610")], ["06:10"]),
        ([codeco(5, "G2", "0610"), codeco()], ["06:10"]),
        ([codeco(5, "G2", "0610", terminal="NORTH", more=["RFF+ACW:G1"])], ["06:10"]),
        ([codeco(5, at="06")], ["06:00"]),
        ([codeco(1, "G2")], []),
        ([interchange("BGM+34+G1+1", f"EQD+CN+{BOX}", kind="CODECO")], []),
        ([interchange("BGM+34+G1+1", f"EQD+CN+{OTHER}", kind="CODECO")], ["06:00"]),
        ([codeco(9, "G2", "0700", kind=36)], ["06:00", "07:00"]),
    ],
    ids=str.split("again replace resend other-terminal bad-row cancel bare-cancel other-box gate-out"),
)
def test_a_later_codeco_revises_or_withdraws_its_report(later, ends):
    assert [event.end for event in standing_events(admitted(codeco(), *later))] == list(map(at, ends))


def retraction(name):
    return {"eventID": name, "isRetracted": True, "eventUpdatedDateTime": "2027-03-15T23:00:00+01:00"}


BLOCK, RELEASE = dcsa("CUSS", "block"), dcsa("CUSR", "release", "09:00")
HELD, ENDED = ("hold", at("06:00"), NEVER), ("hold", at("06:00"), at("09:00"))


@pytest.mark.parametrize(
    ("events", "standing"),
    [
        ([dcsa(), dcsa(at="06:10", updated="07:00")], [("box_unloaded", 0, at("06:10"))]),
        ([dcsa(at="06:10", updated="07:00"), dcsa()], [("box_unloaded", 0, at("06:10"))]),
        ([dcsa(), retraction("e1")], []),
        ([BLOCK], [HELD]),
        ([BLOCK, RELEASE], [ENDED]),
        ([BLOCK, RELEASE, BLOCK], [ENDED]),
        ([BLOCK, RELEASE, dcsa("CUSI", "again", "11:00")], [("hold", at("11:00"), NEVER)]),
        ([BLOCK, retraction("block")], []),
        ([BLOCK, BLOCK | retraction("block")], []),
    ],
    ids=str.split("revise stale retract block release resend block-again bare-retraction retraction"),
)
@pytest.mark.parametrize("is_one_file", [True, False])
def test_later_dcsa_events_revise_end_or_withdraw_earlier_ones(events, standing, is_one_file):
    readings = admitted(events) if is_one_file else admitted(*([event] for event in events))
    assert [(event.kind, event.start, event.end) for event in standing_events(readings)] == standing


def test_a_release_that_is_retracted_holds_the_box_again():
    readings = admitted([BLOCK], [RELEASE], [RELEASE | retraction("release")])
    assert [(event.kind, event.end) for event in standing_events(readings)] == [("hold", NEVER)]


def test_a_release_with_no_block_holds_nothing():
    assert [event.end - event.start for event in standing_events(admitted([RELEASE]))] == [0]


def test_where_all_tasks_are_known_other_peoples_boxes_get_one_warning():
    theirs = [event | {"equipmentDetails": {"equipmentReference": OTHER}} for event in (dcsa(name="e2"), BLOCK)]
    _, reports = admitted(DEMAND, [dcsa(), BLOCK, *theirs], knows_all=True)
    assert sorted(event.kind for _, event in reports.entries) == ["box_unloaded", "hold"]
    assert [(problem.level, "2 rows" in problem.message) for problem in reports.problems] == [("warning", True)]


def test_a_row_that_can_never_go_is_told_so_once():
    overdue = DEMAND.replace("2027-03-1", "2027-02-1")
    assert [len(reading.problems) for reading in admitted(overdue, overdue)] == [1, 0]


def test_boxes_from_several_files_overfill_an_arrival_together():
    files = [f"{HEADER},weight\n{task},IN@2027-03-15,T10,40,20,,2027-03-16,9" for task in "AAB"]
    assert [["80 boxes" in p.message for p in reading.problems] for reading in admitted(*files)] == [[], [], [True]]


def test_a_problem_that_needs_earlier_files_names_the_file_inside_an_archive():
    (reading,) = admitted(zipped({"a.csv": DEMAND, "b.csv": "task,status\nK,cancelled"}), name="week.zip")
    assert [(problem.file, problem.row) for problem in reading.problems] == [("week.zip/b.csv", 2)]
