"""HTTP for the poller and the webhook. A URL may hold a secret, so no error or log line repeats one."""

import logging
import ssl
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Annotated

import httpx
from pydantic import AfterValidator

from adapters.protocols import Unreachable

_LONGEST_ASKED_SECONDS = 3600
"""A port cannot go without its feeds or its moves for longer, whatever a server asks."""


def _is_a_web_address(text: str) -> str:
    try:
        url = httpx.URL(text)
    except (httpx.InvalidURL, ValueError):
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host:
        raise ValueError("should be a URL that begins with http:// or https://")
    if url.userinfo:
        raise ValueError("should hold no user or password: secrets come from the environment")
    return text


WebAddress = Annotated[str, AfterValidator(_is_a_web_address)]


def without_query(url: str) -> str:
    """An address that stays the same when a token in the query is renewed."""
    return url.partition("?")[0]


def client_for(url: str, timeout_seconds: float, ca_file: Path | None = None) -> httpx.Client:
    for name in ("httpx", "httpcore"):
        logging.getLogger(name).setLevel(logging.WARNING)  # Below that they log every URL.
    parts = httpx.URL(url)
    is_plain_loopback = parts.scheme == "http" and parts.host in ("localhost", "127.0.0.1", "::1")
    return httpx.Client(
        verify=_authorities(ca_file),
        timeout=timeout_seconds,
        trust_env=not is_plain_loopback,  # A proxy from the environment cannot reach this machine's loopback.
        headers={"User-Agent": "itt-dispatcher"},
    )


def _authorities(ca_file: Path | None) -> ssl.SSLContext:
    """Without a file, the system's authorities, which may include a company's own, and httpx's public ones."""
    if ca_file:
        try:
            return ssl.create_default_context(cafile=ca_file)
        except OSError as error:
            raise ValueError(f"ca_file cannot be read as PEM certificates: {error.strerror}") from None
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context


def seconds_asked_for(reply: httpx.Response) -> float:
    """By `Retry-After`, which holds seconds or a date. A date is on the server's clock, which may differ from ours."""
    asked = reply.headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return min(float(asked), _LONGEST_ASKED_SECONDS)
    at, now = _moment(asked), _moment(reply.headers.get("Date", "")) or time.time()
    return min(max(at - now, 0), _LONGEST_ASKED_SECONDS) if at else 0


def _moment(date: str) -> float | None:
    try:
        parsed = parsedate_to_datetime(date)
    except (ValueError, OverflowError):
        return None
    return parsed.replace(tzinfo=parsed.tzinfo or UTC).timestamp()


@contextmanager
def reaching(url: str) -> Iterator[str]:
    """Gives the host's name, and turns a failure to reach it into `Unreachable`."""
    host = httpx.URL(url).netloc.decode()
    try:
        yield host
    except httpx.TimeoutException:
        raise Unreachable(f"{host} did not answer in time") from None
    except httpx.ConnectError as error:
        raise Unreachable(f"{host} cannot be reached: {error}") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise Unreachable(f"the exchange with {host} broke off: {type(error).__name__}") from None
