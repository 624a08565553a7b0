"""The webhook: one signed POST a batch, or several where the receiver wants small ones."""

import json
import math
import re
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import Any

import httpx
from pydantic import Field
from standardwebhooks import Webhook

from adapters.http_client import WebAddress, client_for, reaching, seconds_asked_for, without_query
from adapters.io.secret import SecretName, read_secret
from adapters.protocols import AdapterOptions, Batch, Declined, Unreachable

_OVERLOADED = (httpx.codes.BAD_GATEWAY, httpx.codes.GATEWAY_TIMEOUT)
"""Standard Webhooks asks a sender to slow down on these, as on 429."""


class WebhookPublisher:
    """Posts each batch, signed as Standard Webhooks defines."""

    class Options(AdapterOptions):
        url: WebAddress
        secret_env: SecretName
        previous_secret_env: SecretName | None = None
        max_body_bytes: int | None = Field(None, ge=1000)
        ca_file: Path | None = None
        timeout_seconds: float = Field(15, gt=0, le=300)

        @property
        def address(self) -> str:
            return without_query(self.url)

    def __init__(self, options: Options, folder: Path) -> None:
        self._options = options
        self._signers = [_signer(name) for name in (options.secret_env, options.previous_secret_env) if name]
        self._client = client_for(options.url, options.timeout_seconds, options.ca_file and folder / options.ca_file)
        self._delivered: set[str] = set()
        """The parts of the batch in hand that a retry need not repeat."""

    def publish(self, batch: Batch) -> None:
        # The id is the same on every retry, so that the receiver can tell one.
        parts = {
            "msg_" + sha256(f"{batch.name}\n{body}".encode()).hexdigest()[:32]: body
            for body in _bodies(batch, self._options.max_body_bytes)
        }
        self._delivered &= parts.keys()
        for message, body in parts.items():
            if message not in self._delivered:
                self._post(message, body)
                self._delivered.add(message)
        self._delivered.clear()

    def close(self) -> None:
        self._client.close()

    def _post(self, message: str, body: str) -> None:
        url, now = self._options.url, datetime.now(UTC).replace(microsecond=0)
        headers = {
            "Content-Type": "application/json",
            "webhook-id": message,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(signer.sign(message, now, body) for signer in self._signers),
        }
        # Only the status counts, so the reply's body, which could be endless, is not read.
        with reaching(url) as host, self._client.stream("POST", url, content=body, headers=headers) as reply:
            if not reply.is_success:
                raise _failure(reply, host, len(body))


def _signer(variable: str) -> Webhook:
    secret = read_secret(variable)
    # The library would drop the characters that are not base64, and sign with a key that nobody else has.
    if not re.fullmatch(r"(whsec_)?([A-Za-z0-9+/]{4})+([A-Za-z0-9+/]{2,3}={0,2})?", secret):
        raise ValueError(f'{variable} should be "whsec_" and base64, as from: openssl rand -base64 32')
    return Webhook(secret)


def _bodies(batch: Batch, most_bytes: int | None) -> list[str]:
    """They are ASCII. A move that is too large by itself goes alone."""

    def body(moves: list[dict[str, Any]], **numbering: int) -> str:
        return json.dumps({"step": batch.step, **numbering, "moves": moves})

    whole = body(batch.moves)
    if most_bytes is None or len(whole) <= most_bytes:
        return [whole]
    room = most_bytes - len(body([], part=len(batch.moves), parts=len(batch.moves)))
    parts: list[list[dict[str, Any]]] = []
    used = math.inf
    for move in batch.moves:
        size = len(json.dumps(move) + ", ")
        if used + size > room:
            parts.append([])
            used = 0
        parts[-1].append(move)
        used += size
    return [body(moves, part=number, parts=len(parts)) for number, moves in enumerate(parts, 1)]


def _failure(reply: httpx.Response, host: str, size: int) -> Unreachable:
    said = f"{host} answered {reply.status_code}"
    if reply.status_code == httpx.codes.GONE:
        return Declined(
            f"{said}, so it is sent nothing until a reload: remove or mend its entry", wait_seconds=math.inf
        )
    if reply.status_code == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
        said += f" to a body of {size:,} bytes: set a smaller max_body_bytes"
    kind = Unreachable if reply.is_server_error and reply.status_code not in _OVERLOADED else Declined
    return kind(said, wait_seconds=seconds_asked_for(reply))
