"""Where and when a journey can end."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from models.calendar import Span
from models.load import Load, total
from models.planning.window import Window
from models.port.timetable import Departure
from models.state.journey import journey_of
from models.times import Instant


@dataclass(frozen=True, eq=False, slots=True)
class TrainOption:
    """A train from one of its slot's yards. One that is promised is being loaded already."""

    departure: Departure
    yard: str
    opens: Instant
    """When a plan may first lift onto it."""
    aboard: tuple[str, ...]
    load: Load
    is_promised: bool

    def __str__(self) -> str:
        return f"{self.departure.id}:{self.yard}"

    @property
    def stay(self) -> Span:
        """When it holds a track."""
        return self.departure.opens, self.departure.departs

    @property
    def room(self) -> Load:
        return self.departure.limits.load - self.load

    @property
    def missing_teu(self) -> int:
        return max(self.departure.minimum - self.load.teu, 0)


class DeliveryOption(NamedTuple):
    """A box may set out from `ready`, and must be unloaded at `place`, or be on its `train`, by the `deadline`."""

    place: str
    ready: Instant
    deadline: Instant
    train: TrainOption | None = None
    is_late: bool = False


def train_options(window: Window) -> Iterator[TrainOption]:
    """Equation (9): trains leave only in their slots. An open train has its yard already. Soonest first."""
    state, site = window.state, window.site
    # A train counts against the day's quota until it is cancelled, and has room only once it is unloaded.
    cancels = [move.end for move in window.unfinished if move.action == "cancel"]
    quota_free = max(cancels) if cancels and site.timetable.max_trains_per_day is not None else 0
    unloaded = {move.vehicle: move.end for move in window.unfinished if move.action == "unload"}
    for departure in window.departures:
        train = state.trains.get(departure.id)
        opens = max(departure.opens, window.start, unloaded.get(departure.id, 0), 0 if train else quota_free)
        aboard = tuple(train.cargo) if train else ()
        load = total(journey_of(state, state.boxes[box]).load for box in aboard)
        for yard in (train.yard,) if train else departure.yards:
            can_be_loaded = train or (site.terminal[yard].rail_cranes and site.terminal[yard].tracks != 0)
            if can_be_loaded and not state.disruptions.is_out(yard, departure.departs, departure.departs):
                yield TrainOption(departure, yard, opens, aboard, load, is_promised=train is not None)
