"""A changed site applies to new moves. A committed move may still be made under the site that it was planned under."""

from collections.abc import Iterable, Iterator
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


def with_vehicles_back(state: State, names: Iterable[str]) -> Site:
    """The site in force, with these retired vehicles as the last site that had them described them."""
    tables = state.site.model_dump(exclude_unset=True)
    for name in names:
        earlier = next(site for site, _ in reversed(state.earlier_sites.values()) if name in site.vehicle)
        entry, key = earlier.vehicle[name], "trucks" if name in earlier.truck else "shuttles"
        places = state.site.terminal if key == "trucks" else state.site.yards
        start = entry.start if entry.start in places else state.retired[name].at
        tables[key] = (*tables.get(key, ()), entry.model_dump(exclude_unset=True) | {"start": start})
    return Site.model_validate(tables)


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
