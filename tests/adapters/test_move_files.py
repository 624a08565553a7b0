import json

import pytest

from adapters.move_files import json_lines, move_record, read_moves
from adapters.problems import InputRefused
from models.moves import Move
from tests.adapters.samples import SITE, epoch

START = epoch("2027-03-01T07:25")
LIFT = Move(
    "crane", "load", "T10/crane-2", "S1@2027-03-01", "T10", "T10", START, START + 300, ("K#3",), "m-1", START - 1500
)
RECORD = {
    "id": "m-1",
    "step": "2027-03-01T07:00:00+01:00",
    "kind": "crane",
    "action": "load",
    "resource": "T10/crane-2",
    "vehicle": "S1@2027-03-01",
    "from": "T10",
    "to": "T10",
    "start": "2027-03-01T07:25:00+01:00",
    "end": "2027-03-01T07:30:00+01:00",
    "boxes": ["K#3"],
}


def test_only_a_revocation_has_the_key_revokes():
    assert move_record(LIFT, SITE.zone) == RECORD
    assert move_record(LIFT.revocation(), SITE.zone)["revokes"] == "m-1"


def test_a_folder_is_read_by_name_and_gives_back_what_was_written(tmp_path):
    revocation = LIFT.revocation()._replace(id="m-2", step=START)
    (tmp_path / "b.jsonl").write_bytes(json_lines([move_record(revocation, SITE.zone)]))
    (tmp_path / "a.jsonl").write_bytes(json_lines([RECORD]))
    (tmp_path / "._a.jsonl").write_bytes(b"\0")
    assert read_moves([tmp_path], SITE) == [LIFT, revocation]


def test_another_programs_moves_may_have_more_keys_and_local_times(tmp_path):
    record = RECORD | {"start": "2027-03-01T07:25", "end": "2027-03-01T06:30:00Z", "driver": 7}
    (tmp_path / "moves.txt").write_text(f"{json.dumps(record)}\r\n\r\n", "utf-8-sig")
    assert read_moves([tmp_path / "moves.txt"], SITE) == [LIFT]


def test_every_bad_line_is_named(tmp_path):
    bad = [RECORD | {"kind": "ship"}, RECORD, RECORD | {"action": "revoke"}, RECORD | {"end": "9999-12-31T23:00"}]
    (tmp_path / "a.jsonl").write_bytes(json_lines(bad) + b"{")
    with pytest.raises(InputRefused) as refused:
        read_moves([tmp_path, tmp_path / "none.jsonl"], SITE)
    places = [(problem.row, problem.column) for problem in refused.value.problems]
    assert places == [(1, "kind"), (3, None), (4, "end"), (5, None), (None, None)]
