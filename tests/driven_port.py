"""An engine with a real store and planner, on a clock that the test turns. Times are minutes, as in `ports`."""

from dataclasses import dataclass, replace
from itertools import count

from adapters.reading import Entry, Reading
from dispatcher.engine.engine import Engine
from dispatcher.engine.pace import VirtualPace
from dispatcher.engine.planner import Planner
from dispatcher.engine.virtual_host import VirtualHost
from dispatcher.offline.verify import verify_folder
from dispatcher.store import Store
from dispatcher.views.explain import explain
from dispatcher.views.status import status_of
from models.demand import Task
from models.events import Event
from models.moves import standing
from models.times import EPOCH, NEVER
from tests.ports import MIDNIGHT, at, make_site

_numbers = count(1)


def event(kind, target, start=None, end=None, *, id=None, announced=EPOCH):
    span = EPOCH if start is None else at(start), NEVER if end is None else at(end)
    return Event(id or f"E{next(_numbers)}", kind, target, *span, announced)


def cancellation(task):
    return Task.cancellation(task, EPOCH)


def site_with(slots=None, timetable=None, **changes):
    """The site of `make_site`, with more keys for its timetable, or for Q, M or R. Others replace its tables."""
    usual = make_site(slots).model_dump(exclude_unset=True)
    terminals = [entry | changes.pop(entry["id"], {}) for entry in usual["terminals"]]
    return make_site(terminals=terminals, timetable=usual["timetable"] | (timetable or {}), **changes)


@dataclass(frozen=True)
class _EarlyPace(VirtualPace):
    lead: int

    def next_step(self, free_from, now):
        step = super().next_step(free_from or MIDNIGHT, now)
        return step._replace(due=step.due - self.lead)


class _Host(VirtualHost):
    def __init__(self, port):
        super().__init__(port.engine, MIDNIGHT)
        self.port, self.clock = port, port.now

    def now(self):
        self.port.now = self.clock
        return self.clock

    def pace(self):
        return _EarlyPace(self.port.state.site.planning, MIDNIGHT, self.port.lead)


class DrivenPort:
    """`lead` is how many seconds before its period a step is committed, as a service does."""

    def __init__(self, folder, site, *news, planner=None, lead=0):
        folder.mkdir(exist_ok=True)
        self.folder, self.site, self.lead = folder, site, lead
        self.planner = planner or Planner(strict=True)
        self.now = MIDNIGHT - lead
        self._open()
        self.send(*news)

    def _open(self):
        self.store = Store(self.folder, write=True, durable=False)
        self.engine = Engine(self.store, self.site, self.planner)
        self.store.settings.clock = self.now

    def close(self):
        self.store.database.close()

    def restart(self):
        self.close()
        self._open()

    def send(self, *news):
        """One file, which arrives now. Returns the problems that its sender is told of at once."""
        rows = [replace(row, announced=self.now) if row.announced == EPOCH else row for row in news]
        reading = Reading("file.csv", [Entry(number, row) for number, row in enumerate(rows, 2)])
        return self.engine.receive(reading, "inbox", self.now).problems

    def change_site(self, site):
        self.engine.change_site(site, self.now, "site.toml")
        self.site = site
        return self

    def tell(self, minute, *news):
        """Run to that minute, send the news, and give the engine a minute to act on it."""
        self.run_to(minute)
        assert [problem for problem in self.send(*news) if problem.level == "error"] == []
        return self.run_to(minute + 1)

    def run_to(self, minute):
        """Do all that is due before that minute."""
        _Host(self).run_until(at(minute))
        self.now = max(self.now, at(minute))
        self.store.settings.clock = self.now
        return self

    def finish(self, minute=1440):
        """Run on, require that `verify` accepts the history, and return what it counted."""
        self.run_to(minute)
        verdict = verify_folder(self.folder)
        assert verdict["violations"] == []
        return verdict

    @property
    def state(self):
        return self.engine.ledger.state

    @property
    def published(self):
        return self.store.batches.published()

    def moves(self, action=None, carrier=None):
        """Those that stand."""
        return [m for m in standing(self.published) if action in (None, m.action) and carrier in (None, m.carrier)]

    @property
    def revoked(self):
        names = {move.revokes for move in self.published}
        return [move for move in self.published if move.id in names]

    @property
    def trains(self):
        """The boxes of each train that is committed to leave."""
        return {move.resource: set(move.boxes) for move in self.moves("depart")}

    @property
    def replans(self):
        return [batch for batch in self.store.batches.after(0) if batch.kind == "replan"]

    @property
    def warnings(self):
        feeds = self.store.feeds
        problems = [problem for file in reversed(feeds.files(100)) for problem in feeds.problems(file, 100)]
        return [problem.message for problem in problems if problem.level == "warning"]

    def explain(self, task):
        return explain(self.store, self.engine.ledger, task, self.now)

    def status(self):
        return status_of(self.store, self.engine.ledger, self.now)
