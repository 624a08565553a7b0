"""What keeps the service from starting. Each exits 2, with advice and no traceback."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from adapters.problems import InputRefused
from dispatcher.service.folder import require_own_history
from dispatcher.store import Store
from dispatcher.web.server import listening
from tests.service_process import Service
from tests.small_service import after, small_service


def refusal(service, **changes):
    assert service.spawn(**changes).finish() == 2
    assert "Traceback" not in service.output()
    return service.output()


@pytest.fixture(scope="module")
def rehearsed(tmp_path_factory):
    service = small_service(
        tmp_path_factory.mktemp("rehearsed"), start="2090-01-01", until="2090-01-01T08:00", speed=1e7
    )
    assert service.spawn().finish() == 0
    return service.folder


@pytest.fixture
def service(rehearsed, tmp_path):
    shutil.copytree(rehearsed, tmp_path / "service")
    return small_service(tmp_path, None)


def test_a_second_service_on_the_same_folder_is_refused(tmp_path):
    with small_service(tmp_path, None) as first:
        assert "another service is running" in refusal(Service(tmp_path, first.site))
        assert first.get("/healthz").status_code == 200


def overwrite_pages(file):
    file.write_bytes(file.read_bytes()[:8192] + b"\xa5" * (file.stat().st_size - 8192))


def sql(statement):
    def change(file):
        with closing(sqlite3.connect(file)) as database, database:
            database.execute(statement)

    return change


@pytest.mark.parametrize(
    ("spoil", "advice"),
    [
        (overwrite_pages, "restore it from a backup"),
        (sql("UPDATE snapshots SET body = substr(body, 9)"), "restore it from a backup"),
        (sql("PRAGMA user_version = 99"), "upgrade"),
    ],
)
def test_a_damaged_or_newer_database_is_refused_and_left_untouched(service, spoil, advice):
    spoil(file := service.folder / "state.db")
    before = file.read_bytes()
    assert advice in refusal(service)
    assert file.read_bytes() == before


def test_a_database_that_is_older_than_the_outbox_is_refused(service):
    sql("DELETE FROM batches WHERE sequence = 2")(service.folder / "state.db")
    with Store(service.folder) as store, pytest.raises(InputRefused, match=service.outbox()[1].name):
        require_own_history(store, is_rehearsal=True)


@pytest.mark.parametrize(
    ("mode", "is_rehearsal", "cause"),
    [("service", True, "a real service"), ("simulation", False, "a simulation"), ("rehearsal", False, "the future")],
)
def test_rehearsed_and_real_moves_are_never_mixed(service, mode, is_rehearsal, cause):
    with Store(service.folder, write=True) as store, pytest.raises(InputRefused, match=cause):
        store.settings.mode = mode
        require_own_history(store, is_rehearsal=is_rehearsal)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": None}, "give --start too"),
        ({"speed": "nan"}, "is not a speed"),
        ({"until": after(-1)}, "is not after the start"),
        ({"token": None, "env": {"ITT_API_TOKEN_FILE": "no-such-file"}}, "cannot be read"),
    ],
)
def test_a_wrong_call_is_refused(tmp_path, options, cause):
    service = small_service(tmp_path, **options)
    assert cause in refusal(service)
    assert not (service.folder / "state.db").exists()


def test_an_address_that_is_malformed_or_taken_is_refused():
    with listening("127.0.0.1:0") as taken:
        for address in ("8460", ":8460", "127.0.0.1:http", "127.0.0.1:70000", f"127.0.0.1:{taken.getsockname()[1]}"):
            with pytest.raises(InputRefused, match="--listen"):
                listening(address)
