"""Who may ask what. One gate stands before every route, so a new route cannot be left open by mistake."""

import hmac
import os
import socket
import time
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path
from typing import Self

from fastapi import Request

from adapters.io.secret import read_secret
from adapters.problems import refusal

COOKIE = "itt_sign_in"
SIGN_IN_SECONDS = 12 * 3600

_TOKEN = "ITT_API_TOKEN"
_READ_TOKEN = "ITT_READ_TOKEN"
_ALWAYS_OPEN = ("/metrics", "/healthz", "/readyz", "/login")
_PROXY_HEADERS = ("forwarded", "via", "x-forwarded-", "x-real-ip")


@dataclass(frozen=True)
class Access:
    token: str | None = field(repr=False)
    is_on_loopback: bool
    read_token: str | None = field(default=None, repr=False)

    @classmethod
    def of(cls, listener: socket.socket, folder: Path | None = None) -> Self:
        """With no token in the environment, it is the one in the folder's `token` file."""
        token, read_token = _secret(_TOKEN) or _token_in(folder), _secret(_READ_TOKEN)
        if read_token and read_token == token:
            raise refusal(_READ_TOKEN, "it is the same as the API's token, and so could send too: choose another")
        return cls(token, _is_loopback(listener.getsockname()[0]), read_token)

    def allows(self, request: Request) -> bool:
        if request.method not in ("GET", "HEAD"):
            return _bears(request, self.token)
        is_open = request.scope["path"] in _ALWAYS_OPEN or self._is_local(request)
        tokens = filter(None, (self.token, self.read_token))
        return is_open or any(_bears(request, token) or _is_signed_in(request, token) for token in tokens)

    def bears_read_token(self, request: Request) -> bool:
        return _bears(request, self.read_token)

    def sign_in(self, token: str | None = None) -> str:
        """A cookie's value. It lets a browser read until it expires or its token changes, and never lets it POST."""
        return _signed(str(int(time.time()) + SIGN_IN_SECONDS), token or self.token or "")

    def _is_local(self, request: Request) -> bool:
        """A request by another name came through a proxy, or from a page whose name was pointed at loopback."""
        host = request.headers.get("host", "localhost").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        return self.is_on_loopback and _is_loopback(name) and not _is_proxied(request)


def _bears(request: Request, token: str | None) -> bool:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    if token is None or scheme.lower() != "bearer":
        return False
    return hmac.compare_digest(given.strip().encode("latin-1"), os.fsencode(token))


def _is_signed_in(request: Request, token: str) -> bool:
    cookie = request.cookies.get(COOKIE, "")
    expires = cookie.partition(".")[0]
    return hmac.compare_digest(cookie.encode(), _signed(expires, token).encode()) and time.time() < int(expires)


def _signed(expires: str, token: str) -> str:
    signature = hmac.digest(os.fsencode(token), f"sign-in until {expires}".encode(), "sha256")
    return f"{expires}.{signature.hex()}"


def _secret(variable: str) -> str | None:
    is_set = os.environ.get(variable, "").strip() or os.environ.get(f"{variable}_FILE")
    try:
        return read_secret(variable) if is_set else None
    except ValueError as error:
        raise refusal(variable, str(error)) from None


def _token_in(folder: Path | None) -> str | None:
    if folder is None or not os.path.lexists(file := folder / "token"):
        return None
    try:
        token = file.read_text("utf-8-sig").strip()
    except (OSError, UnicodeError):
        raise refusal(file, "it cannot be read as text: let the service's user read it, or remove it") from None
    if not token:
        raise refusal(file, "it is empty: write the API's token into it, or remove it")
    return token


def _is_proxied(request: Request) -> bool:
    """A proxy may put our own address in `Host`. nginx, left to itself, adds no header, but speaks HTTP/1.0."""
    is_bare_nginx = request.scope.get("http_version") == "1.0" and "host" in request.headers
    return is_bare_nginx or any(name.startswith(_PROXY_HEADERS) for name in request.headers)


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
