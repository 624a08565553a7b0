import math
from types import SimpleNamespace

import pytest
from prometheus_client import Counter

from adapters.protocols import Declined, Unreachable
from dispatcher.service.attempts import Attempts


@pytest.fixture
def attempts(monkeypatch):
    monkeypatch.setattr("dispatcher.service.attempts.time", SimpleNamespace(monotonic=lambda: 0))
    return Attempts("publisher hook", Counter("failures", "", registry=None))


def pause_after(error, attempts):
    with attempts.guarded():
        raise error
    return attempts.seconds_to_wait


@pytest.mark.parametrize(("error", "longest"), [(Unreachable("down"), 10), (Declined("no"), 60)])
def test_pauses_grow_to_their_limit_and_vary(attempts, error, longest):
    pauses = [pause_after(error, attempts) for _ in range(20)]
    assert pauses[0] <= 0.5 and pauses[:5] == sorted(pauses[:5])
    assert len(set(pauses[10:])) == 10 and all(0.75 * longest <= pause <= longest for pause in pauses[10:])


def test_a_pause_that_was_asked_for_is_kept(attempts):
    assert pause_after(Unreachable("busy", wait_seconds=300), attempts) == 300
    assert pause_after(Declined("gone", wait_seconds=math.inf), attempts) == math.inf
    assert attempts.fault == "The publisher hook has stopped: gone"
