import signal
import threading

from standardwebhooks import Webhook

from tests.adapters.servers import Mosquitto, WebServer
from tests.adapters.test_mqtt import collect, moves_in
from tests.small_service import DEMAND, HEADER, START, STILL, HostClock, after, site_text, small_service

SECRET = "whsec_c2VjcmV0LWZvci10ZXN0cy1vbmx5LTAxMjM0NTY3"


def webhook(server):
    return (
        f'[[publishers]]\nkind = "webhook"\nname = "hook"\nurl = "{server.url}/moves"\n'
        'secret_env = "HOOK"\ntimeout_seconds = 300\n'
    )


def test_a_broker_and_a_web_server_that_stop_mid_run_get_every_move_in_order(tmp_path):
    def lags():
        metrics = service.metrics()
        return [metrics[f"itt_publisher_lag_batches{{publisher={name}}}"] for name in ("outbox", "hook", "broker")]

    broker, server, clock = Mosquitto(tmp_path), WebServer(), HostClock(tmp_path, "2027-03-01T01:10")
    mqtt = f'[[publishers]]\nkind = "mqtt"\nname = "broker"\nhost = "127.0.0.1"\nport = {broker.port}\n'
    demand = f"{DEMAND}K2,Q,Venlo,6,20,2027-03-01T13:00,2027-03-02T00:00\n"
    site = site_text(webhook(server) + mqtt)
    try:
        collect(broker)
        with small_service(tmp_path, demand, site, env={"HOOK": SECRET}, **clock.options) as service:
            service.wait_for_steps(1)
            service.wait_for(lambda: lags() == [0, 0, 0])
            broker.stop()
            server.stop()
            for steps, hour in enumerate(("04", "08", "12"), 2):
                clock.jump_to(f"2027-03-01T{hour}:50")
                service.wait_for_steps(steps)
            assert lags()[:2] == [0, 3] and lags()[2] > 0  # An empty batch needs no broker.
            assert service.metrics()["itt_publisher_lag_seconds{publisher=hook}"] > 7 * 3600
            service.wait_for(lambda: len(service.get("/api/status").json()["concerns"]) == 2)
            service.kill()
            clock.jump_to("2027-03-01T16:00")
            service.start().wait_for_log("failed, will retry", 2)
            broker.start()
            server.start()
            service.wait_for(lambda: lags() == [0, 0, 0])
            late = service.metrics()["itt_late_moves_total{publisher=hook}"]
        moves = service.moves()
        assert moves_in(collect(broker, last=moves[-1]["id"])) == moves
    finally:
        broker.stop()
        server.stop()
    posts = [Webhook(SECRET).verify(request.body, dict(request.headers)) for request in server.requests]
    assert len(posts) == 4 and [move for post in posts for move in post["moves"]] == moves
    assert late == sum(len(post["moves"]) for post in posts[1:]) > 0
    assert service.logs("moves published after their start") and SECRET[6:] not in service.log_file.read_text()


def test_a_publisher_and_a_source_that_hang_delay_neither_planning_nor_a_reload_nor_the_stop(tmp_path):
    server, released = WebServer(), threading.Event()
    server.answer = lambda request: (released.wait(300), (503, {}, b""))[1]
    poller = f'[[sources]]\nkind = "http"\nurl = "{server.url}/demand.csv"\ntimeout_seconds = 300\n'
    try:
        site = site_text(webhook(server) + poller)
        with small_service(tmp_path, site=site, env={"HOOK": SECRET}, speed=50_000) as service:
            service.wait_for_log("step committed", 2)
            service.process.send_signal(signal.SIGHUP)
            service.wait_for_log("site loaded", 2)
            service.wait_for(lambda: len(service.outbox()) >= 4)
            assert service.stop() == 0
    finally:
        released.set()
        server.stop()
    assert sorted(request.command for request in server.requests) == ["GET", "POST"]
    assert "hook" in service.logs("publishers will catch up at the next start")[0]["publishers"]


def test_a_polled_server_that_stops_and_starts_loses_no_demand(tmp_path):
    def status():
        return service.get("/api/status").json()

    server = WebServer()
    server.answer = lambda request: (200, {}, DEMAND.encode())
    poller = f'[[sources]]\nkind = "http"\nname = "tos"\nurl = "{server.url}/demand.csv"\ninterval_seconds = 0.1\n'
    try:
        with small_service(tmp_path, None, site_text(poller)) as service:
            service.wait_for(lambda: status()["demand_teu"] == 6)
            server.stop()
            service.wait_for(lambda: "source tos is failing" in str(status()["concerns"]))
            service.wait_for(lambda: service.metrics()["itt_source_failing{source=tos}"] == 1)
            server.answer = lambda request: (200, {}, f"{HEADER}K2,Q,Venlo,1,40,{START},2027-03-03\n".encode())
            server.start()
            service.wait_for(lambda: (status()["demand_teu"], status()["concerns"]) == (8, []))
            assert service.metrics()["itt_feed_rows_total{result=taken,source=tos}"] == 2
    finally:
        server.stop()


def test_a_source_that_never_brought_a_file_ages_from_the_first_step_across_restarts(tmp_path):
    service = small_service(tmp_path, None, speed=1e7, until=after(12))
    assert service.spawn().finish() == 0
    service.options |= {"speed": STILL, "until": None}
    with service:
        ages = service.wait_for(lambda: {k: v for k, v in service.metrics().items() if "feed_age" in k})
    assert ages.keys() == {"itt_feed_age_seconds{source=inbox}"} and 8 * 3600 <= min(ages.values()) < 13 * 3600
