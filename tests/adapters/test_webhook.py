import base64
import contextlib
import logging
import time

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from adapters.protocols import Unreachable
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
