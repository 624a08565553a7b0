from benchmarks.crashes import crash_repeatedly
from benchmarks.rehearsal import Rehearsal
from benchmarks.reporting import ReportingRehearsal
from tests.dispatcher.service.crashing import PHASES
from tests.small_service import HEADER, after, site_text


def test_a_kill_in_any_phase_loses_nothing(tmp_path):
    """The short form: `python -m benchmarks.crashes` is the long one."""
    rows = f"K1,Q,Venlo,6,20,{after(0)},{after(30)}\nK2,M,Milan,16,20,{after(1)},{after(30)}\n"
    (tmp_path / "demand.csv").write_text(HEADER + rows)
    (tmp_path / "port.toml").write_text(site_text())
    with Rehearsal(tmp_path, tmp_path / "port.toml", tmp_path / "demand.csv", time_limit=3) as rehearsal:
        counted = crash_repeatedly(rehearsal, list(PHASES), seed=1)
    assert counted["kills"].keys() == PHASES.keys() and counted["delivered_teu"] > 0


def test_a_kill_while_reports_stream_in_loses_none(tmp_path):
    (tmp_path / "demand.csv").write_text(f"{HEADER}K1,Q,Venlo,6,20,{after(0)},{after(30)}\n")
    (tmp_path / "port.toml").write_text(site_text(commit_hours=1))
    with ReportingRehearsal(tmp_path, tmp_path / "port.toml", tmp_path / "demand.csv", time_limit=3) as rehearsal:
        counted = crash_repeatedly(rehearsal, ["following", "following"], seed=1)
    assert counted["reports"] > 10 and counted["delivered_teu"] == 6
