"""Demand, revisions, cancellations, every event, replans and restarts, mixed at random on small sites."""

import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from dispatcher.offline.verify import verify_folder
from models.events import Event
from models.port.site import Site
from models.port.timetable import departures_between
from models.state.state import Stage, TrainStatus
from models.times import EPOCH, HOUR, MINUTE
from tests.driven_port import DrivenPort, cancellation, event
from tests.machines import seeded
from tests.ports import MIDNIGHT, random_port, task

SEEDS = st.integers(0, 2**32)


class Trouble:
    """Each method is one thing that can happen. It prefers what the committed plan is about to use."""

    def __init__(self, port, tasks, rng):
        self.port, self.site, self.rng = port, port.site, rng
        self.tasks = {row.id: row for row in tasks}
        self.events = []
        self.last_file = []

    @property
    def minute(self):
        return (self.port.now - MIDNIGHT) / MINUTE

    def wait(self):
        """For a while, or to the very moment at which a move starts, runs or ends."""
        times = [t for move in self._coming()[:40] for t in (move.start - 60, move.start, move.start + 1, move.end)]
        if times and self.rng.random() < 0.8:
            self.port.run_to((self.rng.choice(times) - MIDNIGHT) / MINUTE)
        else:
            self.port.run_to(self.minute + self.rng.choice([0.1, 7, 60, 150, 240, 500]))

    def demand(self):
        rng, release = self.rng, self.minute + self.rng.randint(-60, 240)
        slot = rng.choice(list(self.site.slot.values()))
        name = rng.choice([f"N{len(self.tasks)}", f"N{len(self.tasks)}", self._task()])
        terms = rng.choice(list(self.site.may_use)), rng.randint(1, 8), rng.choice([20, 20, 40]), release
        booking = rng.choice([None, None, None, slot.id])
        self._send(task(name, *terms, release + rng.randint(200, 2000), slot.destination, train=booking))

    def revision(self):
        rng, row = self.rng, self.tasks[self._task()]
        slot, shift = rng.choice(list(self.site.slot.values())), rng.randint(-300, 300) * MINUTE
        changes = [
            {"boxes": rng.randint(1, 9)},
            {"size": rng.choice([20, 40])},
            {"origin": rng.choice(list(self.site.may_use))},
            {"destination": slot.destination, "train": None},
            {"release": min(row.release + shift, row.due - 1)},
            {"due": max(row.due + 3 * shift, row.release + 1)},
            {"train": slot.id, "destination": slot.destination},
            {"priority": 9},
        ]
        self._send(replace(row, announced=EPOCH, **rng.choice(changes)))

    def cancellation(self):
        self._send(cancellation(self._task()))

    def repeated_file(self):
        self.port.send(*self.last_file)

    def outage(self):
        anything = [*self.site.terminal, *self.site.vehicle, *self.site.crane_yard]
        in_use = [name for move in self._coming() for name in (move.resource, move.vehicle) if name in anything]
        self._send(event("outage", self.rng.choice(self.rng.choice([in_use or anything, anything])), *self._span()))

    def hold(self):
        self._send(event("hold", self._task(), *self._span()))

    def revised_event(self):
        if spans := [row for row in self.events if row.kind in ("outage", "hold")]:
            row = self.rng.choice(spans)
            self._send(replace(row, end=max(row.start, self.port.now + self.rng.choice([0, 0, 600, 3 * HOUR]))))

    def withdrawn_event(self):
        if self.events:
            self.port.send(Event.withdrawal(self.rng.choice(self.events[-3:]).id, EPOCH))

    def short_train(self):
        self._send(event("run_short", self._train().id))

    def slower_or_faster_port(self):
        factor, tables = self.rng.choice([0.5, 2]), self.site.model_dump(exclude_unset=True)
        for key in ("road_minutes", "rail_minutes"):
            tables[key] = {a: {b: factor * minutes for b, minutes in row.items()} for a, row in tables[key].items()}
        for terminal in tables["terminals"]:
            terminal["truck_handling_minutes"] *= factor
        self.port.change_site(Site.model_validate(tables))

    def cancelled_train(self):
        self._send(event("cancel_train", self._train().id))

    def delayed_train(self):
        train = self._train()
        delay = self.rng.choice([1, 30, 90, 600]) * MINUTE
        self._send(replace(event("delay_train", train.id), end=train.departs + delay))

    def failed_move(self):
        if moves := self._recent():
            self._send(event("move_failed", self.rng.choice(moves).id))

    def late_move(self):
        if moves := [move for move in self._recent() if move.end > move.start]:
            move = self.rng.choice(moves)
            self._send(replace(event("move_late", move.id), end=move.end + self.rng.choice([1, 5, 40]) * MINUTE))

    def replan(self):
        self.port.engine.request_replan(self.port.now)

    def restart(self):
        before = self.port.engine.ledger
        self.port.restart()
        after = self.port.engine.ledger
        assert (set(after.moves), after.draft) == (set(before.moves), before.draft)
        assert (after.state.boxes, after.state.totals) == (before.state.boxes, before.state.totals)
        assert (after.state.vehicles, after.state.trains) == (before.state.vehicles, before.state.trains)

    def downtime(self):
        self.port.now += self.rng.choice([1, 1, 5, 5, 50]) * HOUR
        self.restart()

    def _send(self, news):
        if hasattr(news, "kind"):
            self.events.append(news)
        elif not news.cancelled:
            self.tasks[news.id] = news
        self.last_file = [news]
        self.port.send(news)

    def _coming(self):
        return [move for move in self.port.engine.ledger.moves if move.end >= self.port.now]

    def _recent(self):
        return [move for move in self.port.engine.ledger.moves if abs(move.start - self.port.now) < 2 * HOUR]

    def _task(self):
        moving = sorted({box.partition("#")[0] for move in self._coming() for box in move.boxes})
        return self.rng.choice(moving if moving and self.rng.random() < 0.8 else list(self.tasks))

    def _train(self):
        trains = list(departures_between(self.site, self.port.now - HOUR, self.port.now + 24 * HOUR))
        loading = [t for t in trains if t.id in self.port.state.trains]
        return self.rng.choice(loading if loading and self.rng.random() < 0.8 else trains)

    def _span(self):
        start = self.minute + self.rng.choice([-30, 0, 0, 3, 20, 100])
        return start, self.rng.choice([None, start + 4, start + 60, start + 60, start + 400])


