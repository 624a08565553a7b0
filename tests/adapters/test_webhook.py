import base64
import contextlib
import json
import logging
import math
import time

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from adapters.protocols import Declined, Unreachable
from adapters.publishers.webhook import WebhookPublisher
from tests.adapters.samples import batch

SECRET = "whsec_" + base64.b64encode(b"a key for the tests alone").decode()


@pytest.fixture
def open_webhook(web, tmp_path, monkeypatch):
    (tmp_path / "secret").write_text(f"{SECRET}\n")
    monkeypatch.setenv("HOOK_SECRET_FILE", str(tmp_path / "secret"))
    with contextlib.ExitStack() as stack:

        def open_one(**more):
            options = WebhookPublisher.Options(url=f"{web.url}/hush?key=hush", secret_env="HOOK_SECRET", **more)
            return stack.enter_context(contextlib.closing(WebhookPublisher(options, tmp_path)))

        yield open_one


def test_a_receiver_that_stops_and_starts_gets_every_batch_signed_and_in_order(web, open_webhook):
    webhook = open_webhook()
    batches = [batch(1, boxes=["Köln"]), batch(2), batch(3, moves=0)]
    webhook.publish(batches[0])
    web.stop()
    with pytest.raises(Unreachable):
        webhook.publish(batches[1])
    web.start()
    for waiting in batches[1:]:
        webhook.publish(waiting)
    received = [Webhook(SECRET).verify(request.body, dict(request.headers)) for request in web.requests]
    assert received == [{"step": sent.step, "moves": sent.moves} for sent in batches]
    with pytest.raises(WebhookVerificationError):
        Webhook(b"another key").verify(web.requests[0].body, dict(web.requests[0].headers))


@pytest.mark.parametrize("status", [500, 404, 302])
def test_only_a_2xx_is_delivery_and_a_retry_keeps_its_id(web, open_webhook, caplog, status):
    caplog.set_level(logging.DEBUG)
    webhook = open_webhook()
    web.answer = lambda _: (status, {"Location": "/elsewhere"}, b"hush")
    with pytest.raises(Unreachable, match=str(status)) as failure:
        webhook.publish(batch(1))
    web.answer = lambda _: (204, {}, b"")
    webhook.publish(batch(1))
    webhook.publish(batch(2))
    first, retry, second = (request.headers["webhook-id"] for request in web.requests)
    assert first == retry != second
    assert "hush" not in caplog.text + str(failure.value)


def test_a_silent_receiver_is_given_up_on(web, open_webhook):
    web.answer = lambda _: time.sleep(5) or (200, {}, b"")
    with pytest.raises(Unreachable, match="in time"):
        open_webhook(timeout_seconds=0.1).publish(batch(1))


def test_a_secret_that_is_not_base64_is_refused_without_being_shown(open_webhook, monkeypatch):
    monkeypatch.setenv("HOOK_SECRET", "hush hush!")
    with pytest.raises(ValueError, match="base64") as failure:
        open_webhook()
    assert "hush" not in str(failure.value)


@pytest.mark.parametrize(
    ("status", "headers", "kind", "wait"),
    [
        (500, {}, Unreachable, 0),
        (503, {"Retry-After": "120"}, Unreachable, 120),
        (429, {"Retry-After": "7"}, Declined, 7),
        (502, {}, Declined, 0),
        (400, {}, Declined, 0),
        (410, {}, Declined, math.inf),
    ],
)
def test_the_answer_says_how_soon_to_try_again(web, open_webhook, status, headers, kind, wait):
    web.answer = lambda _: (status, headers, b"")
    with pytest.raises(Unreachable) as failure:
        open_webhook().publish(batch(1))
    assert (failure.type, failure.value.wait_seconds) == (kind, wait)


@pytest.mark.parametrize("most", [1000, 1100, 1207, 5000])
def test_a_large_batch_goes_in_parts_and_a_retry_resumes_at_the_one_that_failed(web, open_webhook, most):
    whole = batch(1, moves=60, boxes=["Köln"])
    web.answer = lambda request: (413 if len(request.body) > most else 500 if len(web.requests) == 3 else 200, {}, b"")
    with pytest.raises(Declined, match="set a smaller max_body_bytes"):
        open_webhook().publish(whole)
    webhook = open_webhook(max_body_bytes=most)
    with pytest.raises(Unreachable, match="500"):
        webhook.publish(whole)
    webhook.publish(whole)
    _, first, failed, *rest = web.requests
    parts = [Webhook(SECRET).verify(request.body, dict(request.headers)) for request in (first, *rest)]
    assert [move for part in parts for move in part["moves"]] == whole.moves
    assert [(part["part"], part["parts"]) for part in parts] == [(n + 1, len(parts)) for n in range(len(parts))]
    assert len({request.headers["webhook-id"] for request in (first, failed, *rest)}) == len(parts)


def test_a_move_that_is_too_large_by_itself_goes_alone(web, open_webhook):
    open_webhook(max_body_bytes=1000).publish(batch(1, boxes=["box"] * 200))
    assert [len(json.loads(request.body)["moves"]) for request in web.requests] == [1, 1]


def test_during_a_rotation_either_secret_verifies(web, open_webhook, monkeypatch):
    monkeypatch.setenv("OLD", old := "whsec_" + base64.b64encode(b"the key from before").decode())
    open_webhook(previous_secret_env="OLD").publish(batch(1))
    (request,) = web.requests
    assert all(Webhook(secret).verify(request.body, dict(request.headers))["moves"] for secret in (SECRET, old))
