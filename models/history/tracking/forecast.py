"""When each move was or will be made: a delay is pushed down the order of its vehicle and its boxes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from models.calendar import Span, most_at_once
from models.history.tracking.durations import Durations, activity_of, stated_minutes
from models.history.tracking.order import Queue, Turn, crew_of, in_published_order, turn_of
from models.moves import Move, Progress, in_order
from models.rules.trains import is_overloaded
from models.state.state import State
from models.times import DAY, EPOCH, MINUTE, NEVER, Instant, seconds_up

_OVERRUN_SECONDS = 3 * MINUTE
"""A move that has not ended in time is given so much more, again and again."""
_NOTICE_SECONDS = 10 * MINUTE
"""For so long after an order is given, the lack of a report is no sign that it is late."""


class Known(NamedTuple):
    """What has been learnt of the crews."""

    durations: Durations
    reporters: Mapping[str, bool]
    """Those that report their own moves, and whether their starts too. A gate's message is no crew's report."""


class Past(NamedTuple):
    """What a forecast needs of the moves before its own."""

    reporting: set[str]
    free: dict[Queue, Instant]
    cargo: dict[str, tuple[str, ...]]
    """By shuttle."""

    @classmethod
    def at(cls, base: State) -> "Past":
        return cls(set(), {}, _cargo_of(base))

    def followed_by(self, state: State, moves: Sequence[Move]) -> "Past":
        free = dict(self.free)
        for move in moves:
            for queue in turn_of(state.site, move).holds:
                free[queue] = max(free.get(queue, EPOCH), move.end)
        return Past(crews_reporting(state, moves, self.reporting), free, _cargo_of(state))


def _cargo_of(state: State) -> dict[str, tuple[str, ...]]:
    return {name: state.vehicles[name].cargo for name in state.site.shuttle}


def forecast(state: State, moves: Sequence[Move], past: Past, known: Known, now: Instant) -> list[Move]:
    """`moves` with their expected times, in order.

    Only the site, the boxes' sizes and the trains' times are read from `state`.
    """
    ordered = in_published_order(moves)
    turns = [turn_of(state.site, move) for move in ordered]
    ends_by = _implied_ends(state, ordered, turns)
    clock = _Forecast(state, past, known, now)
    times = {
        move.id: clock.begun(move, turn, ends_by[move.id])
        for move, turn in zip(ordered, turns, strict=True)
        if move.id in ends_by
    }
    times |= {m.id: clock.awaited(m, turn) for m, turn in zip(ordered, turns, strict=True) if m.id not in ends_by}
    return in_order(times[move.id] for move in ordered)


def crews_reporting(state: State, moves: Sequence[Move], before: Iterable[str] = ()) -> set[str]:
    """Those whose last move that was due is one that they reported."""
    last = {crew_of(state.site, m): m.is_reported for m in moves if m.is_reported or m.progress == "assumed"}
    return {crew for crew, has_reported in (dict.fromkeys(before, True) | last).items() if has_reported}


def _implied_ends(state: State, moves: Sequence[Move], turns: Sequence[Turn]) -> dict[str, Instant]:
    """For each move that is reported, or implied by a later one that is, the time by which it had ended."""
    begun: dict[Queue, Instant] = {}
    left_with: dict[str | None, tuple[str, ...]] = {}
    next_lift = _next_lifts(state, moves)
    found = {}
    for move, turn in zip(reversed(moves), reversed(turns), strict=True):
        is_left_behind = move.action == "load" and move.boxes[0] not in left_with.get(move.vehicle, move.boxes)
        ends_by = NEVER if is_left_behind else min((begun.get(queue, NEVER) for queue in turn.holds), default=NEVER)
        if not (move.is_reported or move.step < ends_by < NEVER):
            continue
        found[move.id] = min(ends_by, next_lift.get(move.id, NEVER))
        start = move.start if move.progress in ("started", "done") else (move.end if move.is_reported else ends_by) - 1
        for queue in turn.waits_for:
            begun[queue] = min(begun.get(queue, NEVER), start)
        if move.action == "depart" and move.progress == "done":
            left_with[move.resource] = move.boxes
    return found


def _next_lifts(state: State, moves: Sequence[Move]) -> Mapping[str, Instant]:
    """A crane that has begun another lift has ended the one before."""
    last: dict[str, Move] = {}
    found = {}
    for move in in_order(m for m in moves if m.progress in ("started", "done") and m.resource in state.site.crane_yard):
        if move.resource in last:
            found[last[move.resource].id] = move.start
        last[move.resource] = move
    return found


class _Forecast:
    def __init__(self, state: State, past: Past, known: Known, now: Instant) -> None:
        self._state, self._site, self._durations, self._now = state, state.site, known.durations, now
        self._reporters = known.reporters
        self._silence = seconds_up(state.site.planning.silence_minutes)
        self._reporting = set(past.reporting)
        self._free = dict(past.free)
        self._busy: dict[str, list[Span]] = defaultdict(list)
        """By rail crane, and by stack that has few lanes."""
        self._cargo: dict[str | None, set[str]] = {name: set(boxes) for name, boxes in past.cargo.items()}
        self._lifted_off: dict[str | None, list[Move]] = defaultdict(list)

    def begun(self, move: Move, turn: Turn, ends_by: Instant) -> Move:
        start, end, progress = move.start, move.end, move.progress
        crew = crew_of(self._site, move)
        if move.is_reported:
            self._reporting.add(crew)
        if progress == "ended" and start < end:
            start = min(max(start, self._turn_comes(turn)), end - 1)
        elif progress == "started":
            end = start + self._seconds(move, start)
            if ends_by == NEVER and crew in self._reporters and end < self._now < end + self._silence:
                end += ((self._now - end) // _OVERRUN_SECONDS + 1) * _OVERRUN_SECONDS
            end = max(start, min(end, ends_by, self._deadline(move)))
        elif not move.is_reported:
            start = min(max(move.published_start, self._turn_comes(turn)), ends_by - 1)
            end, progress = min(start + self._seconds(move, start), ends_by), "implied"
        return self._booked(_with_times(move, start, end, progress), turn)

    def awaited(self, move: Move, turn: Turn) -> Move:
        now, crew = self._now, crew_of(self._site, move)
        if move.action == "depart":
            return _with_times(move, move.start, move.end, "assumed" if move.start < now else None)
        ready = max(move.published_start, self._turn_comes(turn), self._has_room(move))
        start = ready if move.progress == "assumed" and ready < now else self._first_chance(move, ready)
        progress: Progress | None = None
        if start < now:
            # A crew that may not report the start is under way, for all that is known, until the move should end.
            unheard = 0 if self._reporters.get(crew, True) else self._seconds(move, start)
            if crew not in self._reporting or crew not in self._reporters or now >= start + unheard + self._silence:
                self._reporting.discard(crew)
                progress = "assumed"
            elif start + unheard < now and now >= move.step + _NOTICE_SECONDS:
                start = self._first_chance(move, now - unheard)
        if start == move.published_start == move.start and move.progress is None:
            return self._booked(_with_times(move, start, move.end, progress), turn)
        end, deadline = start + self._seconds(move, start), self._deadline(move)
        if end > deadline:
            end = max(deadline, start + self._seconds(move, start, hurried=True))
        result = _with_times(move, start, end, progress)
        return result if end > deadline else self._booked(result, turn)

    def _turn_comes(self, turn: Turn) -> Instant:
        return max((self._free.get(queue, EPOCH) for queue in turn.waits_for), default=EPOCH)

    def _has_room(self, move: Move) -> Instant:
        """A lift onto a wagon waits for the lifts off it that were to end first, or whose room it needs."""
        earlier = self._lifted_off.get(move.vehicle, ()) if move.action == "load" else ()
        ends = (m.end for m in earlier if m.published_start + self._seconds(m, m.start, True) <= move.published_start)
        room_from, shuttle = max(ends, default=EPOCH), self._site.shuttle.get(move.vehicle or "")
        if not (earlier and shuttle):
            return room_from
        aboard = [*self._cargo.get(shuttle.id, ()), *move.boxes]
        for lift in sorted((m for m in earlier if m.end > max(room_from, move.published_start)), key=lambda m: -m.end):
            aboard += lift.boxes
            if is_overloaded(self._state, shuttle.limits, filter(self._state.boxes.__contains__, aboard)):
                return lift.end
        return room_from

    def _first_chance(self, move: Move, start: Instant) -> Instant:
        """From `start`, when its terminal is open and its crane or a lane is free."""
        if move.kind != "crane":
            return start
        busy, hours, at_once = self._busy.get(move.resource, ()), self._site.hours.get(move.source), self._at_once(move)
        while True:
            if hours and not hours.hold(start, start + 1):
                opens = hours.calendar(start, start + 8 * DAY).earliest(start, 1)
                start = opens if opens < NEVER else start
            is_as_planned = start == move.start and move.progress is None
            end = move.end if is_as_planned else start + self._seconds(move, start)
            rivals = [span for span in busy if span[0] < end and start < span[1]]
            if len(rivals) < at_once or most_at_once(rivals, (start, end)) < at_once:
                return start
            start = min(span[1] for span in rivals)

    def _at_once(self, move: Move) -> int:
        if move.resource in self._site.crane_yard:
            return 1
        terminal = self._site.terminal.get(move.source) if move.vehicle else None
        return (terminal and terminal.truck_lanes) or NEVER

    def _seconds(self, move: Move, start: Instant, hurried: bool = False) -> int:
        activity = activity_of(self._site, move)
        if activity is None:
            return 0
        factor = 1 if hurried else max(self._durations.estimate(activity).mean, 1)
        return seconds_up(stated_minutes(self._site, activity, start) * round(factor, 2))

    def _deadline(self, move: Move) -> Instant:
        return self._state.last_lift_end(move.vehicle, is_loading=move.action == "load") if move.vehicle else NEVER

    def _booked(self, move: Move, turn: Turn) -> Move:
        for queue in turn.holds:
            self._free[queue] = max(self._free.get(queue, EPOCH), move.end)
        if move.kind == "crane" and self._at_once(move) < NEVER:
            self._busy[move.resource].append((move.start, move.end))
        if move.action == "unload" and move.resource in self._site.crane_yard:
            self._lifted_off[move.vehicle].append(move)
        if (cargo := self._cargo.get(move.vehicle)) is not None:
            (cargo.update if move.action == "load" else cargo.difference_update)(move.boxes)
        return move


def _with_times(move: Move, start: Instant, end: Instant, progress: Progress | None) -> Move:
    if (start, end, progress) == (move.start, move.end, move.progress):
        return move
    return move._replace(start=start, end=end, progress=progress, ordered=move.published_start)
