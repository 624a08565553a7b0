"""Making the service kill itself, at a seeded instant of one of its phases."""

import os
import random
import signal
import sys
import threading
from functools import wraps

PHASES = {
    "taking": ("dispatcher.service.intake", "Intake", "take", 9),
    "filing": ("adapters.sources.inbox", "Inbox", "settle", 8),
    "learning": ("dispatcher.engine.engine", "Engine", "apply_new_rows", 14),
    "solving": ("dispatcher.engine.engine", "Engine", "plan_step", 1),
    "committing": ("dispatcher.engine.engine", "Engine", "commit_step", 12),
    "publishing": ("adapters.publishers.outbox", "Outbox", "publish", 7),
    "posting": ("adapters.publishers.webhook", "WebhookPublisher", "publish", 6),
    "messaging": ("adapters.publishers.mqtt", "MqttPublisher", "_send", 30),
}
"""For each phase, its method, and about how many calls on the disk or the network it makes."""
TRACKING_PHASES = {"following": ("dispatcher.engine.engine", "Engine", "follow_reports", 12)}

_ON_THE_DISK = {"execute", "executemany", "commit", "mkdir", "write", "flush", "fsync", "rename", "replace", "unlink"}
_CALLS = _ON_THE_DISK | {"send", "recv"}


def die_in(phase, seed):
    """In the service's process: `kill -9` at one of the phase's calls, a moment into it, or at its end."""
    rng = random.Random(seed)
    module, owner, name, calls = (PHASES | TRACKING_PHASES)[phase]
    owner = getattr(__import__(module, fromlist=[owner]), owner)
    usual, countdown = getattr(owner, name), rng.randint(1, calls)
    spared = rng.randint(0, 2) if phase in ("solving", "committing", "publishing", "posting") else 0
    spared += rng.randint(3, 12) if phase in TRACKING_PHASES else 0

    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    def count(_frame, event, function):
        nonlocal countdown
        if event == "c_call" and function.__name__ in _CALLS and (countdown := countdown - 1) == 0:
            die() if rng.random() < 0.5 else threading.Timer(rng.uniform(0, 0.002), die).start()

    @wraps(usual)
    def doomed(*arguments, **keywords):
        nonlocal spared
        if (spared := spared - 1) >= 0:
            return usual(*arguments, **keywords)
        if phase == "solving":
            threading.Timer(rng.uniform(0, 0.4), die).start()
        else:
            sys.setprofile(count)
        usual(*arguments, **keywords)
        return die()

    setattr(owner, name, doomed)
