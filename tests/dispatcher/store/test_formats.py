import gzip
import signal
import sqlite3
import subprocess
import sys

import pytest

from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store, database
from dispatcher.store.schema import FORMAT, MIGRATIONS
from tests.dispatcher.store.make_fixture import FIXTURES, STOPPED_AT_HOUR, TEU
from tests.small_service import after, small_service, verified

SCHEMA = "SELECT sql FROM sqlite_master ORDER BY name"


def unpack(version, folder):
    (folder / "state.db").write_bytes(gzip.decompress((FIXTURES / f"state-{version}.db.gz").read_bytes()))


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_service_resumes_from_a_database_of_every_released_format(tmp_path, version):
    service = small_service(tmp_path, None, speed=1e7, until=after(100))
    unpack(version, service.folder)
    assert service.spawn().finish() == 0
    assert service.logs("step committed")[0]["period"] == after(STOPPED_AT_HOUR) and len(service.outbox()) == 6
    assert verified(service)["delivered_teu"] == TEU
    with Store(service.folder) as migrated, Store(tmp_path, write=True) as new:
        assert migrated.database.rows(SCHEMA) == new.database.rows(SCHEMA)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_reader_opens_every_released_format_and_leaves_the_file_as_it_is(tmp_path, version):
    unpack(version, tmp_path)
    before = (tmp_path / "state.db").read_bytes()
    with Store(tmp_path) as store:
        ledger, (archived,) = store.ledger(), store.archive.named(["K1"])
    assert [(box.id, box.stage, box.first_stage) for box in archived.boxes[:1]] == [("K1#1", "gone", "quay")]
    assert ledger.base.trains["V@2027-03-01"].departure.capacity == ledger.site.slot["V"].capacity_teu
    assert ledger.drafted[0] == ledger.draft != ()
    assert verify_folder(tmp_path)["violations"] == []
    assert (tmp_path / "state.db").read_bytes() == before


def test_a_migration_that_fails_half_way_changes_nothing(tmp_path, monkeypatch):
    unpack(1, tmp_path)
    before = (tmp_path / "state.db").read_bytes()
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, lambda connection: connection.execute("DROP TABLE none")))
    monkeypatch.setattr(database, "FORMAT", FORMAT + 1)
    with pytest.raises(sqlite3.OperationalError):
        Store(tmp_path, write=True)
    assert (tmp_path / "state.db").read_bytes() == before


_KILLED_MIGRATION = """
import os, pathlib, sys
from dispatcher.store import Store, database

def spill(connection):
    connection.execute("PRAGMA cache_size = 1")

def die(_):
    os.kill(os.getpid(), 9)

database.MIGRATIONS = (database.MIGRATIONS[0], spill, *database.MIGRATIONS[1:], die)
Store(pathlib.Path(sys.argv[1]), write=True)
"""


def test_a_migration_that_is_killed_leaves_the_old_format_whole(tmp_path):
    """With no cache, the half-made changes are in the file itself, and only its journal can undo them."""
    unpack(1, tmp_path)
    path = tmp_path / "state.db"
    before = path.read_bytes()
    assert subprocess.run([sys.executable, "-c", _KILLED_MIGRATION, tmp_path]).returncode == -signal.SIGKILL
    assert path.read_bytes() != before
    assert verify_folder(tmp_path)["violations"] == []
    assert path.read_bytes() == before
