"""MQTT: each move as a message, at QoS 1."""

import json
import time
from pathlib import Path
from secrets import token_hex
from typing import Any, Literal, Self
from urllib.parse import quote

from paho.mqtt.client import Client, MQTTv5, MQTTv311, error_string
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode
from pydantic import Field, field_validator, model_validator

from adapters.io.secret import SecretName, read_secret
from adapters.protocols import AdapterOptions, Batch, Unreachable

# Brokers may refuse more unacknowledged messages than a limit of their own, which is seldom below this.
_IN_FLIGHT = 10


class MqttPublisher:
    """Sends each move to an MQTT broker."""

    class Options(AdapterOptions):
        host: str = Field(min_length=1)
        port: int = Field(1883, ge=1, le=65_535)
        topic: str = "itt"
        username: str | None = None
        password_env: SecretName | None = None
        tls: bool = False
        ca_file: Path | None = None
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
            if self.ca_file and not self.tls:
                raise ValueError("ca_file needs tls = true")
            return self

        @property
        def address(self) -> str:
            return f"{self.host}:{self.port}/{self.topic}"

    def __init__(self, options: Options, folder: Path) -> None:
        self._options = options
        self._password = read_secret(options.password_env) if options.password_env else None
        self._authorities = str(folder / options.ca_file) if options.ca_file else None

    def publish(self, batch: Batch) -> None:
        """Over a new connection: batches are hours apart, and a kept one would have to be nursed between them."""
        if not batch.moves:
            return
        link = _Link(self._options)
        try:
            link.connect(self._password, self._authorities)
            for sent, move in enumerate(batch.moves):
                link.await_acknowledged(sent - _IN_FLIGHT + 1)
                link.client.publish(topic_of(self._options.topic, move), json.dumps(move), qos=1)
            link.await_acknowledged(len(batch.moves))
        except OSError as error:
            raise Unreachable(f"{link.broker} cannot be reached: {error}") from None
        finally:
            link.close()

    def close(self) -> None:
        """It holds nothing open between batches."""


def topic_of(root: str, move: dict[str, Any]) -> str:
    """The slash of a crane's `TERMINAL/NAME` is a level. In an id, it and the wildcards are percent-encoded."""
    levels = move["resource"].rsplit("/", 1) if move["kind"] == "crane" else [move["resource"]]
    escaped = (
        "".join(c if c.isprintable() and c not in "/+#%" else quote(c, safe="") for c in level) for level in levels
    )
    return "/".join([root, move["kind"], *escaped])


class _Link:
    """One connection, driven from the caller's thread. paho's own waiting returns in silence on a timeout."""

    def __init__(self, options: MqttPublisher.Options) -> None:
        self.broker = f"{options.host}:{options.port}"
        protocol = MQTTv5 if options.protocol == "5" else MQTTv311
        self.client = Client(
            CallbackAPIVersion.VERSION2, f"itt{token_hex(8)}", protocol=protocol, reconnect_on_failure=False
        )
        self.client.connect_timeout = options.timeout_seconds
        self.client.on_connect = self.client.on_publish = self._note
        self._options = options
        self._answers = 0
        self._refusal: ReasonCode | None = None

    def connect(self, password: str | None, authorities: str | None) -> None:
        if self._options.username:
            self.client.username_pw_set(self._options.username, password)
        if self._options.tls:
            self.client.tls_set(authorities)
        self.client.connect(self._options.host, self._options.port)
        self._await_an_answer()

    def await_acknowledged(self, messages: int) -> None:
        while self._answers <= messages:  # The first answer was to the connection.
            self._await_an_answer()

    def close(self) -> None:
        self.client.disconnect()
        if connection := self.client.socket():
            connection.close()

    def _await_an_answer(self) -> None:
        answers, deadline = self._answers, time.monotonic() + self._options.timeout_seconds
        while self._answers == answers:
            failure = self.client.loop(timeout=0.1)
            if self._refusal is not None:
                raise Unreachable(f"{self.broker} refused: {self._refusal}")
            if failure:
                raise Unreachable(f"the connection to {self.broker} broke: {error_string(failure)}")
            if time.monotonic() > deadline:
                raise Unreachable(f"{self.broker} did not answer in time")

    def _note(self, _client: Client, _data: object, _about: object, reason: ReasonCode, _properties: object) -> None:
        self._answers += 1
        if reason.is_failure:
            self._refusal = reason
