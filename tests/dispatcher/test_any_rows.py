"""Rows, revisions, withdrawals and site changes at random, as files, against a simple model of the contract.

Each row must do what the model says, or have a problem reported.
"""

from datetime import datetime
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from adapters.intake import read_bytes
from adapters.problems import InputRefused
from dispatcher.offline.verify import verify_folder
from models.state.state import Stage
from models.times import HOUR, MINUTE
from tests.driven_port import DrivenPort
from tests.machines import seeded
from tests.ports import MIDNIGHT, make_site, slot

CONTAINERS = ["ZZTU1234569", "zztu 123456-9", "ZZTU7654321", "Zztu7654321"]
IDS = ["K1", "K2", "K3", "k1", "K01", *CONTAINERS]
TERMS = ("origin", "destination", "boxes", "size", "release", "due")
TIMES = ("release", "due", "start", "end", "announced")
FIRST_PORT = {"quay": "Q", "east": "Venlo", "road": 10, "has_w": True, "has_milan": True, "trucks": 2}


def site_of(quay, east, road, has_w, has_milan, trucks):
    slots = [slot(f"S{hour}", f"{hour:02}:00", destination=east, min_load=0.25) for hour in (3, 7, 11, 17, 23)]
    return make_site(
        planning={"solver": "highs", "time_limit_seconds": 2, "lookahead_hours": 0, "stall_seconds": 0.1},
        terminals=[
            {"id": quay, "kind": "MTR", "aliases": sorted({"Q", "Quay"} - {quay})},
            {"id": "R", "kind": "RTR", "rail_cranes": 2},
            *[{"id": "W", "kind": "MTR"}] * has_w,
        ],
        road_minutes={"R": {quay: road} | ({"W": 15} if has_w else {})},
        rail_minutes={},
        trucks=[{"id": "truck", "count": trucks, "capacity_teu": 2, "start": "R"}],
        shuttles=[],
        timetable={"slots": slots + [slot("M9", "09:00", destination="Milan", min_load=0.25)] * has_milan},
        destinations={east: sorted({"Venlo", "Venlo Noord"} - {east})},
    )


def key_of(name):
    compact = name.replace(" ", "").replace("-", "").upper()
    return compact if compact.startswith("ZZTU") else name


class Model:
    """Tasks and events are dictionaries of their cells. Where boxes are, it reads from the published moves."""

    def __init__(self, port):
        self.port, self.names = port, dict(FIRST_PORT)
        self.tasks, self.events = {}, {}

    def moves_of(self, task):
        mine = (move for move in self.port.moves() if move.start >= task["since"])
        return [(move, box) for move in mine for box in move.boxes if box.partition("#")[0] == task["id"]]

    def gone(self, task):
        return {box: m.start for m, box in self.moves_of(task) if m.action == "depart" and m.start < self.port.now}

    def present_name(self, name):
        return {"Q": "quay", "Quay": "quay", "Venlo": "east", "Venlo Noord": "east"}.get(name)

    def renamed(self, cells):
        return {k: self.names.get(self.present_name(v), v) if k != "id" else v for k, v in cells.items()}

    def task_after(self, name, cells):
        """None if the row cannot do all that it says."""
        old, now = self.tasks.get(key_of(name)), self.port.now
        announced, cells = cells.get("announced", now), self.renamed(cells)
        is_whole = all(key in cells for key in TERMS)
        if not (is_whole or cells.get("status")) and (old is None or old.get("status")):
            return None
        if old and announced < old["announced"]:
            return old if all(old.get(key) == cells[key] for key in cells if key != "announced") else None
        if cells.get("status"):
            return old | {"status": "cancelled", "announced": announced} if old and "boxes" in old else None
        new = (old or {"id": name, "since": 0}) | cells | {"status": None, "announced": announced}
        if new["due"] <= new["release"] or not self.has(new["origin"]) or not self.has(new["destination"]):
            return None
        gone = self.gone(old) if old else {}
        is_over = gone and gone.keys() >= {box for move, box in self.moves_of(old) if move.start < now}
        if is_over and new["release"] > max(gone.values()) and (len(gone) >= old["boxes"] or old.get("status")):
            return new | {"since": now}
        return new

    def has(self, name):
        return {"W": self.names["has_w"], "Milan": self.names["has_milan"], "truck-2": self.names["trucks"] > 1}.get(
            name, True
        )

    def needing(self, name):
        """The ids of the tasks and events that are certainly not finished with it."""
        tasks = [task for task in self.tasks.values() if "boxes" in task and not task["status"]]
        tasks = [task for task in tasks if len(self.gone(task)) < task["boxes"] and task["due"] > self.port.now]
        events = [event for event in self.events.values() if not event["status"] and event["end"] > self.port.now]
        return [
            row["id"]
            for row in tasks + events
            if name in (row.get("origin"), row.get("destination"), row.get("target"))
        ]


