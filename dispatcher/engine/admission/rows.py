"""From a reading to whole rows, under the ids that are known. A row that will not do what it says gets a problem."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cached_property
from typing import Literal

from adapters.feasibility.tasks import Feasibility
from adapters.problems import Problem, quoted
from adapters.reading import Entry, Message, Reading, Revision
from adapters.revisions import revised
from dispatcher.engine.admission.messages import MessageLog
from dispatcher.engine.admission.register import Register
from dispatcher.engine.admission.targets import fault_of_target
from dispatcher.store import Store
from models.demand import Task
from models.events import BOX_KINDS, Event
from models.history.facts import Row, says_the_same
from models.history.ledger import Ledger
from models.ids import identity
from models.port.names import has_origin, missing_from
from models.port.site import Site
from models.times import Instant

_MOST_SEARCHES = 20
"""For the nearest id, in one file. Each reads every live id."""

_ABOUT_BOXES = ("hold", "assign", *BOX_KINDS)

Level = Literal["error", "warning"]


class Admission:
    """Give it files in the order in which they take effect. With no store, it knows only those files."""

    def __init__(
        self, site: Site, store: Store | None = None, ledger: Ledger | None = None, *, knows_all: bool = False
    ) -> None:
        """Unless it `knows_all`, files with no store may be meant for a service that knows more."""
        self.knows_all = knows_all or store is not None
        self.site, self.store, self.ledger = site, store, ledger
        self.tasks, self.events = Register("task", store, ledger), Register("event", store, ledger)
        self.messages = MessageLog(store)

    @cached_property
    def feasibility(self) -> Feasibility:
        return Feasibility(self.site)

    def admit(self, reading: Reading, arrived: Instant) -> Reading:
        """The reading that results has only entries, in the order in which they take effect."""
        return _File(self, reading, arrived).admitted()

    def admit_all(self, readings: Sequence[Reading], arrived: Instant) -> list[Reading]:
        """Files that come together. The results are in the order of `readings`."""
        admitted = {index: self.admit(readings[index], arrived) for index in demand_first(readings)}
        return [admitted[index] for index in range(len(readings))]


def demand_first(readings: Sequence[Reading]) -> list[int]:
    """The order in which files that come together take effect: an event needs its task."""
    return sorted(range(len(readings)), key=lambda index: _has_events(readings[index]))


class _File:
    def __init__(self, admission: Admission, reading: Reading, arrived: Instant) -> None:
        self._admission, self._reading, self._arrived = admission, reading, arrived
        self._tasks, self._events, self._site = admission.tasks, admission.events, admission.site
        self._entries: list[Entry] = []
        self._problems: list[Problem] = []
        self._not_ours = self._searches = 0

    def admitted(self) -> Reading:
        reading = self._reading
        items: list[Entry | Revision] = [*reading.entries, *reading.revisions]
        self._look_up(items)
        # A feed that sends its whole list each time would be told each time of the rows that are over.
        doubted = (entry for entry in reading.entries if entry.row in reading.obstacles)
        said_before = {reading.obstacles[entry.row] for entry in doubted if self._is_repeat(entry)}
        newly_aboard = [
            entry for entry in reading.entries if self._is_aboard(entry.news) and not self._is_repeat(entry)
        ]
        if reading.messages:
            for message, own in _by_message(items, reading.messages):
                self._admit_message(message, own) if message else self._admit_rows(own)
        else:
            self._admit_rows(items)
        if self._not_ours:
            self._report("warning", None, None, f"{self._not_ours:,} rows are about no known box, and are set aside")
        if newly_aboard:
            self._report_overfull_arrivals(newly_aboard)
        problems = [problem for problem in reading.problems if problem not in said_before]
        problems += map(reading.located, self._problems)
        if self._problems and not reading.parts:
            problems.sort(key=lambda problem: problem.row or 0)
        return Reading(reading.file, self._entries, problems, parts=reading.parts)

    def _is_aboard(self, news: Row | None) -> bool:
        return isinstance(news, Task) and not news.cancelled and news.origin not in self._site.terminal

    def _report_overfull_arrivals(self, entries: list[Entry]) -> None:
        """Its reader has counted this file's boxes, but not those that other files put on the same train."""
        rows = {self._tasks.spelled(news.id): row for row, news in entries}
        others = [name for name in dict.fromkeys(self._tasks.names()) if name not in rows]
        self._tasks.look_up(others)
        tasks = (task for task in map(self._tasks.in_force, [*others, *rows]) if isinstance(task, Task))
        for task, fault in self._admission.feasibility.overfull_arrivals(tasks):
            if task.id in rows and rows[task.id] not in self._reading.obstacles:
                self._report("warning", rows[task.id], *fault)

    def _look_up(self, items: list[Entry | Revision]) -> None:
        self._tasks.start_file()
        self._events.start_file()
        if self._admission.store:
            self._events.look_up(_id_of(item) for item in items if _kind_of(item) is Event)
            self._tasks.look_up(name for item in items for name in _tasks_named_by(item))

    def _admit_message(self, message: Message, items: list[Entry | Revision]) -> None:
        log, first = self._admission.messages, len(self._entries)
        if (before := log.taken_before(message)) is not None:
            if any(identity(_id_of(item)) in before and not self._is_repeat(item) for item in items):
                self._report("warning", message.first_row, None, "this message was sent before, so it changes nothing")
            items = [item for item in items if identity(_id_of(item)) not in before]
        self._admit_rows(items, message.starts_visits)
        taken = [news.id for _, news in self._entries[first:]]
        if message.function == "new":
            log.add(message, taken, (), self._arrived)
            return
        if before is None:
            announced = max(map(_announced, items), default=self._arrived)
            self._entries += (self._added(message.first_row, row) for row in self._withdrawals(message, announced))
        log.add(message, taken, [news.id for _, news in self._entries[first:] if news.cancelled], self._arrived)
        is_idle = before is None and len(self._entries) == first and not self._reading.is_broadcast
        if message.function == "cancel" and not (message.lists or message.skips) and is_idle:
            cause = "this message cancels no known one: give the number of the first message, or list its containers"
            self._report("warning", message.first_row, None, cause)

    def _withdrawals(self, message: Message, announced: Instant) -> Iterator[Row]:
        register = self._tasks if message.of is Task else self._events
        listings = self._admission.messages.withdrawn_by(message)
        register.look_up(listings)
        for name, listing in listings.items():
            known = register.in_force(name := register.spelled(name))
            # A container that has come back since is on a visit that the earlier message knew nothing of.
            if known and not known.cancelled and register.last_visit_ended(name) <= listing.arrived:
                yield Task.cancellation(name, announced) if message.of is Task else Event.withdrawal(name, announced)

    def _admit_rows(self, items: list[Entry | Revision], starts_visits: bool = True) -> None:
        for item in sorted(items, key=_order) if len(items) > 1 else items:
            news = self._whole(item)
            if isinstance(news, Task):
                if news.cancelled:
                    news = self._cancellation(item.row, news)
                elif not starts_visits:
                    news = replace(news, starts_visit=False)
            elif news:
                news = self._with_known_target(item.row, news)
            if news:
                self._entries.append(self._added(item.row, news))

    def _whole(self, item: Entry | Revision) -> Row | None:
        register = self._tasks if _kind_of(item) is Task else self._events
        name = register.spelled(_id_of(item))
        if isinstance(item, Entry):
            return item.news if name == item.news.id else replace(item.news, id=name)
        known = register.in_force(name, item.announced) if register.is_known(name) else None
        whole = revised(item, known, self._reading.file, self._site)
        if isinstance(whole, Problem):
            if known is None and self._reading.is_broadcast:
                self._not_ours += 1
            else:
                hint = self._nearest(register, name) if known is None else ""
                self._problems.append(replace(whole, message=whole.message + hint))
            return None
        if missing := missing_from(self._site, whole):
            cause = f"{quoted(name)} was stored with {missing}, which is no longer in the site: send the whole row"
            self._report("error", item.row, None, cause)
            return None
        whole = replace(whole, id=name)
        if isinstance(whole, Task) and known and not known.cancelled and has_origin(self._site, whole.origin):
            whole = whole.following(whole)
            if not says_the_same(whole, known) and (
                fault := self._admission.feasibility.obstacle(whole, self._arrived)
            ):
                self._report("warning", item.row, *fault)
        return whole

    def _cancellation(self, row: int | None, cancellation: Task) -> Task | None:
        """A box's id cancels that box. One that matches nothing is kept, to overrule an older row that comes late."""
        if self._tasks.is_known(cancellation.id):
            return cancellation
        task, number = self._task_and_box(cancellation.id, cancellation.announced)
        if task and (task.cancelled or number in task.withdrawn):
            return None
        numbers = self._tasks.box_numbers(task) if task else []
        if task and numbers == [number]:
            return replace(cancellation, id=task.id)
        if task and number in numbers:
            withdrawn, announced = tuple(sorted((*task.withdrawn, number))), cancellation.announced
            return replace(task, boxes=len(numbers) - 1, withdrawn=withdrawn, announced=announced, starts_visit=False)
        if self._reading.is_broadcast:
            self._not_ours += 1
            return None
        hint = f": task {task.id} has no box {number}" if task else self._nearest(self._tasks, cancellation.id)
        self._report(
            "warning", row, "task", f"{quoted(cancellation.id)} {self._is_no('task')}, so nothing is cancelled{hint}"
        )
        return cancellation

    def _task_and_box(self, box: str, at: Instant) -> tuple[Task | None, int]:
        name, _, digits = box.rpartition("#")
        name = self._tasks.spelled(name.strip())
        if not (digits.strip().isdecimal() and len(digits) < 10 and self._tasks.is_known(name)):
            return None, 0
        task = self._tasks.in_force(name, at)
        return task if isinstance(task, Task) else None, int(digits)

    def _with_known_target(self, row: int | None, event: Event) -> Event | None:
        store, ledger = self._admission.store, self._admission.ledger
        if event.cancelled:
            if not self._events.is_known(event.id):
                if self._reading.is_broadcast:
                    self._not_ours += 1
                    return None
                cause = f"{quoted(event.id)} {self._is_no('event')}, so nothing is withdrawn"
                self._report("warning", row, "id", cause + self._nearest(self._events, event.id))
            return event
        if event.kind in ("hold", "assign"):
            return self._with_known_task(row, event)
        if self._reading.is_broadcast and self._admission.knows_all and not self._is_our_box(event):
            self._not_ours += 1
            return None
        if event.is_about_a_box and ledger:
            box = self._box_named(event.target, ledger)
            if box is None:
                self._report("error", row, "target", f"{quoted(event.target)} is not a box that is in the port")
                return None
            event = replace(event, target=box)
        if event.boxes and ledger:
            event = replace(event, boxes=self._known_boxes(row, event.boxes, ledger))
        is_repeat = says_the_same(event, self._events.in_force(event.id))
        if store and ledger and not is_repeat and (fault := fault_of_target(event, store, ledger)):
            self._report("error", row, "target", fault)
            return None
        return event

    def _box_named(self, name: str, ledger: Ledger) -> str | None:
        if name in ledger.state.boxes:
            return name
        self._tasks.look_up([name])
        visit = ledger.state.visits.get(self._tasks.spelled(name))
        return visit.boxes[0] if visit and len(visit.boxes) == 1 else None

    def _known_boxes(self, row: int | None, names: Sequence[str], ledger: Ledger) -> tuple[str, ...]:
        boxes = {name: self._box_named(name, ledger) for name in names}
        if unknown := [name for name, box in boxes.items() if box is None]:
            self._report("warning", row, "boxes", f"{quoted(' '.join(unknown))}: no such box is known, so none counts")
        return tuple(dict.fromkeys(filter(None, boxes.values())))

    def _is_our_box(self, report: Event) -> bool:
        is_task = self._tasks.is_known(self._tasks.spelled(report.target))
        return is_task or self._task_and_box(report.target, report.announced)[0] is not None

    def _with_known_task(self, row: int | None, event: Event) -> Event | None:
        self._tasks.look_up([event.target, event.target.rpartition("#")[0]])
        target = self._tasks.spelled(event.target)
        if self._tasks.is_known(target):
            return replace(event, target=target)
        if self._reading.is_broadcast:
            self._not_ours += self._admission.knows_all
            return None if self._admission.knows_all else event
        if task := self._task_and_box(target, event.announced)[0]:
            cause = f"{quoted(target)} is one box of task {task.id}, and {event.kind} takes a whole task"
        else:
            cause = (
                f"{quoted(target)} {self._is_no('task')}: send its demand row first{self._nearest(self._tasks, target)}"
            )
        self._report("error" if self._admission.knows_all else "warning", row, "target", cause)
        return None if self._admission.knows_all else event

    def _added(self, row: int | None, news: Row) -> Entry:
        register, column = (self._tasks, "task") if isinstance(news, Task) else (self._events, "id")
        known = register.in_force(news.id)
        if known is None:
            if not news.cancelled and (other := register.lookalike(news.id)):
                cause = f"{quoted(news.id)} is taken as new, though it looks like {quoted(other)}"
                self._report("warning", row, column, f"{cause}: if they are one, cancel this and use that id")
        elif news.announced < (later := register.last_announced(news.id)) and not says_the_same(news, known):
            cause = f"a row for {quoted(news.id)} that came earlier is announced later, at {self._site.iso(later)}"
            effect = "so this one changes nothing" if later <= self._arrived else "and overrules this one from then on"
            self._report("warning", row, "announced", f"{cause}, {effect}")
        register.add(news)
        return Entry(row, news)

    def _is_repeat(self, item: Entry | Revision) -> bool:
        register = self._tasks if _kind_of(item) is Task else self._events
        name = register.spelled(_id_of(item))
        return isinstance(item, Entry) and says_the_same(replace(item.news, id=name), register.in_force(name))

    def _is_no(self, kind: str) -> str:
        return f"is not a known {kind}" if self._admission.store else f"is no {kind} of these files"

    def _nearest(self, register: Register, name: str) -> str:
        self._searches += 1
        if self._searches <= _MOST_SEARCHES:
            register.start_file()
        found = [other] if (other := register.lookalike(name)) else []
        if not found and self._searches <= _MOST_SEARCHES:
            found = get_close_matches(name[:60], dict.fromkeys(register.names()), n=3)
        return f" (nearest: {', '.join(found)})" if found else ""

    def _report(self, level: Level, row: int | None, column: str | None, message: str) -> None:
        self._problems.append(Problem(level, self._reading.file, row, column, message))


