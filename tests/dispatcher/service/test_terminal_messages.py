"""CODECO and DCSA Track & Trace, from a terminal's files to the moves of a running service."""

import json
from datetime import datetime, timedelta

from tests.adapters.samples import BOX, codeco, dcsa
from tests.adapters.servers import WebServer
from tests.small_service import HEADER, site_text, small_service, verified

DAY, HELD = "2027-03-15", "TSTU2000029"
DEMAND = f"{HEADER}{BOX},Q,R,1,40,{DAY}T00:30,{DAY}T03:00\n{HELD},Q,R,1,40,{DAY}T02:00,{DAY}T03:50\n"


def customs(code, at):
    return json.dumps({"events": [dcsa(code, code, at) | {"equipmentDetails": {"equipmentReference": HELD}}]})


def test_the_inbox_the_poller_and_the_api_confirm_moves_and_hold_a_box_for_customs(tmp_path):
    def set_clock(clock):
        assert service.post("/api/clock", json.dumps({"now": f"{DAY}T{clock}"}), "application/json").status_code == 200

    def moves_of(box):
        standing = service.get("/api/moves", params={"standing": True}).json()["moves"]
        return {move["action"]: move for move in standing if box in move["boxes"]}

    def later(time, minutes):
        return (datetime.fromisoformat(time) + timedelta(minutes=minutes)).strftime("%H:%M")

    server = WebServer()
    server.answer = lambda _: (204, {}, b"")
    site = site_text(f'[[sources]]\nkind = "http"\nurl = "{server.url}/events"\ninterval_seconds = 0.1', tracking=True)
    try:
        with small_service(tmp_path, DEMAND, site, start=f"{DAY}T00:00", speed=0) as service:
            set_clock("00:00")
            gate_out = later(moves_of(BOX)["load"]["end"], 2)
            set_clock(gate_out)
            service.drop("gate.edi", codeco(kind=36, terminal="Q", at=gate_out.replace(":", "")))
            service.wait_for_log("file taken", 2)
            set_clock(gate_out)
            assert later(moves_of(BOX)["load"]["end"], 0) == gate_out

            gate_in = later(moves_of(BOX)["drive"]["end"], 25)
            set_clock(gate_in)
            polled = json.dumps([dcsa("GTIN", at=gate_in, facility="R", version=2)]).encode()
            server.answer = lambda _: (200, {"Content-Type": "application/json"}, polled)
            service.wait_for_log("file taken", 3)
            set_clock(gate_in)
            assert later(moves_of(BOX)["unload"]["start"], 0) == gate_in

            reply = service.post("/api/events", customs("CUSS", gate_in), "application/json").json()
            set_clock(gate_in)
            assert (reply["problems"], moves_of(HELD)) == ([], {})
            set_clock("03:00")
            service.post("/api/events", customs("CUSR", "03:00"), "application/json")
            set_clock("03:00")
            set_clock("03:01")
            set_clock("03:59")
            assert moves_of(HELD)["load"]["start"] >= f"{DAY}T03:00"
            assert "retime" not in {move["action"] for move in service.moves()}  # A gate does not speak for a crew.
            assert service.get("/api/tracking").json()["silent"] == []
            assert (service.stop(), verified(service)["delivered_teu"]) == (0, 4)
    finally:
        server.stop()
