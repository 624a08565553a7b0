import json

import pytest

from adapters.problems import InputRefused
from dispatcher.cli.batches import batches
from dispatcher.store.cursor_requests import CursorRequest
from tests.adapters.servers import WebServer
from tests.dispatcher.service.test_connections import SECRET, webhook
from tests.service_process import command
from tests.small_service import STILL, after, site_text, small_service


def test_an_operator_finds_skips_and_resends_the_batch_that_a_receiver_refuses(tmp_path, capsys, monkeypatch):
    def steps_posted():
        return [json.loads(request.body)["step"] for request in server.requests]

    def shown(*arguments, **options):
        batches(service.folder, *arguments, **options)
        return capsys.readouterr().out

    server = WebServer()
    server.answer = lambda request: (410 if json.loads(request.body)["step"] == after(4) else 200, {}, b"")
    service = small_service(tmp_path, site=site_text(webhook(server)), env={"HOOK": SECRET}, speed=1e7, until=after(12))
    try:
        assert service.spawn().finish() == 0
        assert steps_posted() == [after(0), after(4)]
        assert json.loads(shown(as_json=True))["publishers"][1] == {"publisher": "hook", "next": 2, "waiting": 2}
        assert shown(1) == service.outbox()[0].read_text() != ""
        for arguments, options, cause in [
            ([3], {"skip": "hook"}, "is at batch 2, and can skip only that"),
            ([3], {"skip": "outbox"}, "has sent every batch"),
            ([2], {"skip": "hoek"}, "nearest: hook"),
            ([9], {"resend": "hook"}, r"no batch 9 \(stored: 1 to 3\)"),
            ([], {"resend": "hook"}, "give the batch's number"),
        ]:
            with pytest.raises(InputRefused, match=cause):
                shown(*arguments, **options)

        monkeypatch.setattr("dispatcher.cli.batches._PATIENCE_SECONDS", 0)
        assert "once the service runs" in shown(1, resend="hook")
        service.start(speed=STILL, until=None)
        service.wait_for(lambda: "hook has stopped: batch 2" in str(service.get("/api/status").json()["concerns"]))
        assert command("batches", "--dir", service.folder, 2, "--skip", "hook").stdout.startswith("hook skips batch 2")
        service.wait_for(lambda: after(8) in steps_posted() and "hook" not in service.get("/api/status").text)
        assert steps_posted()[2:5] == [after(0), after(4), after(8)]
        assert service.logs("batch skipped")[0]["batch"] == 2
    finally:
        service.close()
        server.stop()


@pytest.mark.parametrize(
    ("is_skip", "cursor", "then"), [(True, 4, 5), (True, 7, 7), (True, 1, 1), (False, 7, 4), (False, 1, 1)]
)
def test_a_request_passes_over_no_batch_but_the_one_that_it_names(is_skip, cursor, then):
    assert CursorRequest(is_skip, batch=5).applied_to(cursor) == then