def _by_message(
    items: list[Entry | Revision], messages: list[Message]
) -> Iterator[tuple[Message | None, list[Entry | Revision]]]:
    """First the rows that are of no message."""
    messages = sorted(messages, key=lambda message: message.first_row)
    starts = [message.first_row for message in messages]
    own: list[list[Entry | Revision]] = [[] for _ in range(len(messages) + 1)]
    for item in items:
        place = bisect_right(starts, item.row or 0)
        own[place if place and (item.row or 0) <= messages[place - 1].last_row else 0].append(item)
    return zip([None, *messages], own, strict=True)


def _tasks_named_by(item: Entry | Revision) -> Iterator[str]:
    if _kind_of(item) is Task:
        yield _id_of(item)
        yield _id_of(item).rpartition("#")[0].strip()
    elif isinstance(item, Entry) and isinstance(item.news, Event) and item.news.kind in _ABOUT_BOXES:
        yield item.news.target
        yield item.news.target.rpartition("#")[0]


def _has_events(reading: Reading) -> bool:
    items: list[Entry | Revision] = [*reading.entries, *reading.revisions]
    return any(_kind_of(item) is Event for item in items)


def _kind_of(item: Entry | Revision) -> type:
    return type(item.news) if isinstance(item, Entry) else item.of


def _id_of(item: Entry | Revision) -> str:
    return item.news.id if isinstance(item, Entry) else item.id


def _order(item: Entry | Revision) -> tuple[bool, Instant, int]:
    return _kind_of(item) is Event, _announced(item), item.row or 0


def _announced(item: Entry | Revision) -> Instant:
    return item.news.announced if isinstance(item, Entry) else item.announced
