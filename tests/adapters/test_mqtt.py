import json
import socket
import subprocess
from dataclasses import replace

import pytest
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from adapters.protocols import Unreachable
from adapters.publishers.mqtt import MqttPublisher
from tests.adapters.samples import batch
from tests.adapters.servers import Mosquitto, program, until


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    collect(broker)
    yield broker
    broker.stop()


def publisher(port, folder, **options):
    return MqttPublisher(MqttPublisher.Options(host="127.0.0.1", port=port, topic="port/itt", **options), folder)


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
    assert [json.loads(message.payload) for message in messages] == first.moves + second.moves
    assert {(message.topic, message.qos) for message in messages} == {("port/itt/truck/truck-1", 1)}


def test_a_broker_that_stops_within_a_batch_fails_it_and_the_retry_completes_it(broker, tmp_path):
    class Interrupted(list):
        def __iter__(self):
            yield from self[:25]
            broker.stop()
            yield from self[25:]

    mqtt, whole = publisher(broker.port, tmp_path), batch(1, moves=50)
    with pytest.raises(Unreachable):
        mqtt.publish(replace(whole, moves=Interrupted(whole.moves)))
    broker.start()
    mqtt.publish(whole)
    mqtt.publish(batch(2, moves=1))
    received = [json.loads(message.payload) for message in collect(broker, last="2-0")]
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


def test_tls_trusts_only_the_given_authority(tmp_path):
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem -subj /CN=test"
    command = [program("openssl"), *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    broker = Mosquitto(tmp_path, f"allow_anonymous true\ncertfile {tmp_path}/ca.pem\nkeyfile {tmp_path}/key.pem")
    try:
        publisher(broker.port, tmp_path, tls=True, ca_file="ca.pem").publish(batch(1, moves=30))
        with pytest.raises(Unreachable, match="certificate"):
            publisher(broker.port, tmp_path, tls=True).publish(batch(1))
    finally:
        broker.stop()


def test_a_silent_broker_is_given_up_on(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(Unreachable, match="in time"):
        publisher(silent.getsockname()[1], tmp_path, timeout_seconds=0.2).publish(batch(1))
