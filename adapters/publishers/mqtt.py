"""MQTT: each move as a message, at QoS 1."""

import json
import ssl
import time
from pathlib import Path
from secrets import token_hex
from typing import Any, Literal, Self
from urllib.parse import quote

from paho.mqtt.client import Client, MQTTv5, MQTTv311
from paho.mqtt.enums import CallbackAPIVersion
from pydantic import Field, field_validator, model_validator

from adapters.io.secret import SecretName, read_secret
from adapters.protocols import AdapterOptions, Batch, Declined, Unreachable
from adapters.publishers.mqtt_link import Link

_PLAIN_PORT, _TLS_PORT = 1883, 8883


class MqttPublisher:
    """Sends each move to an MQTT broker."""

    class Options(AdapterOptions):
        host: str = Field(min_length=1)
        port: int | None = Field(None, ge=1, le=65_535)
        topic: str = "itt"
        username: str | None = None
        password_env: SecretName | None = None
        tls: bool = False
        ca_file: Path | None = None
        cert_file: Path | None = None
        key_file: Path | None = None
        client_id: str | None = Field(None, pattern=r"^[!-~]{1,200}$")
        messages_per_second: float = Field(500, ge=1)
        protocol: Literal["5", "3.1.1"] = "5"
        timeout_seconds: float = Field(15, gt=0, le=300)

        @field_validator("topic")
        @classmethod
        def _is_a_topic(cls, topic: str) -> str:
            if not topic.strip("/") or not topic.isprintable() or {"+", "#"} & set(topic):
                raise ValueError("should be a topic with no + or # in it, such as port/itt")
            return topic.rstrip("/")

        @model_validator(mode="after")
        def _keys_go_together(self) -> Self:
            if self.password_env and not self.username:
                raise ValueError("password_env needs a username")
            if (self.ca_file or self.cert_file) and not self.tls:
                raise ValueError(f"{'ca_file' if self.ca_file else 'cert_file'} needs tls = true")
            if self.key_file and not self.cert_file:
                raise ValueError("key_file needs a cert_file")
            return self

        @property
        def address(self) -> str:
            # It keys the publisher's place in the batches, so it does not follow `tls` to the other default port.
            return f"{self.host}:{self.port or _PLAIN_PORT}/{self.topic}"

    def __init__(self, options: Options, folder: Path) -> None:
        self._options, self._folder = options, folder
        self._password = read_secret(options.password_env) if options.password_env else None
        self._next_message = 0.0
        self._accepted: dict[str, set[int]] = {}
        """Of a batch that was refused in part. Sent again at each try, these moves would flood the subscribers."""

    def publish(self, batch: Batch) -> None:
        """Over a new connection: batches are hours apart, and a kept one would have to be nursed between them."""
        if not batch.moves:
            return
        accepted, self._accepted = self._accepted.get(batch.name, set()), {}
        options = self._options
        port = options.port or (_TLS_PORT if options.tls else _PLAIN_PORT)
        link = Link(self._client(), options.host, port, options.timeout_seconds)
        try:
            link.connect()
            self._send(link, batch, accepted)
        except OSError as error:
            raise Unreachable(f"{link.broker} cannot be reached: {error}") from None
        finally:
            link.close()
        if link.refused:
            self._accepted = {batch.name: accepted | link.accepted}
            number, reason = min(link.refused.items())
            topic = topic_of(options.topic, batch.moves[number])
            raise Declined(f"{link.broker} refused: {reason}, for move {batch.moves[number]['id']} under {topic}")

    def _send(self, link: Link, batch: Batch, accepted: set[int]) -> None:
        """A refusal holds back only the rest of its own topic."""
        topics = [topic_of(self._options.topic, move) for move in batch.moves]
        for number, (move, count) in enumerate(zip(batch.moves, batch.counts, strict=True)):
            if number not in accepted and all(topics[refused] != topics[number] for refused in link.refused):
                self._keep_pace()
                link.send(number, topics[number], json.dumps(move | {"sequence": count}))
        link.await_every_answer()

    def _keep_pace(self) -> None:
        """A broker acknowledges a message, and then drops it if a subscriber's queue is full."""
        time.sleep(max(self._next_message - time.monotonic(), 0))
        self._next_message = time.monotonic() + 1 / self._options.messages_per_second

    def _client(self) -> Client:
        options = self._options
        protocol = MQTTv5 if options.protocol == "5" else MQTTv311
        name = options.client_id or f"itt{token_hex(8)}"
        client = Client(CallbackAPIVersion.VERSION2, name, protocol=protocol, reconnect_on_failure=False)
        if options.username:
            client.username_pw_set(options.username, self._password)
        if options.tls:
            client.tls_set_context(self._tls())
        return client

    def _tls(self) -> ssl.SSLContext:
        """Read for each batch, so that a renewed certificate needs no reload."""
        options = self._options
        authorities, certificate, key = (
            file and self._folder / file for file in (options.ca_file, options.cert_file, options.key_file)
        )
        try:
            context = ssl.create_default_context(cafile=authorities)
            if certificate:
                context.load_cert_chain(certificate, key, password="")  # With none, OpenSSL asks at the terminal.
        except OSError as error:
            raise Unreachable(f"ca_file, cert_file or key_file cannot be read as unencrypted PEM: {error}") from None
        return context

    def close(self) -> None:
        """It holds nothing open between batches."""


def topic_of(root: str, move: dict[str, Any]) -> str:
    """The slash of a crane's `TERMINAL/NAME` is a level. In an id, it and the wildcards are percent-encoded."""
    levels = move["resource"].rsplit("/", 1) if move["kind"] == "crane" else [move["resource"]]
    escaped = (
        "".join(c if c.isprintable() and c not in "/+#%" else quote(c, safe="") for c in level) for level in levels
    )
    return "/".join([root, move["kind"], *escaped])
