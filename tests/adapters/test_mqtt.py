import json
import socket
import subprocess
from dataclasses import replace
from types import SimpleNamespace

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from adapters.protocols import Declined, Unreachable
from adapters.publishers.mqtt import MqttPublisher
from tests.adapters.samples import batch
from tests.adapters.servers import Mosquitto, certificate, program, until


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    collect(broker)
    yield broker
    broker.stop()


def publisher(port, folder, **options):
    options = {"host": "127.0.0.1", "port": port, "topic": "port/itt", "messages_per_second": 1e6} | options
    return MqttPublisher(MqttPublisher.Options(**options), folder)


def moves_in(messages):
    return [{key: v for key, v in json.loads(message.payload).items() if key != "sequence"} for message in messages]


def collect(broker, last=None):
    """What the broker kept for a lasting subscription, up to the move `last`. The first call subscribes."""
    messages, subscribed = [], []
    client = Client(CallbackAPIVersion.VERSION2, "consumer", clean_session=False)
    client.on_message = lambda _client, _data, message: messages.append(message)
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.connect("127.0.0.1", broker.port)
    client.subscribe("#", qos=1)
    client.loop_start()
    until(lambda: subscribed and (not last or (messages and json.loads(messages[-1].payload)["id"] == last)))
    client.disconnect()
    client.loop_stop()
    return messages


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_a_broker_that_stops_and_starts_gets_every_move_in_order(broker, tmp_path, protocol):
    mqtt = publisher(broker.port, tmp_path, protocol=protocol)
    first, second = batch(1, moves=100), batch(2, moves=100)
    mqtt.publish(first)
    broker.stop()
    with pytest.raises(Unreachable):
        mqtt.publish(second)
    broker.start()
    mqtt.publish(second)
    messages = collect(broker, last="2-99")
    assert moves_in(messages) == first.moves + second.moves
    assert {(message.topic, message.qos) for message in messages} == {("port/itt/truck/truck-1", 1)}


def test_a_broker_that_stops_within_a_batch_fails_it_and_the_retry_completes_it(broker, tmp_path):
    def interrupted():
        yield from range(25)
        broker.stop()
        yield from range(25, 50)

    mqtt, whole = publisher(broker.port, tmp_path), batch(1, moves=50)
    with pytest.raises(Unreachable):
        mqtt.publish(replace(whole, counts=interrupted()))
    broker.start()
    mqtt.publish(whole)
    mqtt.publish(batch(2, moves=1))
    received = moves_in(collect(broker, last="2-0"))
    assert received[-51:-1] == whole.moves


def test_no_id_can_alter_a_topic(broker, tmp_path):
    resources = [("crane", "T10/crane-2"), ("crane", "a/b/stack"), ("truck", "x/+/#\0%"), ("train", "S1@2027-03-01")]
    for sequence, (kind, resource) in enumerate(resources):
        publisher(broker.port, tmp_path).publish(batch(sequence, moves=1, kind=kind, resource=resource))
    assert [message.topic.removeprefix("port/itt/") for message in collect(broker, last="3-0")] == [
        "crane/T10/crane-2",
        "crane/a%2Fb/stack",
        "truck/x%2F%2B%2F%23%00%25",
        "train/S1@2027-03-01",
    ]


def test_a_wrong_password_or_a_forbidden_topic_is_not_delivery(tmp_path, monkeypatch):
    subprocess.run([program("mosquitto_passwd"), "-b", "-c", tmp_path / "users", "itt", "hush"], check=True)
    (tmp_path / "rights").write_text("user itt\ntopic write port/itt/truck/#\n")
    broker = Mosquitto(tmp_path, f"password_file {tmp_path}/users\nacl_file {tmp_path}/rights")
    try:
        monkeypatch.setenv("RIGHT", "hush")
        monkeypatch.setenv("WRONG", "other")
        right, wrong = (
            publisher(broker.port, tmp_path, username="itt", password_env=name) for name in ("RIGHT", "WRONG")
        )
        right.publish(batch(1))
        for mqtt, sent in ((wrong, batch(1)), (right, batch(1, kind="train"))):
            with pytest.raises(Unreachable, match="refused: Not authorized"):
                mqtt.publish(sent)
    finally:
        broker.stop()


