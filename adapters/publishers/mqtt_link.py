"""One connection to an MQTT broker, driven from the caller's thread. paho's own waiting is silent on a timeout."""

import time
from collections.abc import Callable

from paho.mqtt.client import Client, DisconnectFlags, error_string
from paho.mqtt.reasoncodes import ReasonCode

from adapters.protocols import Declined, Unreachable

_IN_FLIGHT = 10
"""Brokers may refuse more unacknowledged messages than a limit of their own, which is seldom below this."""


class Link:
    """The caller gives each message a number, by which `accepted` and `refused` then know it."""

    def __init__(self, client: Client, host: str, port: int, timeout_seconds: float) -> None:
        self.broker = f"{host}:{port}"
        self.accepted: set[int] = set()
        self.refused: dict[int, ReasonCode] = {}
        self._client, self._address, self._timeout_seconds = client, (host, port), timeout_seconds
        self._greeting: ReasonCode | None = None
        self._farewell = ""
        self._in_flight: dict[int, int] = {}
        client.connect_timeout = timeout_seconds
        client.on_connect, client.on_publish = self._note_greeting, self._note_answer
        client.on_disconnect = self._note_farewell

    def connect(self) -> None:
        self._client.connect(*self._address)
        self._wait_until(lambda: self._greeting is not None)
        if self._greeting and self._greeting.is_failure:
            raise Declined(f"{self.broker} refused: {self._greeting}")

    def send(self, number: int, topic: str, payload: str) -> None:
        self._in_flight[self._client.publish(topic, payload, qos=1).mid] = number
        self._wait_until(lambda: len(self._in_flight) < _IN_FLIGHT)

    def await_every_answer(self) -> None:
        self._wait_until(lambda: not self._in_flight)

    def close(self) -> None:
        self._client.disconnect()
        if connection := self._client.socket():
            connection.close()

    def _wait_until(self, is_so: Callable[[], bool]) -> None:
        deadline = time.monotonic() + self._timeout_seconds
        while not is_so():
            failure = self._client.loop(timeout=0.1)
            if failure and not is_so():
                raise Unreachable(f"the connection to {self.broker} broke: {self._farewell or error_string(failure)}")
            if time.monotonic() > deadline:
                raise Unreachable(f"{self.broker} did not answer in time")

    def _note_greeting(self, _client: Client, _data: object, _flags: object, reason: ReasonCode, _: object) -> None:
        self._greeting = reason

    def _note_answer(self, _client: Client, _data: object, message: int, reason: ReasonCode, _: object) -> None:
        number = self._in_flight.pop(message)
        if reason.is_failure:
            self.refused[number] = reason
        else:
            self.accepted.add(number)

    def _note_farewell(
        self, _client: Client, _data: object, flags: DisconnectFlags, reason: ReasonCode, _: object
    ) -> None:
        if flags.is_disconnect_packet_from_server:
            self._farewell = str(reason)
