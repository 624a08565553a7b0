"""A window as the planner sees it: lots of equal boxes, the ways they can take, and the trains they can catch."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from models.calendar import Span, most_at_once
from models.planning.merit import preference
from models.planning.scheduling.alike import alike_boxes, holds_on
from models.planning.scheduling.clearing import clearing_moves
from models.planning.scheduling.cranes import Cranes
from models.planning.scheduling.travel import Travel
from models.planning.window import Window
from models.port.timetable import Departure
from models.rules.trains import trains_on_day
from models.state.state import Box, Stage, TrainStatus
from models.times import Instant


class Way(NamedTuple):
    """How a box gets to `yard`: first to the yard `via`, and from there by shuttle if that is another one."""

    yard: str
    first: Literal["stay", "transfer", "truck"]
    via: str
    seconds: int
    """With no waiting."""
    truck_seconds: float = 0
    """The box's share of a full truck's round trip."""
    shuttle_seconds: float = 0
    """Its share of a full shuttle's round trip, standing under the cranes included."""
    working_seconds: float = 0

    @property
    def by_rail(self) -> bool:
        return self.via != self.yard


@dataclass(frozen=True, eq=False, slots=True)
class Run:
    """A train from one of its slot's yards."""

    departure: Departure
    yard: str
    opens: Instant
    aboard: tuple[str, ...] = ()
    aboard_teu: int = 0
    is_promised: bool = False

    def __str__(self) -> str:
        return f"{self.departure.id},{self.yard}"


@dataclass(eq=False, slots=True)
class Lot:
    """Boxes that a plan need not tell apart, most urgent first."""

    boxes: list[str]
    at: str
    is_on_quay: bool
    ready: Instant
    teu: int
    worth: float
    """Of one box."""
    due: Instant
    holds: tuple[Span, ...]
    ways: dict[str, tuple[Way, ...]]
    runs: dict[Run, float] = field(default_factory=dict)
    """The runs that it can catch, soonest first, each with the tie-break for one box."""

    def ready_for(self, run: Run) -> Instant:
        """A box stays put until every hold that begins before its train leaves is over."""
        if not self.holds:
            return self.ready
        return max([self.ready, *(ends for begins, ends in self.holds if begins <= run.departure.departs)])


class Order(NamedTuple):
    """This box is to take this way to this run."""

    box: str
    run: Run
    way: Way


