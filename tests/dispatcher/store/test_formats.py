import gzip
import sqlite3

import pytest

from adapters.problems import InputRefused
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


def release_with(monkeypatch, migration):
    monkeypatch.setattr(database, "MIGRATIONS", (*MIGRATIONS, migration))
    monkeypatch.setattr(database, "FORMAT", FORMAT + 1)


def test_only_the_service_migrates_and_the_rows_stay(tmp_path, monkeypatch):
    unpack(FORMAT, tmp_path)
    with Store(tmp_path) as store:
        before = store.batches.published()
    release_with(monkeypatch, "ALTER TABLE moves ADD COLUMN note TEXT")
    with pytest.raises(InputRefused, match="start the service once"):
        Store(tmp_path)
    with Store(tmp_path, write=True) as store:
        assert store.database.value("PRAGMA user_version") == FORMAT + 1
        assert store.batches.published() == before != []


def test_a_migration_that_fails_half_way_changes_nothing(tmp_path, monkeypatch):
    unpack(FORMAT, tmp_path)
    before = (tmp_path / "state.db").read_bytes()
    release_with(monkeypatch, "DROP TABLE moves; DROP TABLE no_such_table")
    with pytest.raises(sqlite3.OperationalError):
        Store(tmp_path, write=True)
    assert (tmp_path / "state.db").read_bytes() == before
