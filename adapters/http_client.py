"""HTTP for the poller and the webhook. A URL may hold a secret, so no error or log line repeats one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import httpx
from pydantic import AfterValidator

from adapters.protocols import Unreachable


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


def client_for(url: str, timeout_seconds: float) -> httpx.Client:
    for name in ("httpx", "httpcore"):
        logging.getLogger(name).setLevel(logging.WARNING)  # Below that they log every URL.
    parts = httpx.URL(url)
    is_plain_loopback = parts.scheme == "http" and parts.host in ("localhost", "127.0.0.1", "::1")
    # A proxy from the environment cannot reach this machine's loopback.
    return httpx.Client(
        timeout=timeout_seconds, trust_env=not is_plain_loopback, headers={"User-Agent": "itt-dispatcher"}
    )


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
