import shutil

import pytest

from adapters.problems import InputRefused
from dispatcher.store import Store
from dispatcher.store.backup import back_up
from tests.ports import make_site
from tests.service_process import command
from tests.small_service import DEMAND, START, after, small_service, verified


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


def test_no_id_or_batch_name_is_used_again_after_a_restore(tmp_path):
    service = small_service(tmp_path, DEMAND.replace(START, after(5)), speed=1e7, until=after(4))
    assert service.spawn().finish() == 0
    back_up(service.folder, tmp_path / "copy.db")

    def sent_since_the_backup():
        for file in service.folder.glob("outbox/*.jsonl"):
            file.unlink()
        shutil.copy(tmp_path / "copy.db", service.folder / "state.db")
        assert service.spawn(until=after(16)).finish() == 0
        return {move["id"] for move in service.moves()} | {file.name for file in service.folder.glob("outbox/*.jsonl")}

    first, second = sent_since_the_backup(), sent_since_the_backup()
    assert len(first) > 10 and first.isdisjoint(second)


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