HAPPENINGS = [name for name in vars(Trouble) if name not in ("wait", "minute") and not name.startswith("_")]


class AnyHistory(RuleBasedStateMachine):
    folder = port = None

    @initialize(seed=SEEDS, replan=st.booleans(), lead=st.sampled_from([0, 600]))
    def open_the_port(self, seed, replan, lead):
        site, tasks = random_port(seed, replan=replan, time_limit_seconds=2)
        self.folder = TemporaryDirectory()
        self.port = DrivenPort(Path(self.folder.name), site, *tasks, lead=lead)
        self.trouble = Trouble(self.port, tasks, Random(seed))
        for _ in range(10):
            self.trouble.demand()
        self.port.run_to(1)

    @rule(happenings=st.lists(st.sampled_from(HAPPENINGS), min_size=1, max_size=2))
    def time_passes_and_things_happen(self, happenings):
        self.trouble.wait()
        for happening in happenings:
            getattr(self.trouble, happening)()
        self.port.run_to(self.trouble.minute + 1 / 60)

    @invariant()
    def verify_accepts_the_history_and_counts_the_same(self):
        verdict, totals = verify_folder(self.port.folder), self.port.state.totals
        assert verdict["violations"] == []
        assert (verdict["demand_teu"], verdict["delivered_teu"]) == (totals.demand_teu, totals.delivered_teu)

    @invariant()
    def each_box_is_in_one_place(self):
        state = self.port.state
        assert Counter(box for visit in state.visits.values() for box in visit.boxes) == Counter(state.boxes.keys())
        open_trains = {name: train for name, train in state.trains.items() if train.status is TrainStatus.OPEN}
        carried = [(box, name) for name, carrier in (state.vehicles | open_trains).items() for box in carrier.cargo]
        assert sorted(carried) == sorted((box.id, box.at) for box in state.boxes.values() if box.stage is Stage.ABOARD)

    @invariant()
    def a_task_has_the_boxes_of_its_last_row_or_those_that_had_moved(self):
        state = self.port.state
        for row, boxes, _ in state.visits.values():
            moved = sum(state.boxes[box].stage is not Stage.QUAY for box in boxes)
            assert len(boxes) == max(row.boxes, moved)

    @invariant()
    def a_move_that_had_begun_is_revoked_only_with_a_report_and_a_frozen_one_by_no_replan(self):
        reported = {row.target for row in self.trouble.events if row.is_about_a_move}
        for batch in self.port.store.batches.after(0):
            revocations = [move for move in self.port.store.batches.moves_of(batch) if move.revokes]
            begun = [move for move in revocations if move.start < batch.committed]
            causes = [self.port.store.batches.move(name) for name in reported]
            assert all(any(cause.start <= move.start for cause in causes) for move in begun)
            thaw = batch.step + self.port.site.planning.freeze_minutes * MINUTE
            assert batch.kind != "replan" or all(move.start >= thaw for move in revocations)

    @invariant()
    def no_new_move_starts_in_the_past_and_no_plan_was_refused(self):
        for batch in self.port.store.batches.after(0):
            assert all(m.revokes or m.start >= batch.committed for m in self.port.store.batches.moves_of(batch))
            assert not (batch.quality and batch.quality.warnings)
            assert not batch.quality or batch.quality.objective <= batch.quality.bound + 1e-6

    @invariant()
    def every_box_can_be_explained(self):
        at_risk = {box for row in self.port.status().at_risk for box in row.boxes}
        boxes = [box for name in self.port.state.visits for box in self.port.explain(name).boxes]
        assert all(box.train or box.reason for box in boxes)
        assert at_risk <= {box.box for box in boxes if box.outlook == "at_risk"}

    def teardown(self):
        if self.port:
            with self.folder, closing(self.port):
                if not sys.exception():
                    self.once_all_is_well_no_box_stays_aboard()

    def once_all_is_well_no_box_stays_aboard(self):
        port, now = self.port, self.port.now
        ended = [
            replace(row, start=min(row.start, now), end=now)
            for row in self.trouble.events
            if row.kind in ("outage", "hold")
        ]
        port.send(*ended)
        aboard = [box for box in port.state.boxes.values() if box.stage is Stage.ABOARD]
        port.finish(self.trouble.minute + 24 * 60)
        assert [box for box in aboard if port.state.boxes.get(box.id) == box] == []


TestAnyHistory = AnyHistory.TestCase
TestAnyHistory.settings = seeded(runs=8, steps=15)
