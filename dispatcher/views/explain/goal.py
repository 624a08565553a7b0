"""Where a box must be, and by when: on a train, at its terminal, or off its arrival."""

from typing import NamedTuple

from models.port.timetable import Arrival, Departure
from models.state.journey import Journey
from models.times import Instant


class Goal(NamedTuple):
    places: tuple[str, ...]
    """Any one will do."""
    deadline: Instant
    name: str
    """Ends the words "too late for"."""
    kept: str
    """Ends the words "keeps it"."""
    train: Departure | None = None

    @classmethod
    def boarding(cls, journey: Journey, train: Departure) -> "Goal":
        yards = tuple(filter(journey.may_leave_from, train.yards))
        return cls(yards, train.departs, train.id, f"off {train.id}", train)

    @classmethod
    def reaching(cls, journey: Journey) -> "Goal":
        place = journey.destination
        return cls((place,), journey.due, f"its due time at {place}", f"from reaching {place} in time")

    @classmethod
    def getting_off(cls, arrival: Arrival) -> "Goal":
        return cls((arrival.yard,), arrival.leaves, f"the unloading of {arrival.id}", f"aboard {arrival.id}")