def test_a_refused_topic_holds_back_no_other_and_a_retry_repeats_nothing(tmp_path):
    (rights := tmp_path / "rights").write_text("topic read #\ntopic write port/itt/truck/#\n")
    broker = Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {rights}")
    try:
        collect(broker)
        mqtt, mixed = publisher(broker.port, tmp_path), batch(1, moves=60)
        for move in mixed.moves[::2]:
            move["kind"] = "train"
        for _ in range(2):
            with pytest.raises(Declined, match="Not authorized, for move 1-0 under port/itt/train/truck-1"):
                mqtt.publish(mixed)
        assert moves_in(collect(broker, last="1-59")) == mixed.moves[1::2]
        broker.stop()
        rights.write_text("topic #\n")
        (tmp_path / "mosquitto.db").unlink()
        broker.start()
        collect(broker)
        mqtt.publish(mixed)
        assert moves_in(collect(broker, last="1-58")) == mixed.moves[::2]
    finally:
        broker.stop()


def test_a_subscriber_sees_by_the_sequence_what_the_broker_dropped(tmp_path):
    broker = Mosquitto(tmp_path, queue=20)
    try:
        collect(broker)
        mqtt = publisher(broker.port, tmp_path)
        mqtt.publish(batch(1, moves=30))
        kept = collect(broker, last="1-19")
        mqtt.publish(replace(batch(2, moves=1), counts=[31]))
        sequences = {json.loads(message.payload)["sequence"] for message in kept + collect(broker, last="2-0")}
    finally:
        broker.stop()
    assert sequences == {*range(1, 21), 31}


def test_messages_keep_their_pace_across_batches(broker, tmp_path, monkeypatch):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now, sleep=lambda s: setattr(clock, "now", clock.now + s))
    monkeypatch.setattr("adapters.publishers.mqtt.time", clock)
    mqtt = publisher(broker.port, tmp_path, messages_per_second=4)
    mqtt.publish(batch(1, moves=11))
    mqtt.publish(batch(2, moves=10))
    assert clock.now == 5


def test_tls_trusts_only_the_given_authority_and_shows_the_clients_certificate_and_id(tmp_path):
    (server, key), (client, _) = certificate(tmp_path, "broker"), certificate(tmp_path, "client")
    tls = f"certfile {server}\nkeyfile {key}\ncafile {client}\nrequire_certificate true"
    broker = Mosquitto(tmp_path, f"allow_anonymous true\nclientid_prefixes port-\n{tls}")
    right = {"ca_file": "broker.pem", "cert_file": "client.pem", "key_file": "client.key", "client_id": "port-itt"}
    wrongs = [
        ({"ca_file": None}, "certificate verify failed"),
        ({"cert_file": None, "key_file": None}, "127.0.0.1"),
        ({"key_file": "missing.key"}, "key_file cannot be read"),
        ({"client_id": None}, "Not authorized"),
    ]
    try:
        publisher(broker.port, tmp_path, tls=True, **right).publish(batch(1, moves=30))
        for wrong, cause in wrongs:
            with pytest.raises(Unreachable, match=cause):
                publisher(broker.port, tmp_path, tls=True, **right | wrong).publish(batch(1))
    finally:
        broker.stop()


@pytest.mark.parametrize(("tls", "port"), [(False, 1883), (True, 8883)])
def test_the_default_port_follows_tls_and_the_address_does_not(tmp_path, monkeypatch, tls, port):
    def refuse(_client, *address):
        raise OSError(address)

    monkeypatch.setattr(Client, "connect", refuse)
    with pytest.raises(Unreachable, match=f"'127.0.0.1', {port}"):
        publisher(None, tmp_path, tls=tls).publish(batch(1))
    assert MqttPublisher.Options(host="broker", tls=tls).address == "broker:1883/itt"


def test_a_silent_broker_is_given_up_on(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(Unreachable, match="in time"):
        publisher(silent.getsockname()[1], tmp_path, timeout_seconds=0.2).publish(batch(1))
