import ssl
import subprocess

import httpx
import pytest

from adapters.http_client import client_for, reaching, seconds_asked_for
from adapters.protocols import Unreachable
from tests.adapters.servers import WebServer, certificate, program


@pytest.fixture
def secure(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*certificate(tmp_path, "company"))
    server = WebServer(context)
    yield server
    server.stop()


def status_from(server, ca_file=None):
    with reaching(server.url), client_for(server.url, 30, ca_file) as client:
        return client.get(server.url).status_code


def test_https_trusts_an_authority_only_once_the_system_does(secure, tmp_path, monkeypatch):
    """OpenSSL's system store is a file and a folder. httpx by itself would read only the file."""
    (store := tmp_path / "store").mkdir()
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate(tmp_path, "public")[0]))
    monkeypatch.setenv("SSL_CERT_DIR", str(store))
    with pytest.raises(Unreachable, match="certificate verify failed"):
        status_from(secure)
    (store / "company.pem").symlink_to(tmp_path / "company.pem")
    subprocess.run([program("openssl"), "rehash", store], check=True)
    assert status_from(secure) == 200


def test_a_ca_file_is_all_that_is_trusted(secure, tmp_path, monkeypatch):
    assert status_from(secure, tmp_path / "company.pem") == 200
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "company.pem"))
    with pytest.raises(Unreachable, match="certificate verify failed"):
        status_from(secure, certificate(tmp_path, "other")[0])
    with pytest.raises(ValueError, match="ca_file cannot be read"):
        status_from(secure, tmp_path / "missing.pem")


@pytest.mark.parametrize(
    ("asked", "seconds"),
    {
        "90": 90,
        "9" * 400: 3600,
        "Mon, 01 Mar 2027 00:05:00 GMT": 300,
        "Monday, 01-Mar-27 00:05:00 GMT": 300,
        "Mon Mar  1 00:05:00 2027": 300,
        "Sun, 28 Feb 2027 00:00:00 GMT": 0,
        "Mon, 99 Mar 2027 00:05:00 GMT": 0,
        "-5": 0,
        "soon": 0,
    }.items(),
    ids=lambda value: str(value)[:30],
)
def test_retry_after_is_read_in_every_form_by_the_servers_clock(asked, seconds):
    reply = httpx.Response(429, headers={"Retry-After": asked, "Date": "Mon, 01 Mar 2027 00:00:00 GMT"})
    assert seconds_asked_for(reply) == seconds
