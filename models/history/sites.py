"""A changed site applies to new moves. A committed move may still be made under the site that it was planned under."""

from collections.abc import Iterator
from contextlib import contextmanager

from models.port.site import Site
from models.state.state import EarlierSite, State, TrainStatus, VehicleState
from models.times import Instant


def apply_site(state: State, site: Site, known: Instant) -> None:
    state.earlier_sites = state.earlier_sites | {state.edition: EarlierSite(state.site, known)}
    state.edition += 1
    _put_in_force(state, site)
    for name, vehicle in site.vehicle.items():
        # No move could ever bring an idle vehicle away from a terminal that is gone.
        if not may_stand_at(site, name, state.vehicles[name].at):
            state.vehicles[name] = state.vehicles[name]._replace(at=vehicle.start)


def may_stand_at(site: Site, vehicle: str, terminal: str) -> bool:
    return terminal in (site.terminal if vehicle in site.truck else site.yards)


@contextmanager
def under(state: State, site: Site) -> Iterator[None]:
    present = state.site
    _put_in_force(state, site)
    try:
        yield
    finally:
        _put_in_force(state, present)


def retime_open_trains(state: State) -> None:
    for name, train in state.trains.items():
        if train.status is TrainStatus.OPEN:
            state.trains[name] = train._replace(departure=state.timetabled(name) or state.disrupted(train.departure))


def _put_in_force(state: State, site: Site) -> None:
    everyone = state.retired | state.vehicles
    state.site = site
    state.vehicles = {name: everyone.pop(name, VehicleState(vehicle.start)) for name, vehicle in site.vehicle.items()}
    state.retired = everyone
    retime_open_trains(state)
