"""`state.db` beside other programs that have it open."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from dispatcher.store import Store, database
from dispatcher.store.backup import back_up
from tests.ports import make_site


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(database, "_BUSY_SECONDS", 0.05)


@pytest.fixture
def store(tmp_path):
    (tmp_path / "port").mkdir()
    with Store(tmp_path / "port", write=True) as store:
        store.begin(make_site())
        yield store


def another_program(store, *statements):
    connection = sqlite3.connect(store.database.path, isolation_level=None)
    for statement in statements:
        connection.execute(statement).fetchall()
    return closing(connection)


def cursor_in(folder):
    with Store(folder) as reader:
        return reader.batches.cursor("outbox")


def test_an_open_reader_holds_up_no_commit_and_keeps_its_view(store):
    with another_program(store, "BEGIN", "SELECT * FROM cursors") as reader:
        store.batches.move_cursor("outbox", 7)
        assert reader.execute("SELECT * FROM cursors").fetchall() == []
        assert cursor_in(store.folder) == 7


def test_a_reader_that_outlasts_the_service_loses_nothing_and_lets_it_start_again(store):
    with another_program(store, "BEGIN", "SELECT * FROM cursors"):
        store.batches.move_cursor("outbox", 7)
        store.database.close()
        with Store(store.folder, write=True) as restarted:
            restarted.batches.move_cursor("outbox", restarted.batches.cursor("outbox") + 1)
    assert cursor_in(store.folder) == 8


@pytest.mark.parametrize("write", [True, False])
def test_a_locked_file_is_not_called_damaged_and_is_no_refusal(store, write):
    store.database.close()
    with another_program(store, "BEGIN EXCLUSIVE"), pytest.raises(sqlite3.OperationalError, match="locked it") as fault:
        Store(store.folder, write=write)
    assert "backup" not in str(fault.value)


def test_after_a_kill_the_file_alone_has_every_commit_and_a_backup_can_replace_it(store, tmp_path):
    store.batches.move_cursor("outbox", 1)
    back_up(store.folder, tmp_path / "backup.db")
    store.batches.move_cursor("outbox", 2)
    restored = shutil.copytree(store.folder, tmp_path / "restored")
    alone = shutil.copytree(store.folder, tmp_path / "alone", ignore=shutil.ignore_patterns("state.db-*"))
    shutil.copy(tmp_path / "backup.db", restored / "state.db")
    assert (cursor_in(alone), cursor_in(restored)) == (2, 1)


def test_at_rest_and_as_a_backup_it_is_one_file_that_needs_no_log(store, tmp_path):
    back_up(store.folder, tmp_path / "backup.db")
    store.database.close()
    assert list(store.folder.iterdir()) == [store.database.path]
    for file in (store.database.path, tmp_path / "backup.db"):
        with closing(sqlite3.connect(file)) as connection:
            assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)
