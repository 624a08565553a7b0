"""The far ends of the outbox and of all three publishers: real ones, which remember what they were sent."""

import csv
import json
import threading
from collections import Counter
from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from standardwebhooks import Webhook

from tests.adapters.servers import Mosquitto, WebServer, until

SECRET = "whsec_b25seS1mb3ItdGhlLXRyaWFscy0wMTIzNDU2Nzg5"


class Receiver:
    """A move may come again, but never with other contents. It keeps hashes: a year has millions of moves."""

    def __init__(self) -> None:
        self.contents: dict[int, int] = {}
        self.repeats = 0
        self.faults: list[str] = []

    def take(self, move: dict[str, Any]) -> bool:
        """Whether it is new."""
        key, content = hash(move["id"]), hash(json.dumps(move, sort_keys=True))
        is_new = key not in self.contents
        self.repeats += not is_new
        if self.contents.setdefault(key, content) != content:
            self.faults.append(f"{move['id']} came with two contents")
        return is_new


class Receivers:
    def __init__(self, home: Path, service_folder: Path) -> None:
        self.outbox, self.work_lists, self.webhook, self.mqtt = Receiver(), Receiver(), Receiver(), Receiver()
        self.consumed = home / "consumed"
        """Every file of the outbox."""
        self.consumed.mkdir()
        self.files: list[Path] = []
        """The same, in the order in which they came."""
        self.last_step: datetime | None = None
        self._folder = service_folder
        self._sequences: Counter[str] = Counter()
        self._contents_with_sequence = Receiver()
        self._server = WebServer()
        self._server.answer = self._answer
        self._broker = Mosquitto(home, queue=0)  # No limit.
        self._subscriber = self._subscribe()

    @property
    def site_entries(self) -> str:
        return (
            '[[publishers]]\nkind = "csv"\nfolder = "work-lists"\n'
            f'[[publishers]]\nkind = "webhook"\nurl = "{self._server.url}"\nsecret_env = "HOOK"\n'
            "max_body_bytes = 20000\n"
            f'[[publishers]]\nkind = "mqtt"\nhost = "127.0.0.1"\nport = {self._broker.port}\n'
            "messages_per_second = 20000\n"
        )

    def consume_files(self) -> None:
        for file in sorted(self._folder.glob("outbox/*.jsonl")):
            file.replace(taken := self.consumed / file.name)
            self.files.append(taken)
            for line in taken.read_text().splitlines():
                self.outbox.take(json.loads(line))
            self.last_step = datetime.strptime(file.name[:15], "%Y%m%dT%H%M%S").replace(tzinfo=UTC)
        for file in sorted(self._folder.glob("work-lists/*.csv")):
            file.replace(taken := self.consumed.with_name("work-list.csv"))
            for row in csv.DictReader(taken.read_text("utf-8-sig").splitlines()):
                self.work_lists.take(row)

    def account(self, committed: Iterable[str]) -> dict[str, Any]:
        """Raises `AssertionError` unless each got every move, in order. `committed`: the ids that are still stored."""
        self.consume_files()
        moves = self.outbox.contents
        until(lambda: len(self.mqtt.contents) >= len(moves), 120)
        stored = [hash(name) for name in committed]
        assert stored and list(moves)[-len(stored) :] == stored, "the outbox and state.db differ"
        receivers = {"outbox": self.outbox, "csv": self.work_lists, "webhook": self.webhook, "mqtt": self.mqtt}
        for name, receiver in receivers.items():
            assert not receiver.faults, (name, receiver.faults[:10])
            assert list(receiver.contents) == list(moves), f"{name} lacks moves, or got them in another order"
        assert self.webhook.contents == self.mqtt.contents == moves, "publishers contradict each other"
        assert not self._contents_with_sequence.faults, "a move came with two sequences"
        return {"moves": len(moves), "sent_again": {name: receiver.repeats for name, receiver in receivers.items()}}

    def close(self) -> None:
        self._subscriber.disconnect()
        self._subscriber.loop_stop()
        self._broker.stop()
        self._server.stop()

    def _answer(self, request: Any) -> tuple[int, dict[str, str], bytes]:
        self._server.requests.clear()
        for move in Webhook(SECRET).verify(request.body, dict(request.headers))["moves"]:
            self.webhook.take(move)
        return 204, {}, b""

    def _subscribe(self) -> Client:
        client, subscribed = Client(CallbackAPIVersion.VERSION2), threading.Event()
        client.on_subscribe, client.on_message = lambda *_: subscribed.set(), self._note_message
        client.connect("127.0.0.1", self._broker.port)
        client.subscribe("#", qos=1)
        client.loop_start()
        until(subscribed.is_set)
        return client

    def _note_message(self, _client: Client, _data: object, message: MQTTMessage) -> None:
        self._contents_with_sequence.take(move := json.loads(message.payload))
        sequence = move.pop("sequence")
        if self.mqtt.take(move):
            self._sequences[message.topic] += 1
            if sequence != self._sequences[message.topic]:
                self.mqtt.faults.append(f"{move['id']} has sequence {sequence} in {message.topic}")
