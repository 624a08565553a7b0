"""What a study may change about its site."""

from collections.abc import Collection, Iterable
from itertools import count, cycle, islice
from typing import Any, Literal

from pydantic import Field

from adapters.problems import nearest, quoted
from dispatcher.study.recipe import DailyTeu
from models.port.fleet import Vehicle
from models.port.hours import HoursText, RushHour
from models.port.site import Site
from models.port.slots import SlotEntry
from models.port.tables import Count, Minutes, Name, PositiveCount, PositiveMinutes, Table, Teu, Tonnes


class Change(Table):
    """A key that is left out keeps the site's own value."""

    trucks: Count | None = None
    shuttles: Count | None = None
    cranes: Count | None = None
    cranes_at: dict[str, Count] = Field(default_factory=dict)
    access: Literal["site", "complete"] = "site"
    may_use: dict[str, tuple[Name, ...]] = Field(default_factory=dict)
    timetable: Literal["site", "flexible"] = "site"
    slots: tuple[SlotEntry, ...] | None = None
    max_trains_per_day: Count | None = None
    train_teu: Teu | None = None
    loading_minutes: PositiveMinutes | None = None
    cutoff_minutes: Minutes | None = None
    train_tonnes: Tonnes | None = None
    places_40ft: Count | None = None
    unloading_minutes: PositiveMinutes | None = None
    truck_lanes: PositiveCount | None = None
    hours_at: dict[str, HoursText] = Field(default_factory=dict)
    shifts: dict[str, HoursText] = Field(default_factory=dict)
    rush_hours: tuple[RushHour, ...] | None = None
    send_late: bool | None = Field(None, strict=True)
    window_hours: float | None = Field(None, strict=True)
    commit_hours: float | None = Field(None, strict=True)
    lookahead_hours: float | None = Field(None, strict=True)
    demand_teu: DailyTeu | None = None


def together(changes: Iterable[Change]) -> Change:
    return Change.model_validate({key: getattr(change, key) for change in changes for key in change.model_fields_set})


def changed(site: Site, change: Change) -> Site:
    """Raises `ValueError` if the change does not fit the site. A study has no feeds, sources or publishers."""
    _require_known(change.cranes_at, site.yards, "yard")
    _require_known(change.may_use, site.may_use, "quay")
    _require_known(change.hours_at, site.terminal, "terminal")
    _require_known(change.shifts, [entry.id for entry in (*site.trucks, *site.shuttles)], "truck or shuttle")
    tables = site.model_dump(exclude_unset=True, exclude={"feeds", "sources", "publishers"})
    for kind, entries, wanted in (("truck", site.trucks, change.trucks), ("shuttle", site.shuttles, change.shuttles)):
        fleet = [v.model_copy(update={"hours": change.shifts[v.id]}) if v.id in change.shifts else v for v in entries]
        if wanted is not None:
            each = [vehicle for entry in fleet for vehicle in entry.each()]
            fleet = _resized(each, wanted, kind, {*site.terminal, *site.vehicle})
        tables[f"{kind}s"] = [vehicle.model_dump(exclude_defaults=True) for vehicle in fleet]
    if change.rush_hours is not None:
        tables["rush_hours"] = change.rush_hours
    for terminal in tables["terminals"]:
        _change_terminal(terminal, change)
    _change_timetable(tables.setdefault("timetable", {}), change)
    planning = change.model_dump(include={"window_hours", "commit_hours", "lookahead_hours", "send_late"})
    result = Site.model_validate(tables).with_planning(**planning)
    return _with_pooled_slots(result) if change.timetable == "flexible" else result


def _require_known(names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f"{quoted(name)} is not a {what}{nearest(name, known)}")


def _resized(fleet: list[Vehicle], size: int, kind: str, taken: set[str]) -> list[Vehicle]:
    """The first vehicles of the fleet; beyond it, copies of each in turn."""
    if size and not fleet:
        raise ValueError(f"the site has no {kind} to copy: give it one")
    names = (name for number in count(len(fleet) + 1) if (name := f"{kind}-{number}") not in taken)
    copies = (vehicle.model_copy(update={"id": name}) for vehicle, name in zip(cycle(fleet), names, strict=False))
    return [*fleet[:size], *islice(copies, max(size - len(fleet), 0))]


def _change_terminal(terminal: dict[str, Any], change: Change) -> None:
    cranes = change.cranes_at.get(terminal["id"], change.cranes)
    if cranes is not None and terminal["kind"] in ("RTR", "MTRR"):
        terminal["rail_cranes"] = cranes
    if change.truck_lanes is not None:
        terminal["truck_lanes"] = change.truck_lanes
    if terminal["id"] in change.hours_at:
        terminal["hours"] = change.hours_at[terminal["id"]]
    if change.access == "complete":
        terminal.pop("may_use", None)
    if terminal["id"] in change.may_use:
        terminal["may_use"] = change.may_use[terminal["id"]]


def _change_timetable(timetable: dict[str, Any], change: Change) -> None:
    timetable |= {
        key: value
        for key, value in change.model_dump(exclude_unset=True).items()
        if key in ("slots", "max_trains_per_day")
    }
    of_every_slot = {"capacity_teu": change.train_teu, "max_tonnes": change.train_tonnes}
    of_every_slot |= change.model_dump(include={"loading_minutes", "cutoff_minutes", "places_40ft"})
    for key, value in of_every_slot.items():
        if value is not None:
            timetable[key] = value
            for slot in timetable.get("slots", ()):
                slot.pop(key, None)
    if change.unloading_minutes is not None:
        for arrival in timetable.get("arrivals", ()):
            arrival["unloading_minutes"] = change.unloading_minutes


def _with_pooled_slots(site: Site) -> Site:
    """Every slot is open to every yard from which some slot leaves."""
    pool = [yard for yard in site.yards if any(yard in slot.yards for slot in site.slot.values())]
    tables = site.model_dump(exclude_unset=True)
    for slot in tables["timetable"].get("slots", ()):
        slot["yards"] = pool
    return Site.model_validate(tables)
