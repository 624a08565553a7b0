import csv
import json
import os

import pytest

from adapters.io.safe_csv import as_text
from adapters.publishers.outbox import Outbox
from adapters.publishers.work_list import WorkListPublisher
from tests.adapters.samples import batch


def test_the_outbox_has_one_file_a_batch_even_if_it_is_empty_or_sent_twice(tmp_path):
    outbox = Outbox(Outbox.Options(), tmp_path)
    for sent in (batch(1), batch(1), batch(2, moves=0)):
        outbox.publish(sent)
    files = {
        path.name: list(map(json.loads, path.read_text().splitlines())) for path in (tmp_path / "outbox").iterdir()
    }
    assert files == {"20270301T0100Z.jsonl": batch(1).moves, "20270301T0200Z.jsonl": []}


def test_a_file_is_not_seen_before_it_is_on_disk(tmp_path, monkeypatch):
    def full_disk(_):
        assert [path for path in tmp_path.iterdir() if path.suffix == ".jsonl"] == []
        raise OSError("No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        Outbox.at(tmp_path).publish(batch(1))
    assert list(tmp_path.iterdir()) == []


def test_a_work_list_keeps_ids_as_text(tmp_path):
    publisher = WorkListPublisher(WorkListPublisher.Options(folder="lists"), tmp_path)
    publisher.publish(batch(1, moves=1, boxes=["=1+1", "Köln"], action="revoke", revokes="0-1"))
    (row,) = csv.DictReader((tmp_path / "lists/20270301T0100Z.csv").read_text("utf-8-sig").splitlines())
    assert (row["id"], row["boxes"], row["vehicle"], row["revokes"]) == ("1-0", "'=1+1, Köln", "", "0-1")


@pytest.mark.parametrize(
    ("cell", "written"),
    {
        "+1": "'+1",
        "-1": "'-1",
        "@a": "'@a",
        " =1": "' =1",
        "\ta": "'\ta",
        "a;=1": "a;'=1",
        "A-1": "A-1",
        -1: -1,
    }.items(),
)
def test_only_what_a_spreadsheet_would_run_gets_an_apostrophe(cell, written):
    assert as_text(cell) == written
