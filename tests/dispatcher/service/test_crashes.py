from tests.dispatcher.service.crashing import PHASES, crash_repeatedly


def test_a_kill_in_any_phase_loses_nothing(tmp_path):
    """The short form: `python -m benchmarks.crashes` is the long one."""
    counted = crash_repeatedly(tmp_path, kills=len(PHASES), seed=1)
    assert counted["kills"].keys() == PHASES.keys() and counted["delivered_teu"] > 0
