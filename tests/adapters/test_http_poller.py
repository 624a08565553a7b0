import contextlib
import itertools
import logging
import time
from email.utils import formatdate
from types import SimpleNamespace

import pytest

from adapters import limits
from adapters.protocols import Unreachable
from adapters.sources import http_poller
from adapters.sources.http_poller import HttpPoller


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(http_poller, "time", clock)
    return clock


@pytest.fixture
def open_poller(web, tmp_path):
    opened = []

    def open_one(path="/demand.csv?key=hush", **options):
        opened.append(HttpPoller(HttpPoller.Options(url=web.url + path, **options), tmp_path))
        return opened[-1]

    yield open_one
    for poller in opened:
        poller.close()


def take(poller, clock):
    clock.now += 1000
    deliveries = list(poller.poll())
    for delivery in deliveries:
        poller.settle(delivery, [])
    return [delivery.data for delivery in deliveries]


@pytest.mark.parametrize(
    ("given", "asked", "value"),
    [("ETag", "If-None-Match", '"1"'), ("Last-Modified", "If-Modified-Since", "Mon, 01 Jan 2024 00:00:00 GMT")],
)
def test_a_file_comes_until_it_is_settled_and_not_again_after_a_restart(
    web, open_poller, clock, tmp_path, given, asked, value
):
    web.answer = lambda request: (304, {}, b"") if request.headers[asked] == value else (200, {given: value}, b"one")
    poller = open_poller()
    assert [delivery.name for delivery in poller.poll()] == ["demand.csv"]
    assert [take(poller, clock), take(poller, clock), take(open_poller(), clock)] == [[b"one"], [], []]
    assert [request.headers[asked] for request in web.requests] == [None, None, value, value]
    assert (tmp_path / "archive/demand.csv").read_bytes() == b"one"


def test_a_server_that_stops_and_starts_loses_nothing_and_repeats_nothing(web, open_poller, clock):
    web.answer = lambda _: (200, {}, b"one")
    poller = open_poller()
    assert [take(poller, clock), take(poller, clock)] == [[b"one"], []]
    web.stop()
    with pytest.raises(Unreachable, match="cannot be reached"):
        take(poller, clock)
    web.answer = lambda _: (200, {}, b"two")
    web.start()
    assert take(poller, clock) == [b"two"]


def test_failures_back_off_and_success_restores_the_pace(web, open_poller, clock):
    answers = iter([(500, {}, b""), (500, {}, b""), (429, {"Retry-After": "300"}, b""), (204, {}, b""), (204, {}, b"")])
    tries = []
    web.answer = lambda _: tries.append(clock.now) or next(answers)
    poller = open_poller(interval_seconds=10)
    for clock.now in range(375):
        with contextlib.suppress(Unreachable):
            poller.poll()
    assert tries == [0, 20, 60, 360, 370]


def test_a_date_in_retry_after_is_heeded(web, open_poller, clock):
    web.answer = lambda _: (503, {"Retry-After": formatdate(time.time() + 2000, usegmt=True)}, b"")
    poller = open_poller()
    with pytest.raises(Unreachable):
        poller.poll()
    assert 1900 < poller.next_try <= 2000


def drip():
    for _ in range(100):
        time.sleep(0.05)
        yield b"x"


@pytest.mark.parametrize(
    "answer",
    [
        lambda _: (200, {"Content-Length": "9"}, b"cut"),
        lambda _: (200, {}, itertools.repeat(b"x" * 1000, 11)),
        lambda _: (200, {}, drip()),
        lambda _: time.sleep(5) or (200, {}, b"late"),
    ],
    ids=["cut short", "too large", "dripping", "silent"],
)
def test_half_an_answer_is_never_delivered(web, open_poller, monkeypatch, answer):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    web.answer = answer
    with pytest.raises(Unreachable):
        open_poller(timeout_seconds=0.2).poll()


def test_the_token_is_sent_and_no_secret_is_logged_or_named(web, open_poller, clock, monkeypatch, caplog):
    monkeypatch.setenv("FEED_TOKEN", "hush")
    caplog.set_level(logging.DEBUG)
    poller = open_poller("/hush?key=hush", token_env="FEED_TOKEN")
    (delivery,) = poller.poll()
    web.answer = lambda _: (403, {}, b"hush")
    with pytest.raises(Unreachable) as failure:
        take(poller, clock)
    assert web.requests[0].headers["Authorization"] == "Bearer hush"
    assert "hush" not in caplog.text + str(failure.value) + delivery.name
