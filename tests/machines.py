"""Settings for Hypothesis's state machines."""

from hypothesis import HealthCheck, Phase, settings


def seeded(runs, steps):
    """The same runs every time. A failure is not shrunk: each step plans with a real solver."""
    return settings(
        max_examples=runs,
        stateful_step_count=steps,
        deadline=None,
        derandomize=True,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
