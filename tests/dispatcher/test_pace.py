from hypothesis import given, settings
from hypothesis import strategies as st

from dispatcher.engine.pace import RealPace, VirtualPace
from dispatcher.service.clock import RehearsalClock
from models.port.settings import Planning
from tests.adapters.servers import until

HOUR = 3600
NOON = 1_803_902_400  # 12:00 UTC


def test_a_regular_solve_has_its_whole_time_limit_and_half_a_minute_to_publish():
    step = RealPace(Planning()).next_step(NOON, NOON - HOUR)
    assert step == ((NOON, NOON + 4 * HOUR), NOON - 631, 600)


def test_a_late_trigger_shortens_the_solve_and_keeps_the_period():
    assert RealPace(Planning()).next_step(NOON, NOON - 100)[::2] == ((NOON, NOON + 4 * HOUR), 69)


def test_a_first_step_is_quick_and_ends_on_the_anchor():
    step = RealPace(Planning(anchor_utc="01:30")).next_step(None, NOON)
    assert step == ((NOON + 16, NOON + 90 * 60), NOON, 10)


def test_each_plan_that_came_too_late_doubles_the_margin():
    assert [RealPace(Planning(), late).soonest_start(0) for late in range(3)] == [16, 21, 31]


def test_a_rehearsal_that_restarts_later_rejoins_its_first_grid():
    step = VirtualPace(Planning(), NOON + 60).next_step(NOON + 4 * HOUR + 60, NOON + 9 * HOUR)
    assert step.period == (NOON + 9 * HOUR, NOON + 12 * HOUR + 60)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.sampled_from([10, 60, 120, 1800, 4 * HOUR, 24 * HOUR]),
    st.floats(0.1, 100_000),
    st.none() | st.integers(-200_000, 200_000) | st.integers(-5, 40),
    st.integers(0, 86_400),
)
def test_any_solve_ends_before_its_period_which_overlaps_nothing_committed(length, limit, ahead, offset):
    now = NOON + offset
    free_from = None if ahead is None else now + ahead
    planning = Planning(commit_hours=length / HOUR, window_hours=24, time_limit_seconds=limit)
    (start, end), due, seconds = RealPace(planning).next_step(free_from, now)
    assert 0 < seconds <= limit and max(due, now) + seconds < start
    assert start >= (free_from or now) and 0 < end - start <= length and end % length == 0
    if ahead is not None and ahead > 5:
        assert start == free_from


def test_a_rehearsal_clock_stops_at_its_limit_and_never_runs_back():
    clock = RehearsalClock(NOON, 1e9)
    assert clock.now() == NOON
    clock.run_to(NOON + HOUR)
    until(lambda: clock.now() > NOON + HOUR - 1)
    clock.run_to(NOON)
    assert clock.now() == NOON + HOUR
