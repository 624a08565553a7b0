"""The webhook: one signed POST a batch."""

import json
import re
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from pydantic import Field
from standardwebhooks import Webhook

from adapters.http_client import WebAddress, client_for, reaching, without_query
from adapters.io.secret import SecretName, read_secret
from adapters.protocols import AdapterOptions, Batch, Unreachable


class WebhookPublisher:
    """Posts each batch, signed as Standard Webhooks defines."""

    class Options(AdapterOptions):
        url: WebAddress
        secret_env: SecretName
        timeout_seconds: float = Field(15, gt=0, le=300)

        @property
        def address(self) -> str:
            return without_query(self.url)

    def __init__(self, options: Options, folder: Path) -> None:
        secret = read_secret(options.secret_env)
        # The library would drop the characters that are not base64, and sign with a key that nobody else has.
        if not re.fullmatch(r"(whsec_)?([A-Za-z0-9+/]{4})+([A-Za-z0-9+/]{2,3}={0,2})?", secret):
            raise ValueError(f'{options.secret_env} should be "whsec_" and base64, as from: openssl rand -base64 32')
        self._signer = Webhook(secret)
        self._url = options.url
        self._client = client_for(options.url, options.timeout_seconds)

    def publish(self, batch: Batch) -> None:
        body = json.dumps({"step": batch.step, "moves": batch.moves})
        # The same on every retry, so that the receiver can tell one.
        message = "msg_" + sha256(f"{batch.name}\n{body}".encode()).hexdigest()[:32]
        now = datetime.now(UTC).replace(microsecond=0)
        headers = {
            "Content-Type": "application/json",
            "webhook-id": message,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(message, now, body),
        }
        # Only the status counts, so the reply's body, which could be endless, is not read.
        with (
            reaching(self._url) as host,
            self._client.stream("POST", self._url, content=body, headers=headers) as reply,
        ):
            if not reply.is_success:
                raise Unreachable(f"{host} answered {reply.status_code}")

    def close(self) -> None:
        self._client.close()
