import shutil

import pytest

from adapters.problems import InputRefused
from dispatcher.store import Store
from dispatcher.store.backup import back_up
from tests.ports import make_site
from tests.service_process import command
from tests.small_service import after, small_service, verified


def test_a_backup_of_a_running_service_resumes_in_another_folder(tmp_path):
    with small_service(tmp_path) as service:
        service.wait_for_steps(1)
        assert command("backup", "--dir", service.folder, tmp_path / "copy.db").returncode == 0
    (elsewhere := tmp_path / "elsewhere").mkdir()
    restored = small_service(elsewhere, None, speed=1e7, until=after(8))
    shutil.copy(tmp_path / "copy.db", restored.folder / "state.db")
    assert restored.spawn().finish() == 0
    assert [line["period"] for line in restored.logs("step committed")] == [after(4)]
    assert verified(restored)["delivered_teu"] == 6


def test_a_backup_overwrites_nothing_and_copies_no_damage(tmp_path):
    with Store(tmp_path, write=True) as store:
        store.begin(make_site())
    file = tmp_path / "state.db"
    with pytest.raises(InputRefused, match="exists already"):
        back_up(tmp_path, file)
    with pytest.raises(InputRefused, match="no such folder"):
        back_up(tmp_path, tmp_path / "missing" / "copy.db")
    file.write_bytes(file.read_bytes()[:-4096] + b"\xa5" * 4096)
    with pytest.raises(InputRefused, match="damaged"):
        back_up(tmp_path, tmp_path / "copy.db")
    assert list(tmp_path.iterdir()) == [file]
