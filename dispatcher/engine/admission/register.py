"""What is known of each id: the rows admitted here, on top of a store's if there is one."""

from collections.abc import Iterable
from dataclasses import replace

from dispatcher.store import Store
from dispatcher.store.encoding import Kind
from models.demand import Task
from models.history.facts import Row
from models.history.ledger import Ledger
from models.ids import container_number, identity, likeness
from models.state.state import Box, Visit
from models.times import EPOCH, Instant


class Register:
    """Of tasks or of events. It never writes to the store, and must not outlive a change to that."""

    def __init__(self, kind: Kind, store: Store | None = None, ledger: Ledger | None = None) -> None:
        self.kind = kind
        self._store, self._state = store, ledger.state if ledger else None
        self._rows: dict[str, list[Row]] = {}
        """By id, in the order in which they override each other. A task's first may be its state."""
        self._confirmed: dict[str, Instant] = {}
        """When a stored row with the id was last announced, if only as a repeat."""
        self._visits: dict[str, tuple[Visit, tuple[Box, ...]]] = {}
        self._looked_up: set[str] = set()
        self._spelling: dict[str, str] = {}
        """Of the container numbers that are not written as the standard has them."""
        self._live: list[str] | None = None
        self._lookalikes: dict[str, str] | None = None

    def look_up(self, names: Iterable[str]) -> None:
        """Fetch what the store has on these ids, all at once. Other methods know only of ids that were looked up."""
        store, state = self._store, self._state
        if store is None or state is None or not (wanted := set(names) - self._looked_up):
            return
        if self.kind == "task":
            wanted |= self._other_spellings(wanted - state.visits.keys(), store) - self._looked_up
            live = {name: state.visits[name] for name in wanted & state.visits.keys()}
            found = [(visit, tuple(map(state.boxes.__getitem__, visit.boxes))) for visit in live.values()]
            for visit, boxes in (*found, *store.archive.named(wanted - live.keys())):
                self._visits[visit.task.id], self._rows[visit.task.id] = (visit, boxes), [visit.task]
        else:
            for row in (*store.feeds.last_taken(self.kind, wanted), *store.feeds.last_reports(wanted)):
                self.add(row)
        for row in store.feeds.waiting_rows(self.kind, wanted):
            self.add(row)
        self._confirmed |= store.feeds.last_announced(self.kind, wanted)
        self._looked_up |= wanted

    def add(self, row: Row) -> None:
        rows = self._rows.get(row.id)
        if rows is None:
            self._rows[row.id] = [row]
            if (number := container_number(row.id)) and number != row.id:
                self._spelling.setdefault(number, row.id)
        else:
            rows.insert(sum(other.announced <= row.announced for other in rows), row)

    def spelled(self, name: str) -> str:
        """A container number keeps the spelling that came first."""
        if self.kind != "task" or name in self._rows or not (number := container_number(name)):
            return name
        return number if number in self._rows else self._spelling.get(number, name)

    def in_force(self, name: str, at: Instant | None = None) -> Row | None:
        """The whole row that stands once those announced by `at` are in; the first, if all were announced later."""
        rows = self._rows.get(name)
        if not rows:
            return None
        terms = rows[0]
        for row in rows[1:]:
            if at is None or row.announced <= at:
                terms = _after(terms, row)
        return terms

    def is_known(self, name: str) -> bool:
        """A cancellation that matched nothing makes no id known."""
        return any(not row.cancelled or (isinstance(row, Task) and row.boxes) for row in self._rows.get(name, ()))

    def last_announced(self, name: str) -> Instant:
        rows = self._rows.get(name)
        return max(self._confirmed.get(name, EPOCH), rows[-1].announced if rows else EPOCH)

    def last_visit_ended(self, name: str) -> Instant:
        return self._visits[name][0].last_visit_ended if name in self._visits else EPOCH

    def box_numbers(self, task: Task) -> list[int]:
        """Of the task's boxes that are not cancelled. `task` is from `in_force`."""
        visit, boxes = self._visits.get(task.id, (None, ()))
        numbers = [box.number for box in boxes] if visit and _has_the_boxes_of(task, visit.task) else []
        numbers = numbers or list(range(1, task.boxes + len(task.withdrawn) + 1))
        return [number for number in numbers if number not in task.withdrawn]

    def names(self) -> list[str]:
        """The ids that are live."""
        here = (name for name in self._rows if name not in self._looked_up and self.is_known(name))
        return [*self._live_in_store(), *here]

    def lookalike(self, name: str) -> str | None:
        """A live id that differs from this new one only by case, spaces, hyphens or leading zeros."""
        if self._lookalikes is None:
            self._lookalikes = {likeness(other): other for other in self.names()}
        other = self._lookalikes.get(likeness(name)) if self._lookalikes else None
        return other if other != name else None

    def start_file(self) -> None:
        """Ids that look alike within one file are its reader's to find."""
        self._lookalikes = None if self._rows or self._store else {}

    def _live_in_store(self) -> list[str]:
        if self._live is None:
            self._live = self._store.feeds.waiting_names(self.kind) if self._store else []
            if self._state and self.kind == "task":
                self._live += [name for name, visit in self._state.visits.items() if visit.task.boxes]
            elif self._state:
                self._live += self._state.events
        return self._live

    def _other_spellings(self, names: set[str], store: Store) -> set[str]:
        numbers = {number for name in names if (number := container_number(name))}
        if not numbers or self._state is None:
            return set()
        stored = [*self._state.visits, *store.feeds.waiting_names("task"), *store.archive.spellings(numbers)]
        found = [name for name in stored if identity(name) in numbers]
        for name in found:
            self._spelling.setdefault(identity(name), name)
        return set(found)


def _after(terms: Row, row: Row) -> Row:
    if isinstance(terms, Task) and isinstance(row, Task):
        if row.cancelled:
            return replace(terms, cancelled=True, announced=row.announced)
        return row.following(terms) if row.release <= terms.due else row
    return row


def _has_the_boxes_of(task: Task, other: Task) -> bool:
    return task.release == other.release and task.boxes + len(task.withdrawn) == other.boxes + len(other.withdrawn)
