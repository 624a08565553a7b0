import socket

import pytest
from fastapi import Request

from dispatcher.web import access
from tests.service_process import BEARER, TOKEN
from tests.small_service import DEMAND, small_service

PROBES = ("/metrics", "/healthz", "/readyz")
READING = ("/", "/api/status", "/api/moves", "/openapi.json", "/board/pulse")
POSTS = ("/api/demand", "/api/events", "/api/replan", "/login")


def answers(service, paths, **headers):
    return {service.get(path, headers=headers).status_code for path in paths}


def raw_reply(service, request_line):
    with socket.create_connection(("127.0.0.1", int(service.url.rpartition(":")[2]))) as connection:
        connection.sendall(f"{request_line}\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n".encode())
        return b"".join(iter(lambda: connection.recv(65536), b""))


def answers_to_posts(service, **headers):
    return {service.post(path, DEMAND, headers=headers).status_code for path in POSTS}


def test_on_loopback_reading_is_open_and_a_post_needs_the_token_from_its_file(tmp_path):
    (tmp_path / "token").write_text(f"{TOKEN}\n")
    with small_service(tmp_path, None, token=None, env={"ITT_API_TOKEN_FILE": str(tmp_path / "token")}) as service:
        service.wait_for_steps(1)
        assert answers(service, PROBES + READING) == {200}
        assert answers(service, READING, Host="board.example.org") == {401}
        for proxys in ("X-Forwarded-For", "X-Forwarded-Proto", "Forwarded", "Via", "X-Real-IP"):
            assert answers(service, READING, **{proxys: "127.0.0.1"}) == {401}
            assert answers(service, PROBES, **{proxys: "127.0.0.1"}) == {200}
        assert answers(service, READING, Via="1.1 proxy", **BEARER) == {200}
        assert raw_reply(service, "GET /api/status HTTP/1.0").startswith(b"HTTP/1.1 401")
        for path in PROBES + READING:
            head, _, body = raw_reply(service, f"HEAD {path} HTTP/1.1").partition(b"\r\n\r\n")
            assert (head[:12], body) == (b"HTTP/1.1 200", b"")
        for wrong in ("Bearer", "Bearer wrong", f"Basic {TOKEN}", f"Bearer {TOKEN}x", "Bearer é".encode()):
            assert answers_to_posts(service, Authorization=wrong) == {401}
        assert answers_to_posts(service) == {401} and not service.logs("file taken")
        assert service.post("/api/demand", DEMAND).status_code == 200
    assert TOKEN not in service.output()


def test_with_no_token_set_every_post_is_refused(tmp_path):
    with small_service(tmp_path, None, token=None) as service:
        assert answers_to_posts(service) | answers_to_posts(service, **BEARER) == {403}
        assert answers(service, READING) == {200}


def test_beyond_loopback_all_but_the_probes_need_the_token_or_a_sign_in_which_cannot_post(tmp_path):
    with small_service(tmp_path, None, listen="0.0.0.0:0") as service:
        service.wait_for_steps(1)
        assert answers(service, (*PROBES, "/login")) == {200}
        assert answers(service, (*READING, "/no-such-page")) == {401}
        assert "Sign in" in service.get("/").text
        assert answers(service, READING, **BEARER) == {200}
        assert answers(service, READING, Cookie=f"{access.COOKIE}=99999999999.00") == {401}

        cookie = service.post("/login").headers["Set-Cookie"]
        assert "HttpOnly" in cookie and TOKEN not in cookie
        assert answers(service, READING) == {200}
        assert answers_to_posts(service) == {401}


@pytest.mark.parametrize(("lasts", "token", "is_allowed"), [(60, "a", True), (-1, "a", False), (60, "b", False)])
def test_a_sign_in_ends_with_its_time_or_its_token(monkeypatch, lasts, token, is_allowed):
    monkeypatch.setattr(access, "SIGN_IN_SECONDS", lasts)
    cookie = f"{access.COOKIE}={access.Access('a', False).sign_in()}".encode()
    request = Request({"type": "http", "method": "GET", "path": "/", "headers": [(b"cookie", cookie)]})
    assert access.Access(token, False).allows(request) == is_allowed
