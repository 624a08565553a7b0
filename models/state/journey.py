"""What a box has to do, and may do on its way. Only this reads `may_use`, bookings, weights and needs."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from models.demand import Task, teu_of
from models.load import KG_A_TONNE, Limits, Load
from models.port.fleet import Vehicle
from models.port.site import Site
from models.port.timetable import Departure
from models.state.state import Box, State
from models.times import Instant


@dataclass(frozen=True, slots=True)
class Journey:
    origin: str
    """A terminal, or an arrival."""
    destination: str
    ends_in_port: bool
    """Its destination is a terminal, and no train's."""
    due: Instant
    load: Load
    needs: frozenset[str]
    priority: float
    yards: tuple[str, ...]
    """R6: those that it may use."""
    booking: str | None = None
    truck: str | None = None
    """The only one that may carry it, if a dispatcher has said so."""
    may_be_late: bool = False

    @property
    def worth(self) -> float:
        """What it adds to the objective if it is delivered."""
        return self.load.teu * self.priority

    @property
    def terms(self) -> Hashable:
        """All that tells it from another journey, but its due time."""
        return self.origin, self.destination, self.load, self.needs, self.priority, self.booking, self.truck

    def ends_at(self, terminal: str) -> bool:
        """Whether it has arrived once it is unloaded there."""
        return self.ends_in_port and terminal == self.destination

    def may_stop_in(self, yard: str) -> bool:
        return yard in self.yards or yard == self.origin

    def may_leave_from(self, yard: str) -> bool:
        return not self.ends_in_port and yard in self.yards

    def is_on_time(self, at: Instant) -> bool:
        return at <= self.due

    def may_end_at(self, at: Instant) -> bool:
        """R9."""
        return at <= self.due or self.may_be_late

    def is_booked_for(self, slot: str, train: str | None = None) -> bool:
        """True too with no booking. With no `train`, any train of the slot will do."""
        if self.booking is None or self.booking in (slot, train):
            return True
        return train is None and self.booking.rpartition("@")[0] == slot

    def suits(self, departure: Departure) -> bool:
        """Whether the train goes its way and can take it, whatever the time and the yard."""
        goes_there = departure.destination == self.destination and self.is_booked_for(departure.slot, departure.id)
        return goes_there and self.fits(departure.limits)

    def may_board(self, departure: Departure, yard: str) -> bool:
        return self.suits(departure) and self.may_leave_from(yard) and self.may_end_at(departure.departs)

    def fits(self, limits: Limits) -> bool:
        return limits.admit(self.load, self.needs)

    def may_ride(self, truck: Vehicle) -> bool:
        return self.truck in (None, truck.id) and self.fits(truck.limits)


def journey_of(state: State, box: Box) -> Journey:
    return journey_for(state.site, state.task_of(box), box.origin, box.size, state.disruptions.assigned.get(box.task))


def journey_for(site: Site, task: Task, origin: str, size: int, truck: str | None = None) -> Journey:
    """`origin` and `size` are the box's own: a revision may have come too late to change them."""
    ends_in_port = ends_at_a_terminal(site, task)
    return Journey(
        origin=origin,
        destination=task.destination,
        ends_in_port=ends_in_port,
        due=task.due,
        load=load_of(site, task, size),
        needs=frozenset(task.needs if site.skills else ()),
        priority=task.priority,
        yards=site.yards if ends_in_port else site.may_use.get(origin, site.yards),
        booking=task.train,
        truck=truck,
        may_be_late=site.planning.send_late,
    )


def ends_at_a_terminal(site: Site, task: Task) -> bool:
    """If a name is both a terminal's and a slot's destination, it is the slot's."""
    return task.destination in site.terminal and task.destination not in site.hinterland


def beyond_the_paper(site: Site, task: Task) -> str | None:
    """The column, if any, for which the paper's model cannot plan the task: its boxes go from a quay to a train."""
    if task.origin not in site.terminal or not site.terminal[task.origin].has_quay:
        return "origin"
    return "destination" if ends_at_a_terminal(site, task) else None


def load_of(site: Site, task: Task, size: int) -> Load:
    teu, kg = teu_of(size), 0
    if site.minds_weight:
        kg = math.ceil(site.default_tonnes_per_teu * teu * KG_A_TONNE - 1e-6) if task.kg is None else task.kg
    return Load(teu, kg, int(teu > 1))
