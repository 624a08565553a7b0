"""Uploads that stall, overtake each other, or go on after they were taken."""

import errno
import os
import random
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from adapters.intake import read_delivery
from adapters.sources import linux, stillness, taken
from adapters.sources.inbox import Inbox
from tests.adapters.samples import ARRIVAL, SITE, said
from tests.adapters.servers import program
from tests.adapters.test_inbox import contents

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="leases, inotify and birth times are Linux's")


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now, time=lambda: time.time() + clock.now)
    monkeypatch.setattr(stillness, "time", clock)
    monkeypatch.setattr(taken, "time", clock)
    return clock


@pytest.fixture
def no_lease(monkeypatch):
    monkeypatch.setattr(linux, "has_a_writer", lambda path: None)


@pytest.fixture
def inbox(tmp_path):
    return Inbox(Inbox.Options(), tmp_path)


def taken_within(seconds, inbox, clock):
    deliveries = []
    for _ in range(seconds):
        clock.now += 1
        for delivery in inbox.poll():
            deliveries.append(delivery)
            inbox.settle(delivery, [])
    return deliveries


def names(deliveries):
    return [delivery.name for delivery in deliveries]


@pytest.mark.parametrize("first_name", ["bookings.csv", "bookings.csv.filepart", ".bookings.csv.Xy12"])
def test_a_cancellation_waits_for_the_upload_that_began_before_it(inbox, clock, first_name):
    with (inbox.folder / first_name).open("wb", buffering=0) as upload:
        assert taken_within(1, inbox, clock) == []
        (inbox.folder / "a-cancel.csv").write_bytes(b"cancel\n")
        for _ in range(10):
            upload.write(b"booking\n")
            assert taken_within(1, inbox, clock) == []
    (inbox.folder / first_name).rename(inbox.folder / "bookings.csv")
    deliveries = taken_within(3, inbox, clock)
    assert [(file.name, file.warning) for file in deliveries] == [("bookings.csv", None), ("a-cancel.csv", None)]


@pytest.mark.parametrize("seed", range(20))
def test_uploads_that_go_on_side_by_side_are_taken_whole_in_the_order_in_which_they_began(inbox, clock, seed, request):
    rng, uploads, began, deliveries = random.Random(seed), {}, {}, []
    if seed % 2:
        request.getfixturevalue("no_lease")
    for second in range(40):
        if second < 20 and rng.random() < 0.4:
            name = f"{rng.random()}.csv"
            uploads[name], began[name] = (inbox.folder / name).open("wb", buffering=0), b""
        for name, upload in list(uploads.items()):
            if rng.random() < 0.3:
                began[name] += (part := rng.choice([b"1", b"2\n"]))
                upload.write(part)
            if second > 25 or rng.random() < 0.1:
                uploads.pop(name).close()
                os.utime(inbox.folder / name, (0, rng.randrange(10**9)))
        deliveries += taken_within(1, inbox, clock)
    assert [(file.name, file.data) for file in deliveries] == list(began.items())


def test_the_order_holds_for_files_that_came_while_the_service_was_down(inbox, clock):
    with (inbox.folder / "b.csv").open("wb") as upload:
        if linux.birth_time(inbox.folder / "b.csv") is None:
            pytest.skip("this file system keeps no birth times")
        time.sleep(0.02)  # The kernel's clock for files moves in ticks.
        (inbox.folder / "a.csv").write_bytes(b"cancel\n")
        time.sleep(0.02)
        upload.write(b"booking\n")
    assert names(taken_within(3, inbox, clock)) == ["b.csv", "a.csv"]


def test_a_dead_upload_holds_others_up_for_a_minute_and_is_then_reported_as_overtaken(inbox, clock):
    with (inbox.folder / "a.csv").open("wb", buffering=0) as upload:
        upload.write(b"task,origin,destination,boxes,size,release,due\n")
        (inbox.folder / "b.csv").write_bytes(b"b\n")
        assert taken_within(60, inbox, clock) == []
        assert names(taken_within(1, inbox, clock)) == ["b.csv"]
    (late,) = taken_within(1, inbox, clock)
    assert '"b.csv" and any later files were taken first' in said(read_delivery(late, SITE, ARRIVAL))


