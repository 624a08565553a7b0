import json

from tests.small_service import after, small_service


def test_a_driven_clock_decides_only_when_it_is_set_and_never_goes_back(tmp_path):
    with small_service(tmp_path, speed=0) as service:

        def set_clock(now):
            return service.post("/api/clock", json.dumps({"now": now}), "application/json")

        assert service.outbox() == []
        assert (set_clock(after(0)).json(), len(service.outbox())) == ({"now": after(0)}, 1)
        assert set_clock(after(3.6)).status_code == 200
        status = service.get("/api/status").json()
        assert (status["now"], status["delivered_teu"]) == (after(3.6), 6)
        assert [set_clock(now).status_code for now in (after(1), "soon")] == [409, 422]
        assert service.stop() == 0
