"""A row of demand as a task."""

from collections.abc import Callable

from adapters import limits
from adapters.feasibility.tasks import contradictions
from adapters.reading import Revision
from adapters.rows import cells
from adapters.rows.clock import DEADLINE, NOT_BEFORE
from adapters.rows.cursor import Cursor
from adapters.rows.names import Names
from adapters.rows.today import train_of_the_day, train_shortly_before
from adapters.rows.weights import read_kg, unit_in
from models.demand import Task, teu_of
from models.port.slots import ArrivalEntry
from models.port.timetable import Arrival
from models.times import EPOCH, HOUR, Instant, local


def is_cancelling(row: Cursor) -> bool:
    return row.has("status") and bool(row.read_repeating("status", cells.read_cancelled))


def cancellation_of(row: Cursor, announced: Instant) -> Task | None:
    """Its other cells are not looked at: a mistake in one must not keep a withdrawn box on its way."""
    task = row.read("task", cells.read_id)
    return Task(task, "", "", 0, 20, EPOCH, EPOCH, announced, cancelled=True) if task else None


def task_of(row: Cursor, names: Names, announced: Instant) -> Task | None:
    task = row.read("task", cells.read_id)
    origin, arrival = _origin(row, names, announced)
    destination = row.read_repeating("destination", names.destination)
    boxes, size = _boxes_and_size(row)
    release, due = _release_and_due(row, arrival)
    priority = row.read_repeating("priority", _read_priority) if row.has("priority") else 1
    train = row.read_repeating("train", names.booking) if row.has("train") else None
    kg = _weight(row) if names.site.minds_weight else None
    needs = (row.read_repeating("needs", cells.read_needs) if names.site.skills and row.has("needs") else None) or ()
    if not (task and origin and destination and boxes and size and release and due and priority):
        return None
    if warning := cells.wrong_check_digit(task):
        row.warn("task", warning)
    whole = Task(task, origin, destination, boxes, size, release, due, announced, priority, train, False, kg, needs)
    for column, cause in contradictions(whole, names.site):
        row.error(column, cause)
    return whole


def task_revision_of(row: Cursor, names: Names, announced: Instant, otherwise: Task | str) -> Revision | None:
    """A feed's defaults stay out of it: what the row does not say keeps its value."""
    task = row.read("task", cells.read_id)
    readers: dict[str, Callable[[str], object]] = {
        "destination": names.destination,
        "boxes": cells.read_count,
        "size": cells.read_size,
        "priority": _read_priority,
        "train": names.booking,
        **({"needs": cells.read_needs} if names.site.skills else {}),
    }
    changes = {column: row.read_repeating(column, reader) for column, reader in readers.items() if row.gives(column)}
    if row.gives("origin"):
        changes["origin"], arrival = _origin(row, names, announced)
        changes |= {"release": arrival.arrives} if arrival else {}
    for column, sense in (("release", NOT_BEFORE), ("due", DEADLINE)):
        if row.gives(column):
            changes[column] = row.time(column, sense)
    if names.site.minds_weight and row.gives("weight") and (kg := _weight(row)):
        changes["kg"] = kg
    if row.gives("teu") and row.gives("size"):
        changes["boxes"] = _boxes_and_size(row)[0]
    elif row.gives("teu") and not row.gives("boxes"):
        row.error("teu", "TEU alone do not tell how many boxes the task now has: give boxes, or size too")
    if not (changes or row.is_bad):
        row.warn(None, "the row gives nothing to change")
    return Revision(row.number, Task, task, announced, changes, otherwise) if task else None


def _origin(row: Cursor, names: Names, announced: Instant) -> tuple[str | None, Arrival | None]:
    origin = row.read_repeating("origin", names.origin)
    if origin is None or isinstance(origin, str):
        return origin, None
    if isinstance(origin, Arrival):
        return origin.id, origin
    arrival = row.read("origin", lambda _: _dated(origin, row.dated_time("release"), names, announced))
    return arrival.id if arrival else None, arrival


def _dated(entry: ArrivalEntry, release: Instant | None, names: Names, announced: Instant) -> Arrival:
    """The train that stands in the yard at the release, or comes that day; with no release, today's."""
    site = names.site
    if release is None:
        train = train_of_the_day(site, entry.id, announced)
    else:
        train = train_shortly_before(site, entry.id, release) or train_of_the_day(site, entry.id, release)
        if isinstance(train, Arrival) and train.leaves < release:
            train = names.train_or_arrival(f"{entry.id}@{local(release, site.zone).date()}")
    assert isinstance(train, Arrival)
    return train


def _weight(row: Cursor) -> int | None:
    if not row.has("weight"):
        return None
    return row.read_repeating("weight", lambda text: read_kg(text, unit_in(row.header.heading("weight")))) or None


def _boxes_and_size(row: Cursor) -> tuple[int | None, int | None]:
    in_teu = row.has("teu")
    if in_teu and not row.has("boxes") and not row.has("size"):
        return row.read_repeating("teu", cells.read_count), 20
    if row.header.gives("teu") and not row.header.gives("size") and not row.header.gives("boxes"):
        return row.read("teu", cells.read_count), 20
    size = row.read_repeating("size", cells.read_size)
    if not in_teu:
        return row.read_repeating("boxes", cells.read_count) if row.header.gives("boxes") else 1, size
    teu = row.read("teu", _read_teu)
    if not teu or not size:
        return None, None
    # Many systems count a 45 ft box as 2.25 TEU.
    counts = [teu / teu_of(size), *([teu / 2.25] if size == 45 else [])]
    boxes = row.read_repeating("boxes", cells.read_count) if row.has("boxes") else None
    fitting = [int(n) for n in counts if n.is_integer() and n <= limits.BOXES_A_ROW and boxes in (None, n)]
    if not fitting:
        row.error("teu", f"{teu:g} TEU is not {boxes or 'a whole number of'} boxes of {size} ft")
    return fitting[0] if fitting else None, size


def _release_and_due(row: Cursor, arrival: Arrival | None) -> tuple[Instant | None, Instant | None]:
    release = arrival.arrives if arrival and not row.has("release") else row.time("release", NOT_BEFORE)
    if (hours := row.header.feed.due_hours) and not row.has("due"):
        return release, release and release + int(hours * HOUR)
    return release, row.time("due", DEADLINE)


def _read_priority(text: str) -> float:
    return cells.read_number(text, 1, 100)


def _read_teu(text: str) -> float:
    return cells.read_number(text, 1, 3 * limits.BOXES_A_ROW)