class AnyRows(RuleBasedStateMachine):
    folder = port = None

    @initialize(seed=st.integers(0, 2**32))
    def open_the_port(self, seed):
        self.folder, self.rng = TemporaryDirectory(), Random(seed)
        self.port = DrivenPort(Path(self.folder.name), site_of(**FIRST_PORT))
        self.model = Model(self.port)
        for _ in range(3):
            self.whole_row()

    @rule(happenings=st.lists(st.sampled_from(range(11)), min_size=2, max_size=4))
    def things_happen(self, happenings):
        choices = [self.whole_row, self.revision, self.revision, self.revision, self.cancellation, self.cancelled_box]
        choices += [self.event, self.withdrawal, self.site_change, self.site_change, self.port.restart]
        ahead = [move.start + 1 for move in self.port.moves() if move.start >= self.port.now]
        until = self.rng.choice([*ahead[:12], *[self.port.now + hours * HOUR for hours in (0, 2, 4)]])
        self.port.run_to((until - MIDNIGHT) / MINUTE)
        for happening in happenings:
            choices[happening]()

    @invariant()
    def the_history_keeps_the_rules(self):
        assert verify_folder(self.port.folder)["violations"] == []

    def teardown(self):
        if self.port:
            self.port.close()
            self.folder.cleanup()

    def whole_row(self):
        self.send_task(self.rng.choice(IDS), self.terms() | self.when())

    def revision(self):
        rng, terms, name = self.rng, self.terms(), self.some_id()
        cells = {key: terms[key] for key in rng.choice([*zip(TERMS), *[("release", "due"), ("size",)] * 3])}
        old = self.model.tasks.get(key_of(name), {})
        if "boxes" in old and rng.random() < 0.4:
            cells = {key: old[key] for key in TERMS} | cells
        self.send_task(name, cells | self.when())

    def cancellation(self):
        self.send_task(self.some_id(), {"status": "cancelled"} | self.when())

    def cancelled_box(self):
        name, number, port = self.some_id(), self.rng.randint(1, 3), self.port
        task = self.model.tasks.get(key_of(name), {"id": name})
        before = self.wanted_boxes(task["id"])
        problems = self.send({"task": f"{name}#{number}", "status": "cancelled"})
        after = self.wanted_boxes(task["id"])
        assert problems or number not in after
        assert before - {number} <= after <= before
        if after != before or problems:
            self.adopt(task["id"])
        if not problems and "boxes" in task:
            ours = {task["id"], f"{task['id']}#1"} if number == 1 else {f"{task['id']}#{number}"}
            assert not any(m.action == "depart" and m.start >= port.now and ours & set(m.boxes) for m in port.moves())

    def event(self):
        rng, name, now = self.rng, self.rng.choice(["E1", "E2"]), self.port.now
        kind, target = rng.choice([("hold", self.some_id()), ("outage", rng.choice(["Q", "W", "truck-1", "truck-2"]))])
        cells = {"event": kind, "target": target, "start": now, "end": now + rng.choice([10, 90, 600]) * MINUTE}
        old = self.model.events.get(name)
        if rng.random() < 0.3:
            cells = {"end": cells["end"]}
        new = (old if old and not old["status"] else {}) | self.model.renamed(cells) | {"id": name, "status": None}
        if new.get("event") == "hold":
            new["target"] = self.model.tasks.get(key_of(new["target"]), {}).get("id")
        self.send_event(name, cells, new if new.get("target") and self.model.has(new["target"]) else None)

    def withdrawal(self):
        name = self.rng.choice(["E1", "E2", "E3"])
        old = self.model.events.get(name)
        self.send_event(name, {"status": "cancelled"}, old and old | {"status": "cancelled"})

    def site_change(self):
        rng, model = self.rng, self.model
        key, value, lost = rng.choice(
            [
                ("quay", rng.choice(["Q", "Quay"]), None),
                ("east", rng.choice(["Venlo", "Venlo Noord"]), None),
                ("road", rng.choice([5, 20, 40]), None),
                ("has_w", not model.names["has_w"], "W"),
                ("has_milan", not model.names["has_milan"], "Milan"),
                ("trucks", 3 - model.names["trucks"], "truck-2"),
            ]
        )
        needing, committed = model.needing(lost) if lost and model.has(lost) else [], self.port.moves()
        try:
            self.port.change_site(site_of(**model.names | {key: value}))
        except InputRefused as refused:
            assert lost and model.has(lost) and all(name in str(refused) for name in needing)
        else:
            assert needing == []
            model.names[key] = value
            model.tasks = {name: model.renamed(task) for name, task in model.tasks.items()}
            model.events = {name: model.renamed(event) for name, event in model.events.items()}
        assert [move.id for move in self.port.moves()] == [move.id for move in committed]
        for task in model.tasks.values():
            if task["id"] in self.port.state.visits:
                assert self.held(task["id"]) == self.visible(task)

    def send_task(self, name, cells):
        model, old = self.model, self.model.tasks.get(key_of(name))
        expected, spelled = model.task_after(name, cells), old["id"] if old else name
        before = self.held(spelled)
        problems = self.send({"task": name} | cells)
        after = self.held(spelled)
        if any(problem.level == "error" for problem in problems):
            assert expected in (None, old) and after == before, problems
        elif problems:
            assert after in (before, self.visible(expected or {"status": "cancelled"})), problems
            self.adopt(spelled, max(cells.get("announced", self.sent), old["announced"] if old else 0))
        else:
            assert expected is not None, "a row was ignored in silence"
            model.tasks[key_of(name)] = expected
            assert after == self.visible(expected)
            self.its_boxes_and_moves_follow(expected)

    def its_boxes_and_moves_follow(self, task):
        coming = [move for move, _ in self.model.moves_of(task) if move.start >= self.sent]
        onward = [move for move in coming if move.action in ("load", "depart")]
        if task["status"]:
            assert onward == []
            return
        state = self.port.engine.ledger.state_at(self.sent)
        boxes = [state.boxes[name] for name in state.visits[task["id"]].boxes] if task["id"] in state.visits else []
        boxes = [box for box in boxes if not state.task_of(box).cancelled]
        assert not boxes or len(boxes) == max(task["boxes"], sum(box.stage is not Stage.QUAY for box in boxes))
        assert all(box.size == task["size"] for box in boxes if box.stage is not Stage.GONE)
        assert all(box.at == task["origin"] for box in boxes if box.stage is Stage.QUAY)
        assert all(move.start >= task["release"] for move in onward)
        assert all(move.target == task["destination"] for move in onward if move.action == "depart")

    def send_event(self, name, cells, expected):
        def held():
            event = self.port.state.events.get(name)
            return event and (event.kind, event.target, event.start, event.end)

        before, problems = held(), self.send({"id": name} | cells)
        if expected is None or any(problem.level == "error" for problem in problems):
            assert problems and held() == before
            return
        self.model.events[name] = expected
        assert held() == (
            None if expected["status"] else tuple(expected[k] for k in ("event", "target", "start", "end"))
        )
        if not expected["status"] and expected["event"] == "outage":
            during = (m for m in self.port.moves() if max(self.sent, expected["start"]) <= m.start < expected["end"])
            assert not any(expected["target"] in (move.carrier, move.source) for move in during)

    def send(self, cells):
        """One row as a file. Returns all that is reported of it, at once or when it is taken in."""
        port, self.sent = self.port, self.port.now
        written = (
            datetime.fromtimestamp(value, port.site.zone).isoformat() if key in TIMES else str(value)
            for key, value in cells.items()
        )
        text = f"{','.join(cells)}\n{','.join(written)}\n"
        port.engine.receive(read_bytes("rows.csv", text.encode(), port.site, port.now), "inbox", port.now)
        port.run_to((port.now + 1 - MIDNIGHT) / MINUTE)
        return port.store.feeds.problems(port.store.feeds.files(1)[0], 99)

    def held(self, name):
        """What the dispatcher holds of a task."""
        task = self.task_named(name)
        return task and ("cancelled" if task.cancelled else tuple(getattr(task, key) for key in TERMS))

    def visible(self, task):
        return "cancelled" if task["status"] else tuple(task[key] for key in TERMS)

    def task_named(self, name):
        visits = [self.port.state.visits.get(name), *(task.visit for task in self.port.store.archive.named([name]))]
        return next((visit.task for visit in visits if visit), None)

    def wanted_boxes(self, name):
        state = self.port.engine.ledger.state_at(self.port.now)
        return {box.number for box in state.boxes.values() if box.task == name and not state.task_of(box).cancelled}

    def adopt(self, name, announced=None):
        """After a warning the model goes on from what the dispatcher made of the row."""
        old, task = self.model.tasks.get(key_of(name), {"since": 0}), self.task_named(name)
        if task:
            visit = self.port.state.visits.get(name)
            cells = {key: getattr(task, key) for key in TERMS} if task.boxes else {}
            since = visit.last_visit_ended + 1 if visit and visit.last_visit_ended else old["since"]
            announced = announced or max(task.announced, old.get("announced", 0))
            status = "cancelled" if task.cancelled else None
            self.model.tasks[key_of(name)] = cells | {
                "id": name,
                "since": since,
                "status": status,
                "announced": announced,
            }

    def terms(self):
        rng = self.rng
        release = self.port.now + rng.choice([-60, 0, 0, 30, 300, 300]) * MINUTE
        return {
            "origin": rng.choice(["Q", "Quay", "Q", "W"]),
            "destination": rng.choice(["Venlo", "Venlo Noord", "Venlo", "Milan"]),
            "boxes": rng.randint(1, 3),
            "size": rng.choice([20, 40]),
            "release": release,
            "due": release + rng.choice([3, 14, 30, 30]) * HOUR,
        }

    def when(self):
        return {"announced": self.port.now - self.rng.choice([1, 5]) * HOUR} if self.rng.random() < 0.2 else {}

    def some_id(self):
        known = [name for name in IDS if key_of(name) in self.model.tasks]
        boxes = self.port.engine.ledger.state_at(self.port.now).boxes.values()
        moving = {key_of(box.task) for box in boxes if box.stage in (Stage.YARD, Stage.ABOARD)}
        under_way = [name for name in known if key_of(name) in moving]
        return self.rng.choice(self.rng.choice([under_way, under_way, known, known, IDS]) or known or IDS)


TestAnyRows = AnyRows.TestCase
TestAnyRows.settings = seeded(runs=12, steps=12)
