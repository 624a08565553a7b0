"""A rehearsal that is killed again and again, at seeded instants of each phase, beside a sender and a consumer."""

import json
import os
import random
import signal
import sys
import threading
from collections import Counter
from functools import wraps

from dispatcher.store import Store
from tests.service_process import command
from tests.small_service import HEADER, after, small_service

PHASES = {
    "taking": ("dispatcher.service.intake", "Intake", "take", 9),
    "filing": ("adapters.sources.inbox", "Inbox", "settle", 8),
    "learning": ("dispatcher.engine.engine", "Engine", "apply_new_rows", 14),
    "solving": ("dispatcher.engine.engine", "Engine", "plan_step", 1),
    "committing": ("dispatcher.engine.engine", "Engine", "commit_step", 12),
    "publishing": ("adapters.publishers.outbox", "Outbox", "publish", 7),
}
"""For each phase, its method, and about how many calls on the disk it makes."""

_ON_THE_DISK = {"execute", "executemany", "commit", "mkdir", "write", "flush", "fsync", "rename", "replace", "unlink"}


def die_in(phase, seed):
    """In the service's process: `kill -9` at one of the phase's calls on the disk, a moment into it, or at its end."""
    rng = random.Random(seed)
    module, owner, name, calls = PHASES[phase]
    owner = getattr(__import__(module, fromlist=[owner]), owner)
    usual, countdown = getattr(owner, name), rng.randint(1, calls)
    spared = rng.randint(0, 2) if phase in ("solving", "committing", "publishing") else 0

    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    def count(_frame, event, function):
        nonlocal countdown
        if event == "c_call" and function.__name__ in _ON_THE_DISK and (countdown := countdown - 1) == 0:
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


def crash_repeatedly(home, kills, seed):
    """Raises `AssertionError` if anything was lost, doubled or half written. Returns what it counted."""
    rng, service = random.Random(seed), small_service(home, None, speed=1e7)
    (consumed := home / "consumed").mkdir()
    files, rows, phases = [], [], Counter()
    try:
        for life in range(kills):
            hour = 4 * len(list(consumed.iterdir()))
            fresh = [
                f"K{life}-{n},{origin},{place},{rng.randint(2, most)},20,{after(hour)},{after(hour + 40)}\n"
                for n, (origin, place, most) in enumerate([("Q", "Venlo", 5), ("M", "Milan", 12)])
            ]
            bad_row = "BAD,Nowhere,Venlo,1,20,,\n" * (life % 3 == 0)
            service.drop(name := f"demand-{life}.csv", HEADER + "".join(fresh) + bad_row)
            files.append(name)
            rows += fresh
            phases[phase := list(PHASES)[life % len(PHASES)]] += 1
            service.prelude = f"from {__name__} import die_in; die_in({phase!r}, {rng.random()})"
            assert service.spawn().finish() == -signal.SIGKILL, service.output()
            assert not service.logs("failed, will retry"), service.output()
            _consume(service, consumed)
        service.prelude, end = "", after(4 * len(list(consumed.iterdir())) + 24)
        assert service.spawn(until=end).finish() == 0, service.output()
    finally:
        service.close()
    _consume(service, consumed)
    _account_for(service, files, rows, consumed)
    (home / "all.csv").write_text(HEADER + "".join(rows))
    outbox = command("verify", service.site, home / "all.csv", consumed, "--until", end, "--json")
    history = command("verify", "--dir", service.folder, "--json")
    assert (outbox.returncode, history.returncode) == (0, 0), (outbox, history)
    assert outbox.stdout == history.stdout
    return {"kills": dict(phases), "steps": len(list(consumed.iterdir())), "rows": len(rows)} | json.loads(
        outbox.stdout
    )


def _consume(service, consumed):
    """A file that comes again must be the same, so no id can have two contents, and no file was half written."""
    for file in service.outbox():
        if (consumed / file.name).exists():
            assert file.read_bytes() == (consumed / file.name).read_bytes()
        file.replace(consumed / file.name)


def _account_for(service, files, rows, consumed):
    assert not list((service.folder / "inbox").iterdir())
    filed = [*service.folder.glob("archive/demand*"), *service.folder.glob("rejected/demand*")]
    assert sorted(path.name for path in filed if not path.name.endswith(".problems.csv")) == sorted(files)
    with Store(service.folder) as store:
        assert sorted(fact.news.id for fact in store.feeds.facts(0)) == sorted(row.split(",")[0] for row in rows)
        batches = store.batches.after(0)
        committed = [move.id for move in store.batches.published()]
    assert [batch.period_end for batch in batches[:-1]] == [batch.step for batch in batches[1:]]
    published = [json.loads(line)["id"] for f in sorted(consumed.iterdir()) for line in f.read_text().splitlines()]
    assert published == committed
