"""The routing kernel as machine code: it plans as its source does, and its cache can be lost or damaged."""

import pytest

from models.planning.params import Params
from models.planning.routing import native
from models.planning.routing.native import KERNEL, Kernel
from models.planning.schedule.scheduler import first_schedule
from models.planning.search import Search
from models.solvers.session import Solvers, SolverSettings
from tests.ports import random_port, state_of, window_of


def scheduled(seed):
    site, tasks = random_port(seed)
    params = Params(seed=seed, least_work=20_000, work_a_leg=0, polish_a_leg=500)
    with Solvers(SolverSettings("highs")) as solvers:
        search = Search(window_of(state_of(site, *tasks)), params, solvers, 600)
        scheduler, schedule = first_schedule(search, 1)
        return scheduler.moves(scheduler.polished(schedule))


def test_compiled_and_plain_code_make_the_same_moves(monkeypatch):
    compiled = [scheduled(seed) for seed in range(8)]
    assert any(move.action == "drive" for moves in compiled for move in moves)
    monkeypatch.setattr(KERNEL, "_entry", None)
    assert [scheduled(seed) for seed in range(8)] == compiled


@pytest.fixture
def code():
    return native._cached_code()


def test_a_folder_that_cannot_be_written_is_passed_over(code, tmp_path, monkeypatch):
    (tmp_path / "package").touch()
    files = [tmp_path / "package" / "kernel.bin", tmp_path / "cache" / "kernel.bin"]
    monkeypatch.setattr(native, "cache_files", lambda: files)
    native._keep(code)
    assert files[1].exists()
    assert Kernel().prepare()


def test_a_cache_that_was_cut_short_is_not_loaded(code, tmp_path, monkeypatch):
    file = tmp_path / "kernel.bin"
    monkeypatch.setattr(native, "cache_files", lambda: [file])
    native._keep(code)
    file.write_bytes(file.read_bytes()[:-1])
    assert native._cached_code() is None


def test_a_compiler_that_fails_is_a_fault_and_no_crash(tmp_path, monkeypatch):
    monkeypatch.setattr(native, "cache_files", lambda: [tmp_path / "kernel.bin"])
    monkeypatch.setattr(native.sys, "executable", "false")
    kernel = Kernel()
    assert not kernel.prepare(None)
    assert kernel.fault == "the compiler ended with status 1"