def test_a_forgotten_temporary_file_holds_nothing_up(inbox, clock):
    (inbox.folder / "a.csv.tmp").write_bytes(b"a\n")
    taken_within(3, inbox, clock)
    (inbox.folder / "b.csv").write_bytes(b"b\n")
    assert names(taken_within(3, inbox, clock)) == ["b.csv"]


WITHOUT_THE_RIGHT_TO_A_LEASE = """
import os, sys
from pathlib import Path
from adapters.sources import linux
from adapters.sources.inbox import Inbox

inbox = Inbox(Inbox.Options(still_seconds=0), Path(sys.argv[1]))
with (inbox.folder / "a.csv").open("wb", buffering=0) as upload:
    os.fchown(upload.fileno(), 12345, -1)
    assert linux.has_a_writer(inbox.folder / "a.csv") is None
    upload.write(b"K,1")
    assert list(inbox.poll()) == []
    upload.write(b"2\\n")
assert [delivery.data for delivery in inbox.poll()] == [b"K,12\\n"]
"""


def test_a_stalled_upload_of_another_user_is_not_taken_cut_short(tmp_path):
    """Only root can make another user's file. Anyone else has the lease refused in the kernel's place."""
    script, drop_the_right = WITHOUT_THE_RIGHT_TO_A_LEASE, [program("setpriv"), "--bounding-set=-lease"]
    if os.geteuid():
        script = script.replace("os.fchown(upload.fileno(), 12345, -1)", "linux.has_a_writer = lambda path: None")
        drop_the_right = []
    subprocess.run([*drop_the_right, sys.executable, "-c", script, tmp_path], check=True)


@pytest.mark.parametrize("on_another_disk", [False, True])
def test_the_rest_of_a_file_that_grows_after_it_was_taken_is_not_lost(
    tmp_path, clock, no_lease, monkeypatch, on_another_disk
):
    def rename(old, new, really=Path.rename):
        if on_another_disk and (folder in old.parents) != (folder in new.parents):
            raise OSError(errno.EXDEV, "Invalid cross-device link")
        return really(old, new)

    monkeypatch.setattr(Path, "rename", rename)
    (folder := tmp_path / "inbox").mkdir()
    with (folder / "a.csv").open("wb", buffering=0) as upload:
        upload.write(b"K,1")
        (first,) = taken_within(7, Inbox(Inbox.Options(), tmp_path), clock)
        upload.write(b"2\n")
    restarted = Inbox(Inbox.Options(), tmp_path)
    (second,) = taken_within(20, restarted, clock)
    assert (first.data, second.name, second.data) == (b"K,1", "a.csv", b"K,12\n")
    assert "grew after it was taken" in second.warning
    clock.now += 25 * 3600
    assert taken_within(5, restarted, clock) == []
    assert contents(tmp_path) == contents(tmp_path / "archive") == [b"K,1", b"K,12\n"]


def test_a_file_that_is_held_open_is_taken_after_ten_minutes_and_again_when_it_grows(inbox, clock):
    with (inbox.folder / "a.csv").open("wb", buffering=0) as upload:
        upload.write(b"1\n")
        assert taken_within(600, inbox, clock) == []
        assert len(taken_within(1, inbox, clock)) == 1
        upload.write(b"2\n")
    assert [file.data for file in taken_within(10, inbox, clock)] == [b"1\n2\n"]


def test_a_link_in_the_inbox_cannot_make_it_take_or_remove_files_elsewhere(inbox, clock, tmp_path):
    (tmp_path / "private" / "folder").mkdir(parents=True)
    (tmp_path / "private" / "folder" / "a.csv").write_bytes(b"x\n")
    (inbox.folder / ".taken").symlink_to(tmp_path / "private")
    clock.now += 25 * 3600
    assert (taken_within(10, inbox, clock), contents(tmp_path / "private")) == ([], [b"x\n"])
