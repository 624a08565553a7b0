import csv
import errno
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from adapters import limits
from adapters.intake import read_delivery
from adapters.problems import Problem
from adapters.sources import stillness
from adapters.sources.inbox import Inbox
from tests.adapters.samples import ARRIVAL, SITE, said

BAD = [Problem("error", "=a.csv", 2, "origin", "=1+1 is wrong")]


@pytest.fixture
def inbox(tmp_path):
    return Inbox(Inbox.Options(still_seconds=0), tmp_path)


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(stillness, "time", clock)
    return clock


def drain(inbox, problems=()):
    taken = []
    for delivery in inbox.poll():
        taken.append(delivery.data)
        inbox.settle(delivery, problems)
    return taken


def contents(folder):
    return sorted(path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_a_hundred_files_are_taken_oldest_first(inbox, tmp_path):
    for number in range(100):
        path = inbox.folder / f"{99 - number}.csv"
        path.write_bytes(b"%d\n" % number)
        os.utime(path, (number, number))
    assert drain(inbox) == [b"%d\n" % number for number in range(100)]
    assert (list(inbox.folder.iterdir()), len(contents(tmp_path / "archive"))) == ([], 100)


def test_unfinished_and_hidden_files_are_left_alone(inbox):
    for name in (".a.csv", "~$a.xlsx", "a.TMP", "a.csv.part", "a.csv.filepart"):
        (inbox.folder / name).write_bytes(b"x\n")
    (inbox.folder / "old").mkdir()
    assert (drain(inbox), inbox.is_waiting()) == ([], False)


def test_a_slow_upload_is_taken_only_once_it_is_still(tmp_path, clock):
    inbox = Inbox(Inbox.Options(), tmp_path)
    for clock.now, part in enumerate([b"a\n", b"b\n", b"c", b"", b"", b"", b"\n", b""]):
        with (inbox.folder / "a.csv").open("ab") as file:
            file.write(part)
        assert (drain(inbox), inbox.is_waiting()) == ([], True)
    clock.now += 1
    assert (drain(inbox), inbox.is_waiting()) == ([b"a\nb\nc\n"], False)


def test_a_revision_does_not_overtake_a_file_that_waits_longer(tmp_path, clock):
    inbox = Inbox(Inbox.Options(), tmp_path)
    (inbox.folder / "a.csv").write_bytes(b"no last line end")
    (inbox.folder / "b.csv").write_bytes(b"revision\n")
    assert [data for clock.now in range(8) for data in drain(inbox)] == [b"no last line end", b"revision\n"]


@pytest.mark.skipif(sys.platform != "linux", reason="leases are Linux's")
def test_a_stalled_upload_waits_until_it_is_closed(inbox):
    with (inbox.folder / "a.csv").open("wb", buffering=0) as upload:
        upload.write(b"a\n")
        assert drain(inbox) == []
    assert drain(inbox) == [b"a\n"]


def test_a_bad_file_is_rejected_with_reasons_that_stay_text(inbox, tmp_path):
    (inbox.folder / "=a.csv").write_bytes(b"x\n")
    drain(inbox, BAD)
    assert (tmp_path / "rejected/=a.csv").read_bytes() == b"x\n"
    reasons = list(csv.DictReader((tmp_path / "rejected/=a.csv.problems.csv").read_text().splitlines()))
    assert reasons == [
        {"level": "error", "file": "'=a.csv", "row": "2", "column": "origin", "message": "'=1+1 is wrong"}
    ]


@pytest.mark.parametrize(
    "name", ["a.csv", "é" * 125 + ".csv", os.fsdecode(b"K\xf6ln.csv")], ids=["plain", "long", "latin"]
)
@pytest.mark.parametrize(("problems", "shelf", "files"), [((), "archive", 2), (BAD, "rejected", 4)])
def test_a_file_of_the_same_name_overwrites_nothing(inbox, tmp_path, name, problems, shelf, files):
    for data in (b"1\n", b"2\n"):
        (inbox.folder / name).write_bytes(data)
        drain(inbox, problems)
    assert (contents(tmp_path / shelf)[:2], len(contents(tmp_path / shelf))) == ([b"1\n", b"2\n"], files)


@pytest.mark.parametrize("at_the_last_instant", [False, True])
def test_a_file_that_changes_before_it_is_settled_comes_again(inbox, tmp_path, monkeypatch, at_the_last_instant):
    path = inbox.folder / "a.csv"
    path.write_bytes(b"1\n")
    (delivery,) = inbox.poll()
    rename = Path.rename
    with monkeypatch.context() as patch:
        if at_the_last_instant:
            patch.setattr(Path, "rename", lambda old, new: (path.write_bytes(b"1\n2\n"), rename(old, new)))
        else:
            path.write_bytes(b"1\n2\n")
        inbox.settle(delivery, [])
    assert drain(inbox) == contents(tmp_path / "archive") == [b"1\n2\n"]
    assert list(inbox.folder.iterdir()) == []


def test_an_archive_on_another_disk_gets_a_copy(inbox, tmp_path, monkeypatch):
    def rename(old, new, really=Path.rename):
        if (inbox.folder in old.parents) != (inbox.folder in new.parents):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return really(old, new)

    monkeypatch.setattr(Path, "rename", rename)
    (inbox.folder / "a.csv").write_bytes(b"1\n")
    assert drain(inbox) == contents(tmp_path) == contents(tmp_path / "archive") == [b"1\n"]


def test_an_oversize_file_a_link_and_a_pipe_are_rejected_unread(inbox, tmp_path):
    with (inbox.folder / "big.bin").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    (tmp_path / "private").write_bytes(b"x\n")
    (inbox.folder / "link.csv").symlink_to(tmp_path / "private")
    os.mkfifo(inbox.folder / "pipe.csv")
    for delivery in inbox.poll():
        reading = read_delivery(delivery, SITE, ARRIVAL)
        assert (delivery.data, said(reading)) == (b"", delivery.refusal)
        inbox.settle(delivery, reading.problems)
    assert len(list((tmp_path / "rejected").glob("*.problems.csv"))) == 3


KILLED_WHILE_SETTLING = """
import itertools, os, signal, sys
from pathlib import Path
from adapters.problems import refusal
from adapters.sources.inbox import Inbox

for last in itertools.count():
    inbox = Inbox(Inbox.Options(still_seconds=0), Path(sys.argv[1], str(last)))
    (inbox.folder / "a.csv").write_bytes(b"rows\\n")
    if not os.fork():
        (delivery,) = inbox.poll()
        calls = itertools.count()
        sys.addaudithook(lambda *_: next(calls) == last and signal.raise_signal(signal.SIGKILL))
        inbox.settle(delivery, refusal("a.csv", "bad").problems)
        os._exit(0)
    if not os.wait()[1]:
        break
"""


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX")
def test_a_kill_before_any_file_operation_of_settling_loses_and_doubles_nothing(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_WHILE_SETTLING, tmp_path], check=True)
    folders = list(tmp_path.iterdir())
    assert len(folders) > 8
    for folder in folders:
        drain(Inbox(Inbox.Options(still_seconds=0), folder), BAD)
        assert (contents(folder).count(b"rows\n"), list((folder / "inbox").iterdir())) == (1, [])
        assert sorted(path.name for path in (folder / "rejected").iterdir()) == ["a.csv", "a.csv.problems.csv"]