class Problem:
    def __init__(self, window: Window, given_up: Collection[str] = ()) -> None:
        self.travel = Travel(window)
        self.clearing = clearing_moves(window, self.travel, given_up)
        self.window = window.with_moves(self.clearing) if self.clearing else window
        self.cranes = {yard: Cranes.of(self.window, yard) for yard in window.site.yards}
        self.runs = list(self._runs())
        self._runs_to: dict[str, list[Run]] = defaultdict(list)
        for run in self.runs:
            self._runs_to[run.departure.destination].append(run)
        self._ways: dict[tuple[str, str, Stage, int], dict[str, tuple[Way, ...]]] = {}
        self.lots = self._lots()
        self.lot_of = {box: lot for lot in self.lots for box in lot.boxes}

    def may_add(self, run: Run, chosen: Collection[Run]) -> bool:
        """R7: whether the slot, a track and the day's quota are free beside the runs already `chosen`."""
        departure, state, site = run.departure, self.window.state, self.window.site
        if any(other.departure is departure for other in chosen):
            return False
        new = [other for other in chosen if not other.is_promised]
        limit = site.timetable.max_trains_per_day
        if limit is not None:
            that_day = trains_on_day(state, departure) + sum(other.departure.day == departure.day for other in new)
            if that_day >= limit:
                return False
        tracks = site.terminal[run.yard].tracks
        held = [train.track_span(self.window.start - 1) for train in state.trains.values() if train.yard == run.yard]
        held += [(other.departure.opens, other.departure.departs) for other in new if other.yard == run.yard]
        return tracks is None or most_at_once(held, (departure.opens, departure.departs)) < tracks

    def _runs(self) -> Iterator[Run]:
        window, state = self.window, self.window.state
        # A train counts against the day's quota until it is cancelled, and has room only once it is unloaded.
        cancels = [move.end for move in window.standing if move.action == "cancel"]
        quota_free = max(cancels) if cancels and window.site.timetable.max_trains_per_day is not None else 0
        unloaded = {move.vehicle: move.end for move in window.standing if move.action == "unload"}
        for departure in window.departures:
            train, departs = state.trains.get(departure.id), departure.departs
            opens = max(departure.opens, window.start, unloaded.get(departure.id, 0))
            if train is None:
                for yard in departure.yards:
                    run = Run(departure, yard, max(opens, quota_free))
                    is_out = state.disruptions.is_out(yard, departs, departs)
                    if self.cranes[yard].names and not is_out and self.may_add(run, ()):
                        yield run
            elif train.status is TrainStatus.OPEN and not state.disruptions.is_out(train.yard, departs, departs):
                yield Run(departure, train.yard, opens, tuple(train.cargo), train.teu, is_promised=True)

    def _lots(self) -> list[Lot]:
        window, state = self.window, self.window.state
        lots = []
        for boxes in alike_boxes(window):
            first, task = boxes[0], state.task_of(boxes[0])
            ready = max(window.start, *(box.ready for box in boxes))
            lot = Lot(
                boxes=[box.id for box in boxes],
                at=first.at,
                is_on_quay=first.stage is Stage.QUAY,
                ready=ready,
                teu=first.teu,
                worth=first.teu * task.priority,
                due=task.due,
                holds=holds_on(window, first),
                ways=self._ways_of(first),
            )
            for run in self._runs_to[task.destination]:
                train = run.departure
                if (
                    ready < train.departs <= task.due
                    and task.may_ride(train.slot, train.id)
                    and self._can_catch(lot, run)
                ):
                    lot.runs[run] = first.teu * preference(window, task.due, train.departs)
            if lot.runs:
                lots.append(lot)
        return lots

    def _can_catch(self, lot: Lot, run: Run) -> bool:
        if run.yard not in lot.ways or lot.teu > run.departure.capacity - run.aboard_teu:
            return False
        arrives = lot.ready_for(run) + min(way.seconds for way in lot.ways[run.yard])
        return max(arrives, run.opens) + self.cranes[run.yard].seconds <= run.departure.departs

    def _ways_of(self, box: Box) -> dict[str, tuple[Way, ...]]:
        """For each yard that the box may leave from: the way with no shuttle if there is one, and one with."""
        key = (box.origin, box.at, box.stage, box.teu)
        if key not in self._ways:
            allowed = self.window.site.may_use.get(box.origin, ())
            direct = {way.yard: way for way in self._direct_ways(box) if way.yard in (*allowed, box.origin, box.at)}
            self._ways[key] = {}
            for yard in allowed:
                # A truck feeds a shuttle only where no road leads on.
                starts = [way for way in direct.values() if way.first != "truck" or yard not in direct]
                by_rail = [found for way in starts if (found := self._by_shuttle(way, yard, box.teu))]
                ways = [direct[yard]] if yard in direct else []
                ways += sorted(by_rail, key=lambda way: way.working_seconds)[:1]
                if ways:
                    self._ways[key][yard] = tuple(ways)
        return self._ways[key]

    def _direct_ways(self, box: Box) -> Iterator[Way]:
        travel, site, quay = self.travel, self.window.site, box.at
        if box.stage is Stage.YARD:
            yield Way(box.at, "stay", box.at, 0)
            return
        vehicles = self.window.state.vehicles
        sizes = [t.capacity_teu // box.teu for t in site.truck.values() if (vehicles[t.id].at, quay) in travel.roads]
        boxes_a_truck = sum(sizes) / max(sum(map(bool, sizes)), 1)
        for yard in site.yards:
            if yard == quay and quay in travel.transfer:
                yield Way(yard, "transfer", yard, travel.transfer[quay])
            elif boxes_a_truck and (quay, yard) in travel.roads:
                seconds = travel.handling[quay] + travel.road_seconds[quay][yard] + travel.handling[yard]
                share = (seconds + travel.road_seconds[yard][quay]) / boxes_a_truck
                yield Way(yard, "truck", yard, seconds, truck_seconds=share, working_seconds=share)

    def _by_shuttle(self, first: Way, yard: str, teu: int) -> Way | None:
        rails, vehicles, via = self.travel.rails, self.window.state.vehicles, first.yard
        if via == yard or (via, yard) not in rails or not (self.cranes[via].names and self.cranes[yard].names):
            return None
        sizes = [s.capacity_teu // teu for s in self.window.site.shuttle.values() if (vehicles[s.id].at, via) in rails]
        if not any(sizes):
            return None
        running = (rails[via, yard].seconds + rails[yard, via].seconds) / max(sizes)
        ends = (self.cranes[via], self.cranes[yard])
        lifting = sum(cranes.seconds for cranes in ends)
        return first._replace(
            yard=yard,
            seconds=first.seconds + lifting + rails[via, yard].seconds,
            shuttle_seconds=running + sum(cranes.seconds / len(cranes.names) for cranes in ends),
            working_seconds=first.working_seconds + running + lifting,
        )
